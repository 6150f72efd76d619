//! Noting the entries that may be worth a notification.
//!
//! This is done only when an entry first becomes readable, so that projecting its room again never
//! repeats an alert. Whether the user wants one in that room is for the node to decide.

use super::projected_room::ProjectedRoom;
use crate::entry::{EntryId, Verified};
use crate::room::{Change, Content};
use crate::store::db::{Alert, AlertKind, Tables};

/// Whether anyone waits for the alerts of an entry as old as `entry`.
pub fn are_wanted(tables: Tables<'_>, entry: &Verified) -> bool {
    tables.cache.alerts_from.get().is_some_and(|from| entry.meta.date >= from)
}

/// For someone else's entry that has come into the view. `is_personal` says that it calls for this
/// profile's attention.
pub fn note(room: ProjectedRoom<'_>, entry: &Verified, content: &Content, is_personal: bool) {
    let tables = room.tables;
    let kind = match content {
        _ if is_personal => AlertKind::Personal,
        Content::Text { .. } => AlertKind::Text,
        Content::Set(Change::Assignee { key, .. }) if *key == tables.me() => AlertKind::Personal,
        Content::Set(_) | Content::Move(_) | Content::Subtask { title: Some(_), .. } => {
            AlertKind::TaskChange
        }
        Content::Invitation { .. }
        | Content::React { .. }
        | Content::Edit { .. }
        | Content::Delete {}
        | Content::Task(_)
        | Content::Profile { .. }
        | Content::Merge {}
        | Content::Subtask { title: None, .. }
        | Content::Rsvp { .. }
        | Content::Control(_)
        | Content::Unknown { .. } => return,
    };
    let alert = Alert { room: room.id, id: entry.id(), date: entry.meta.date, kind };
    tables.changes().alerts.push(alert);
}

/// For an `edit` that has made a mention of the unread text `target`.
pub fn note_new_mention(room: ProjectedRoom<'_>, edit: &Verified, target: EntryId) {
    let alert =
        Alert { room: room.id, id: target, date: edit.meta.date, kind: AlertKind::Personal };
    room.tables.changes().alerts.push(alert);
}
