//! A message as `log` and `search` print it for people.
//!
//! ```text
//! 2026-03-04 09:30 56f281fc bob#7 [re ana#2] [edited]: the first line
//!     and a further one
//! ```

use anyhow::Result;
use jiff::tz::TimeZone;

use super::print::{self, Part, Tone};
use crate::api::{Hit, Row};
use crate::entry::CAUSE;
use crate::sanitize::{self, ColouredLine};

/// Stands for a date that is outside the calendar.
const UNKNOWN_TIME: &str = "????-??-?? ??:??";

/// How much of a long message [`print_start_of_hit`] prints.
const FIRST_LINES: usize = 3;

pub fn print(row: &Row, zone: &TimeZone) -> Result<()> {
    print_row(row, None, usize::MAX, zone)
}

/// Also names the message's room, since a search finds messages in all of them.
pub fn print_hit(hit: &Hit, zone: &TimeZone) -> Result<()> {
    print_row(&hit.row, Some(&hit.title), usize::MAX, zone)
}

/// Like [`print_hit`], for a list that is only glanced through.
pub fn print_start_of_hit(hit: &Hit, zone: &TimeZone) -> Result<()> {
    print_row(&hit.row, Some(&hit.title), FIRST_LINES, zone)
}

fn print_row(
    row: &Row,
    room_title: Option<&str>,
    most_lines: usize,
    zone: &TimeZone,
) -> Result<()> {
    // What an author did is worded as the rest of a sentence, so no colon comes before it.
    let colon = if row.deed.is_some() { "" } else { ":" };
    let mut heading = heading(row, room_title, zone);
    heading.push((Tone::Plain, format!("{colon} ")));
    let indent = [(Tone::Plain, "    ".to_owned())];
    // That sentence is the program's own, so a title in it cannot colour it.
    let mut lines: Vec<ColouredLine> = match &row.deed {
        Some(deed) => sanitize::lines(deed).map(ColouredLine::plain).collect(),
        None => sanitize::coloured_lines(row.words()).collect(),
    };
    if lines.len().saturating_sub(1) > most_lines {
        let rest = lines.split_off(most_lines);
        lines.push(ColouredLine::plain(format!("… {} more lines", rest.len())));
    }
    for (index, line) in lines.iter().enumerate() {
        // Further lines are indented, so that none can pass for a message of its own.
        print::coloured_line(if index == 0 { &heading } else { &indent }, line)?;
    }
    Ok(())
}

fn heading(row: &Row, room_title: Option<&str>, zone: &TimeZone) -> Vec<Part> {
    let message = &row.message;
    let time = match message.local_time(zone) {
        Some(time) => time.strftime("%F %R").to_string(),
        None => UNKNOWN_TIME.to_owned(),
    };
    let mut heading = vec![(Tone::Faint, format!("{time} {:.8} ", message.id))];
    heading.extend(room_title.map(|title| (Tone::Label, format!("[{title}] "))));
    heading.push((Tone::Strong, row.head()));
    for citation in &row.citations {
        let name = if citation.name == CAUSE { "re" } else { &citation.name };
        heading.push((Tone::Faint, format!(" [{name} {}]", citation.head)));
    }
    if message.is_conflict {
        heading.push((Tone::Trouble, " [conflict]".to_owned()));
    }
    if message.is_fork {
        heading.push((Tone::Trouble, " [fork]".to_owned()));
    }
    for remark in message.remarks(zone) {
        heading.push((Tone::Faint, format!(" [{remark}]")));
    }
    heading
}
