//! What is in the inbox now.
//!
//! Each part reads an index that has only what is uncleared or still to be done, so the cost does
//! not grow with the history. What is cleared or still waits is told from those few pages, before
//! any task's row is read. An item that has lost its point, such as a deleted mention or an
//! answered invitation, is left out without being cleared.

use std::cmp::Reverse;

use anyhow::Result;
use jiff::ZonedDateTime;
use jiff::civil::Date;
use rusqlite::Row;

use super::people;
use super::tasks::is_shown;
use crate::entry::{EntryId, RoomId};
use crate::room::Seq;
use crate::store::db::Tables;
use crate::store::db::sql::{Sql, pair};
use crate::store::local::inbox::InboxReason;
use crate::store::local::marks::HIDDEN_AUTHORS;
use crate::store::local::unread;

#[derive(Clone, Copy, Debug)]
pub struct InboxRow {
    pub reason: InboxReason,
    pub room: RoomId,
    /// The message, or for a task the entry that set its due date or made it wait.
    pub id: EntryId,
    pub seq: Seq,
    /// The date from which it has called for attention.
    pub since: i64,
}

/// Newest first.
pub fn items(tables: Tables<'_>, now: &ZonedDateTime) -> Result<Vec<InboxRow>> {
    let mut items = messages(tables, now.date())?;
    items.extend(unread_conversations(tables)?);
    items.extend(unblocked_tasks(tables, now.date())?);
    items.extend(due_tasks(tables, now)?);
    items.sort_by_key(|item| Reverse((item.since, item.seq)));
    Ok(items)
}

/// Reads a row that begins with the room, the id, the number and the date of an entry.
fn read_item(row: &Row<'_>, reason: InboxReason) -> rusqlite::Result<InboxRow> {
    Ok(InboxRow {
        reason,
        room: row.get(0)?,
        id: row.get(1)?,
        seq: row.get(2)?,
        since: row.get(3)?,
    })
}

fn messages(tables: Tables<'_>, today: Date) -> Result<Vec<InboxRow>> {
    let sql = format!(
        "SELECT room_id, id, seq, date, reason
         FROM inbox INDEXED BY inbox_uncleared CROSS JOIN places USING (seq)
             CROSS JOIN view USING (room, time, step, date, id, seq, log)
             CROSS JOIN logs USING (log, room)
         WHERE cleared_at IS NULL AND author NOT IN ({HIDDEN_AUTHORS})
             AND NOT EXISTS (SELECT 1 FROM tasks WHERE room = places.room AND standing = 'left')
             AND CASE reason
                 WHEN 'assignment' THEN EXISTS (
                     SELECT 1 FROM fields WHERE room = places.room AND fields.seq = places.seq)
                 WHEN 'invitation' THEN EXISTS (
                     SELECT 1 FROM invitations WHERE room = places.room AND id = places.id
                         AND NOT EXISTS (SELECT 1 FROM tasks
                                         WHERE room_id = task_id AND standing = 'member'))
                 WHEN 'unblocked' THEN EXISTS (
                     SELECT 1 FROM tasks AS child
                     WHERE room = places.room AND status != 'blocked' AND {} AND NOT EXISTS (
                         SELECT 1 FROM dependencies WHERE room = child.room AND met_by IS NULL))
                 ELSE 1 END",
        is_awake()
    );
    tables.db.all(&sql, (tables.me(), today.to_string()), |row| read_item(row, row.get(4)?))
}

fn unread_conversations(tables: Tables<'_>) -> Result<Vec<InboxRow>> {
    let mut items = Vec::new();
    let sql = "SELECT room_id, peer FROM directs";
    let conversations: Vec<_> = tables.db.all(sql, [], pair)?;
    for (room, peer) in conversations {
        if unread::in_room(tables, room)?.count > 0
            && let Some(seq) = people::last_text(tables, room, peer)?
        {
            let sql = "SELECT ?, id, seq, date FROM places WHERE seq = ?";
            items.push(tables.db.one(sql, (room, seq), |row| read_item(row, InboxReason::Direct))?);
        }
    }
    Ok(items)
}

/// Holds for the task `child` on the day `?2`, if it is this profile's to do.
fn is_awake() -> String {
    format!(
        "child.is_mine AND coalesce(child.brief ->> 'snoozed_until', '') <= ?2 AND {}",
        is_shown()
    )
}

/// The tasks that have had to wait and no longer do, each by the dependency that was met last.
fn unblocked_tasks(tables: Tables<'_>, today: Date) -> Result<Vec<InboxRow>> {
    // The columns outside an aggregate are those of the row with the maximum.
    let sql = format!(
        "WITH freed AS MATERIALIZED (
             SELECT room, dependencies.seq, max(freed_at) AS since
             FROM tasks INDEXED BY my_tasks_that_depend CROSS JOIN dependencies USING (room)
                 LEFT JOIN inbox ON inbox.seq = dependencies.seq AND reason = 'unblocked'
             WHERE is_mine AND has_dependencies GROUP BY tasks.room
             HAVING count(met_by) = count(*) AND since IS NOT NULL
                 AND (cleared_at IS NULL OR cleared_at < met_by))
         SELECT room_id, id, seq, since
         FROM freed CROSS JOIN tasks AS child USING (room) CROSS JOIN places USING (seq) WHERE {}",
        is_awake()
    );
    let params = (tables.me(), today.to_string());
    tables.db.all(&sql, params, |row| read_item(row, InboxReason::Unblocked))
}

fn due_tasks(tables: Tables<'_>, now: &ZonedDateTime) -> Result<Vec<InboxRow>> {
    let sql = format!(
        "WITH uncleared AS MATERIALIZED (
             SELECT room FROM tasks INDEXED BY my_tasks_by_due WHERE is_mine AND due <= ?2
                 AND NOT EXISTS (SELECT 1 FROM inbox WHERE seq = due_seq AND reason = 'due'))
         SELECT room_id, id, seq, date, due
         FROM uncleared CROSS JOIN tasks AS child USING (room) CROSS JOIN places ON seq = due_seq
         WHERE {}",
        is_awake()
    );
    tables.db.all(&sql, (tables.me(), now.date().to_string()), |row| {
        let mut item = read_item(row, InboxReason::Due)?;
        let due = row.get_ref(4)?.as_str()?.parse::<Date>();
        if let Ok(start) = due.and_then(|due| due.to_zoned_datetime(now.time_zone().clone())) {
            item.since = item.since.max(start.timestamp().as_millisecond());
        }
        Ok(item)
    })
}
