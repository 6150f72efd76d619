//! Noting the entries that may be worth a notification.
//!
//! This is done only when an entry first becomes readable, so that projecting its room again never
//! repeats an alert. Whether the user wants one in that room is for the node to decide.

use anyhow::Result;

use super::projected_room::ProjectedRoom;
use crate::entry::{AuthorId, CAUSE, EntryId, Verified};
use crate::room::{Change, Content, Invite};
use crate::store::db::sql::{Sql, column, has_id};
use crate::store::db::{Alert, AlertKind, Tables};

/// Whether anyone waits for the alerts of an entry as old as `entry`.
pub fn are_wanted(tables: Tables<'_>, entry: &Verified) -> bool {
    tables.cache.alerts_from.get().is_some_and(|from| entry.meta.date >= from)
}

/// For someone else's entry that has come into the view.
pub fn note(
    room: ProjectedRoom<'_>,
    entry: &Verified,
    content: &Content,
    is_mention: bool,
) -> Result<()> {
    let tables = room.tables;
    let kind = match content {
        Content::Text { .. } if is_mention || is_reply_to_me(tables, entry)? => AlertKind::Personal,
        Content::Text { .. } => AlertKind::Text,
        Content::Set(Change::Assignee { key, .. }) if *key == tables.me() => AlertKind::Personal,
        Content::Set(_) | Content::Move(_) | Content::Subtask { title: Some(_), .. } => {
            AlertKind::TaskChange
        }
        // A call is answered by the node itself.
        Content::Invitation { seed, .. } if room.access.is_direct() && !Invite::is_call(*seed) => {
            AlertKind::Personal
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
        | Content::Unknown { .. } => return Ok(()),
    };
    let alert = Alert { room: room.id, id: entry.id(), date: entry.meta.date, kind };
    tables.changes().alerts.push(alert);
    Ok(())
}

/// For an `edit` that has made a mention of the unread text `target`.
pub fn note_new_mention(room: ProjectedRoom<'_>, edit: &Verified, target: EntryId) {
    let alert =
        Alert { room: room.id, id: target, date: edit.meta.date, kind: AlertKind::Personal };
    room.tables.changes().alerts.push(alert);
}

fn is_reply_to_me(tables: Tables<'_>, entry: &Verified) -> Result<bool> {
    let Some(cause) = entry.refs.get(CAUSE).first() else { return Ok(false) };
    let sql = concat!(
        "SELECT author FROM entries CROSS JOIN places USING (seq) CROSS JOIN logs USING (log) WHERE ",
        has_id!()
    );
    Ok(tables.db.first(sql, [cause], column::<AuthorId>)? == Some(tables.me()))
}
