//! What has happened since some time, as Markdown to paste into a stand-up.
//!
//! It is meant to be passed on. So it counts messages and quotes none, and has no direct messages.

use std::fmt::Write;

use anyhow::Result;
use jiff::tz::TimeZone;

use super::export::escape;
use crate::api::{Activity, digest};

pub fn stand_up(activity: &Activity, zone: &TimeZone) -> Result<String> {
    let mut text = format!("## Since {}\n", activity.since_in_words(zone));
    let mut rooms = digest(activity);
    rooms.retain(|room| !room.is_direct());
    for section in rooms.chunk_by(|one, next| one.progress == next.progress) {
        writeln!(text, "\n### {}\n", section[0].progress.heading())?;
        for room in section {
            let mut parts = Vec::new();
            for person in &room.people {
                parts.push(format!("{} {}", person.first.label, person.summary()));
            }
            writeln!(text, "- **{}**: {}", escape(room.name()), escape(&parts.join("; ")))?;
        }
    }
    if rooms.is_empty() {
        writeln!(text, "\nNothing has happened.")?;
    }
    if activity.has_older {
        writeln!(text, "\nThere was more before this, which is left out.")?;
    }
    Ok(text)
}
