//! The graph beside a chain: a line from each message up to those that it refs.
//!
//! ```text
//! ●    bug
//! │●   spec
//! ●│   guess, which replies to bug
//! ●╯   fix, which replies to guess and also refs spec
//! ```
//!
//! It is drawn from the newest message upwards, in vertical tracks. A track is either free, or
//! carries a line on its way up to one entry. At each message:
//!
//! 1. The lines that lead to it end, and their tracks become free.
//! 2. Its dot goes in the leftmost of those tracks, or in a free one if no line led to it.
//! 3. A line starts for each of its refs: the first from the dot, and the others in free tracks.

use crate::api::{EntryId, Row};

/// More tracks than this would crowd the text out. The rest of the graph is cut off.
const MAX_TRACKS: usize = 6;

/// The graph's part beside one message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GraphSegment {
    /// Beside each line above the one with its head.
    pub above: String,
    pub head: String,
    /// Beside each line below that.
    pub below: String,
}

/// A segment for each of `rows`, all equally wide.
pub fn draw(rows: &[Row]) -> Vec<GraphSegment> {
    let mut tracks = GraphTracks::default();
    let mut newest_first = Vec::new();
    for row in rows.iter().rev() {
        let below = tracks.vertical_lines();
        let junction = tracks.pass(row);
        let head = (0..tracks.targets.len()).map(|track| tracks.symbol(track, &junction)).collect();
        newest_first.push(GraphSegment { above: tracks.vertical_lines(), head, below });
    }

    let width = tracks.targets.len().min(MAX_TRACKS);
    let fit = |text: &str| format!("{text:width$.width$} ");
    let fitted = newest_first.iter().rev().map(|segment| GraphSegment {
        above: fit(&segment.above),
        head: fit(&segment.head),
        below: fit(&segment.below),
    });
    fitted.collect()
}

#[derive(Default)]
struct GraphTracks {
    /// For each track, the entry that its line is on the way to.
    targets: Vec<Option<EntryId>>,
}

/// The tracks that meet at one message.
struct Junction {
    dot: usize,
    /// Those whose lines come up from later messages, and end here.
    ending: Vec<usize>,
    /// Those whose lines go up from here to earlier messages.
    starting: Vec<usize>,
}

impl GraphTracks {
    /// Ends the lines that lead to `row`, and starts one for each of its refs.
    fn pass(&mut self, row: &Row) -> Junction {
        let mut ending = Vec::new();
        for (track, target) in self.targets.iter_mut().enumerate() {
            if *target == Some(row.message.id) {
                *target = None;
                ending.push(track);
            }
        }
        let dot = match ending.first() {
            Some(&track) => track,
            None => self.find_or_add_free_track(),
        };
        let mut starting = Vec::new();
        for citation in &row.citations {
            let track = if starting.is_empty() { dot } else { self.find_or_add_free_track() };
            self.targets[track] = Some(citation.id);
            starting.push(track);
        }
        Junction { dot, ending, starting }
    }

    fn find_or_add_free_track(&mut self) -> usize {
        if let Some(track) = self.targets.iter().position(Option::is_none) {
            return track;
        }
        self.targets.push(None);
        self.targets.len() - 1
    }

    fn vertical_lines(&self) -> String {
        self.targets.iter().map(|target| if target.is_some() { '│' } else { ' ' }).collect()
    }

    /// What `track` shows beside the head of the message that was passed last.
    fn symbol(&self, track: usize, junction: &Junction) -> char {
        if track == junction.dot {
            return '●';
        }
        let is_right_of_dot = track > junction.dot;
        match (junction.ending.contains(&track), junction.starting.contains(&track)) {
            (true, true) => '┼',
            (true, false) if is_right_of_dot => '╮',
            (true, false) => '╭',
            (false, true) if is_right_of_dot => '╯',
            (false, true) => '╰',
            (false, false) if self.targets[track].is_some() => '│',
            (false, false) if junction.crosses(track) => '─',
            (false, false) => ' ',
        }
    }
}

impl Junction {
    /// Whether `track` lies between two of those that meet here.
    fn crosses(&self, track: usize) -> bool {
        let joined = || self.ending.iter().chain(&self.starting).chain([&self.dot]);
        joined().any(|&other| other < track) && joined().any(|&other| other > track)
    }
}
