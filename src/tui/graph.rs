//! The reply graph beside a collapsed room: a line from each message up to those that it refs.

use crate::api::{EntryId, Row};

/// More lanes than this would crowd the text out. The rest of the graph is cut off.
const MOST_LANES: usize = 6;

/// The graph's part beside one message.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Slice {
    /// Beside the lines above the one with its head.
    pub above: String,
    pub head: String,
    pub below: String,
}

/// A slice for each of `rows`, all equally wide.
pub fn draw(rows: &[Row]) -> Vec<Slice> {
    // From the newest up. A lane has the entry that its line is on the way to.
    let (mut lanes, mut slices): (Vec<Option<EntryId>>, Vec<Slice>) = Default::default();
    let passing = |lanes: &[Option<EntryId>]| {
        lanes.iter().map(|lane| if lane.is_some() { '│' } else { ' ' }).collect::<String>()
    };
    for row in rows.iter().rev() {
        let (before, id) = (lanes.clone(), Some(row.message.id));
        lanes.iter_mut().filter(|lane| **lane == id).for_each(|lane| *lane = None);
        let own =
            before.iter().position(|lane| *lane == id).unwrap_or_else(|| free_lane(&mut lanes));
        let mut starting = Vec::new();
        for (index, citation) in row.citations.iter().enumerate() {
            let lane = if index == 0 { own } else { free_lane(&mut lanes) };
            lanes[lane] = Some(citation.id);
            starting.push(lane);
        }
        let ends = |lane: usize| before.get(lane) == Some(&id);
        let joined: Vec<usize> = (0..lanes.len())
            .filter(|lane| *lane == own || ends(*lane) || starting.contains(lane))
            .collect();
        let is_crossed = |lane: usize| {
            joined.first().is_some_and(|first| *first < lane)
                && joined.last().is_some_and(|last| lane < *last)
        };
        let symbol = |lane: usize| match (ends(lane), starting.contains(&lane), lane > own) {
            _ if lane == own => '●',
            (true, true, _) => '┼',
            (true, false, is_right) => {
                if is_right {
                    '╮'
                } else {
                    '╭'
                }
            }
            (false, true, is_right) => {
                if is_right {
                    '╯'
                } else {
                    '╰'
                }
            }
            _ if lanes[lane].is_some() => '│',
            _ if is_crossed(lane) => '─',
            _ => ' ',
        };
        slices.push(Slice {
            above: passing(&lanes),
            head: (0..lanes.len()).map(symbol).collect(),
            below: passing(&before),
        });
    }
    let width = lanes.len().min(MOST_LANES);
    let fit = |text: &str| format!("{text:width$.width$} ");
    slices
        .iter()
        .rev()
        .map(|slice| Slice {
            above: fit(&slice.above),
            head: fit(&slice.head),
            below: fit(&slice.below),
        })
        .collect()
}

fn free_lane(lanes: &mut Vec<Option<EntryId>>) -> usize {
    lanes.iter().position(Option::is_none).unwrap_or_else(|| {
        lanes.push(None);
        lanes.len() - 1
    })
}
