//! How the fields that level 1 does not know are written, so that its users can still read along.
//!
//! Level 1 shows a `set` of an unknown field as a line that it "cannot show". So such a change is
//! written as a `text` that says it in words, and has the change itself under `set`. This version
//! reads only the change, and never shows the words.

use serde::Deserialize;
use serde_json::json;

use super::payload::Payload;
use super::task::Change;
use crate::entry::Entry;

const TEXT: &str = "text";
const SET: &str = "set";

/// The words for a change that level 1 does not know. They name no other task, since the members of
/// this room may not be meant to know its title.
pub fn words(change: &Change) -> Option<String> {
    Some(match change {
        Change::Priority { value } => format!("set the priority to {}", value.word()),
        Change::BlockedBy { value: true, .. } => "made the task wait for another".to_owned(),
        Change::BlockedBy { value: false, .. } => "stopped the task waiting for another".to_owned(),
        Change::Snooze { value: Some(day) } => format!("snoozed the task until {day}"),
        Change::Snooze { value: None } => "ended the snooze".to_owned(),
        Change::Archived { value: true } => "archived this room".to_owned(),
        Change::Archived { value: false } => "took this room out of the archive".to_owned(),
        Change::Repeat { value: Some(repeat) } => {
            format!("made the task repeat {}", repeat.phrase())
        }
        Change::Repeat { value: None } => "stopped the task repeating".to_owned(),
        Change::Title { .. }
        | Change::Description { .. }
        | Change::Status { .. }
        | Change::Due { .. }
        | Change::Assignee { .. }
        | Change::Label { .. }
        | Change::Output { .. }
        | Change::Input { .. } => return None,
    })
}

/// The `text` entry for `change`, if it needs one.
pub fn wrap(change: &Change) -> Option<Payload> {
    let text = format!("({})", words(change)?);
    Some(Payload { kind: TEXT.to_owned(), data: json!({ TEXT: text, SET: change }) })
}

/// The change in `entry`, if that is such a text. A field that level 1 knows does not count here,
/// or the two levels would disagree about it.
pub fn unwrap(entry: &Entry) -> Option<Change> {
    if entry.kind != TEXT {
        return None;
    }
    let data = entry.data.get(SET).filter(|data| data.is_object())?;
    Change::deserialize(data).ok().filter(|change| words(change).is_some())
}

/// Gives an entry that [`unwrap`] reads the type and the data of a plain `set`, as it is shown.
pub fn show_as_set(entry: &mut Entry) {
    if unwrap(entry).is_some() {
        entry.kind = SET.to_owned();
        entry.data = entry.data[SET].take();
    }
}
