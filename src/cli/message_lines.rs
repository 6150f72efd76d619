//! A message as `log` and `search` print it for people.
//!
//! ```text
//! 2026-03-04 09:30 56f281fc bob#7 [re ana#2] [edited]: the first line
//!     and a further one
//! ```

use anyhow::Result;
use jiff::tz::TimeZone;

use super::print;
use crate::api::{Hit, Row};
use crate::entry::CAUSE;
use crate::sanitize::{self, ColouredLine};

/// Stands for a date that is outside the calendar.
const UNKNOWN_TIME: &str = "????-??-?? ??:??";

pub fn print(row: &Row, zone: &TimeZone) -> Result<()> {
    print_row(row, None, zone)
}

/// Also names the message's room, since a search finds messages in all of them.
pub fn print_hit(hit: &Hit, zone: &TimeZone) -> Result<()> {
    print_row(&hit.row, Some(&hit.title), zone)
}

fn print_row(row: &Row, room_title: Option<&str>, zone: &TimeZone) -> Result<()> {
    // What an author did is worded as the rest of a sentence, so no colon comes before it.
    let colon = if row.deed.is_some() { "" } else { ":" };
    let heading = format!("{}{colon} ", heading(row, room_title, zone));
    // That sentence is the program's own, so a title in it cannot colour it.
    let lines: Vec<ColouredLine> = match &row.deed {
        Some(deed) => sanitize::lines(deed).map(ColouredLine::plain).collect(),
        None => sanitize::coloured_lines(row.words()).collect(),
    };
    for (index, line) in lines.iter().enumerate() {
        // Further lines are indented, so that none can pass for a message of its own.
        print::coloured_line(if index == 0 { &heading } else { "    " }, line)?;
    }
    Ok(())
}

fn heading(row: &Row, room_title: Option<&str>, zone: &TimeZone) -> String {
    let message = &row.message;
    let time = match message.local_time(zone) {
        Some(time) => time.strftime("%F %R").to_string(),
        None => UNKNOWN_TIME.to_owned(),
    };
    let mut heading = format!("{time} {:.8} ", message.id);
    if let Some(title) = room_title {
        heading += &format!("[{title}] ");
    }
    heading += &row.head();
    for citation in &row.citations {
        let name = if citation.name == CAUSE { "re" } else { &citation.name };
        heading += &format!(" [{name} {}]", citation.head);
    }
    if message.is_conflict {
        heading += " [conflict]";
    }
    if message.is_fork {
        heading += " [fork]";
    }
    for remark in message.remarks(zone) {
        heading += &format!(" [{remark}]");
    }
    heading
}
