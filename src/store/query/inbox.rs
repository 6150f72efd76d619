//! What is in the inbox now.
//!
//! Each part reads an index that has only what is uncleared or still to be done, so the cost does
//! not grow with the history. An item that has lost its point, such as a deleted mention or an
//! answered invitation, is left out without being cleared.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use anyhow::Result;
use jiff::ZonedDateTime;
use jiff::civil::Date;
use rusqlite::Row;

use super::dependencies::{AWAITED, MET_BY};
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
                         SELECT 1 FROM dependencies {AWAITED}
                         WHERE dependencies.room = child.room AND {MET_BY} IS NULL))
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

/// The tasks whose dependencies are all met, and one of them only after it was set, by either the
/// clocks or the order of arrival.
fn unblocked_tasks(tables: Tables<'_>, today: Date) -> Result<Vec<InboxRow>> {
    let sql = format!(
        "SELECT child.room_id, waited.id, waited.seq, coalesce(met.date, 0), met.seq IS NULL,
             coalesce(met.date >= waited.date OR met.seq > waited.seq, 0),
             coalesce((SELECT cleared_at >= met.seq FROM inbox
                       WHERE seq = waited.seq AND reason = 'unblocked'), 0)
         FROM tasks AS child CROSS JOIN dependencies USING (room)
             CROSS JOIN places AS waited USING (seq) {AWAITED}
             LEFT JOIN places AS met ON met.seq = {MET_BY}
         WHERE child.has_dependencies AND {} ORDER BY met.date",
        is_awake()
    );
    let mut statement = tables.db.prepare_cached(&sql)?;
    let mut rows = statement.query((tables.me(), today.to_string()))?;
    // For each task the dependency that was met last, unless that is cleared.
    let mut last_met: BTreeMap<RoomId, Option<InboxRow>> = BTreeMap::new();
    let mut still_waiting = Vec::new();
    while let Some(row) = rows.next()? {
        let item = read_item(row, InboxReason::Unblocked)?;
        let is_unmet: bool = row.get(4)?;
        let has_waited: bool = row.get(5)?;
        let is_cleared: bool = row.get(6)?;
        if is_unmet {
            still_waiting.push(item.room);
        } else if has_waited {
            last_met.insert(item.room, if is_cleared { None } else { Some(item) });
        }
    }
    for room in still_waiting {
        last_met.remove(&room);
    }
    Ok(last_met.into_values().flatten().collect())
}

fn due_tasks(tables: Tables<'_>, now: &ZonedDateTime) -> Result<Vec<InboxRow>> {
    let sql = format!(
        "SELECT room_id, id, seq, date, due
         FROM tasks AS child CROSS JOIN fields USING (room) CROSS JOIN places USING (seq)
         WHERE due IS NOT NULL AND due <= ?2 AND slot = 'due' AND {}
             AND NOT EXISTS (SELECT 1 FROM inbox WHERE seq = places.seq AND reason = 'due')",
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
