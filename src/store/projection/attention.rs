//! Which entries call for this profile's attention, and so go into the inbox.

use anyhow::Result;

use super::projected_room::ProjectedRoom;
use crate::entry::{AuthorId, CAUSE, EntryId, Verified};
use crate::room::{Change, Content, Invite, Seq, TaskStatus};
use crate::store::db::Tables;
use crate::store::db::sql::{Sql, column, has_id};
use crate::store::local::inbox::{self, InboxReason};
use crate::store::log::lookup;

/// Why someone else's `entry` is for this profile in particular, if it is.
pub fn reason(
    ProjectedRoom { tables, access, .. }: ProjectedRoom<'_>,
    entry: &Verified,
    content: &Content,
    is_mention: bool,
) -> Result<Option<InboxReason>> {
    Ok(match content {
        Content::Text { .. } if access.is_direct() => Some(InboxReason::Direct),
        Content::Text { .. } if is_mention => Some(InboxReason::Mention),
        Content::Text { .. } => is_reply_to_me(tables, entry)?.then_some(InboxReason::Reply),
        Content::Set(Change::Assignee { key, value: true }) if *key == tables.me() => {
            Some(InboxReason::Assignment)
        }
        // A call is answered by the node itself.
        Content::Invitation { seed, .. } if access.is_direct() && !Invite::is_call(*seed) => {
            Some(InboxReason::Invitation)
        }
        Content::Invitation { .. }
        | Content::Set(_)
        | Content::Move(_)
        | Content::React { .. }
        | Content::Edit { .. }
        | Content::Delete {}
        | Content::Task(_)
        | Content::Profile { .. }
        | Content::Merge {}
        | Content::Subtask { .. }
        | Content::Rsvp { .. }
        | Content::Control(_)
        | Content::Unknown { .. } => None,
    })
}

/// Direct messages get no row. They are in the inbox for as long as they are unread.
pub fn add_to_inbox(tables: Tables<'_>, seq: Seq, reason: Option<InboxReason>) -> Result<()> {
    match reason {
        None | Some(InboxReason::Direct) => Ok(()),
        Some(reason) => inbox::add(tables, seq, reason),
    }
}

/// Puts someone else's change into the inbox if it takes a blocker off a task of this profile, or
/// ends its status `blocked`. It is called before the change is applied.
pub fn add_if_unblocking(room: ProjectedRoom<'_>, seq: Seq, content: &Content) -> Result<()> {
    let Content::Set(change) = content else { return Ok(()) };
    let old_value = if matches!(change, Change::BlockedBy { value: false, .. }) {
        "true"
    } else if matches!(change, Change::Status { value: TaskStatus::Todo | TaskStatus::Doing }) {
        "\"blocked\""
    } else {
        return Ok(());
    };
    let sql = "SELECT 1 FROM tasks CROSS JOIN fields USING (room)
               WHERE room = ? AND is_mine AND slot = ? AND change -> 'value' = ?";
    let params = (room.number, change.slot(), old_value);
    if room.tables.db.first(sql, params, column::<bool>)?.is_some() {
        inbox::add(room.tables, seq, InboxReason::Unblocked)?;
    }
    Ok(())
}

/// For the unread text `target`, which an edit has made a mention of.
pub fn add_new_mention(room: ProjectedRoom<'_>, target: EntryId) -> Result<()> {
    match lookup::seq_of(room.tables, target)? {
        Some(seq) => inbox::add(room.tables, seq, InboxReason::Mention),
        None => Ok(()),
    }
}

fn is_reply_to_me(tables: Tables<'_>, entry: &Verified) -> Result<bool> {
    let Some(cause) = entry.refs.get(CAUSE).first() else { return Ok(false) };
    let sql = concat!(
        "SELECT author FROM entries CROSS JOIN places USING (seq) CROSS JOIN logs USING (log) WHERE ",
        has_id!()
    );
    Ok(tables.db.first(sql, [cause], column::<AuthorId>)? == Some(tables.me()))
}
