//! The queue of rooms in which this node may have something to write by itself. It is the table
//! `chores`.
//!
//! Projection adds to it, in the transaction that admits the entries, so a crash loses nothing.
//! Reconciling empties it. It says only where to look and not what to do, so it is harmless to add
//! a room that needs nothing.

use anyhow::Result;

use crate::entry::{AuthorId, RoomId};
use crate::room::Seq;
use crate::store::db::Tables;
use crate::store::db::sql::{Sql, column};

pub fn exists(tables: Tables<'_>) -> Result<bool> {
    tables.db.one("SELECT EXISTS (SELECT 1 FROM chores)", [], column)
}

pub fn add(tables: Tables<'_>, room: RoomId) -> Result<()> {
    tables.db.run("INSERT OR IGNORE INTO chores VALUES (?)", [room])
}

/// Adds `room`, which has the number `number`, and its subtasks. Below a subtask that is open it
/// goes on down, since a removal passes through open tasks to the private ones under them.
pub fn add_with_subtasks(tables: Tables<'_>, room: RoomId, number: Seq) -> Result<()> {
    let sql = "WITH RECURSIVE below (room_id, is_passed) AS (
                   VALUES (?2, 1)
                   UNION SELECT tasks.room_id, standing = 'open' FROM below
                       JOIN parents ON parent_id = below.room_id JOIN tasks USING (room)
                       WHERE is_passed)
               INSERT OR IGNORE INTO chores
               SELECT room_id FROM below
               UNION SELECT child_id FROM subtasks WHERE room = ?1";
    tables.db.run(sql, (number, room))
}

/// Adds each private task that this profile is a member of, and that `author` has written in.
pub fn add_tasks_shared_with(tables: Tables<'_>, author: AuthorId) -> Result<()> {
    let sql = "INSERT OR IGNORE INTO chores SELECT logs.room_id FROM logs JOIN tasks USING (room)
               WHERE author = ? AND standing = 'member'";
    tables.db.run(sql, [author])
}

/// Takes the room that has waited longest off the queue.
pub fn pop(tables: Tables<'_>) -> Result<Option<RoomId>> {
    // Every write ends here and mostly finds nothing, which a read can tell more cheaply.
    if !exists(tables)? {
        return Ok(None);
    }
    let sql = "DELETE FROM chores WHERE rowid = (SELECT min(rowid) FROM chores) RETURNING room_id";
    tables.db.first(sql, [], column)
}
