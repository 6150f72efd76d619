//! The queue of rooms in which this node may have something to write by itself. It is the table
//! `chores`.
//!
//! Projection adds to it, in the transaction that admits the entries, so a crash loses nothing.
//! Reconciling empties it. It says only where to look and not what to do, so it is harmless to add
//! a room that needs nothing.
//!
//! Two more tables go with it. `waiting` has the rooms whose work cannot be done until something
//! happens in another room, and they are queued again with that one. `leaving` has the tasks that
//! are yet to be left along with a parent, which is the only work that the logs do not tell of.

use anyhow::Result;

use crate::entry::{AuthorId, RoomId};
use crate::room::Seq;
use crate::store::db::Tables;
use crate::store::db::sql::{Sql, column};

pub fn exists(tables: Tables<'_>) -> Result<bool> {
    tables.db.one("SELECT EXISTS (SELECT 1 FROM chores)", [], column)
}

/// Adds `room`, in which something has happened, and the rooms that wait for it.
pub fn add(tables: Tables<'_>, room: RoomId) -> Result<()> {
    // Whatever can call for work in a task can also change what the tasks below it must wait for.
    tables.cache.forget_inherited(room);
    tables.db.run("INSERT OR IGNORE INTO chores VALUES (?)", [room])?;
    add_waiting_for(tables, room)
}

fn add_waiting_for(tables: Tables<'_>, room: RoomId) -> Result<()> {
    let sql = "INSERT OR IGNORE INTO chores SELECT room_id FROM waiting WHERE awaited_id = ?";
    tables.db.run(sql, [room])
}

/// Adds the task `room`, which has the number `number`, and its subtasks. Open tasks need no work.
/// But it goes on down below them, since a removal passes through to the private ones under them.
pub fn add_with_subtasks(tables: Tables<'_>, room: RoomId, number: Seq) -> Result<()> {
    let sql = "WITH RECURSIVE below (room_id, is_passed) AS (
                   VALUES (?2, 1)
                   UNION SELECT tasks.room_id, standing = 'open' FROM below
                       JOIN parents ON parent_id = below.room_id JOIN tasks USING (room)
                       WHERE is_passed)
               SELECT room_id FROM below CROSS JOIN tasks USING (room_id) WHERE standing != 'open'
               UNION ALL SELECT child_id FROM subtasks WHERE room = ?1";
    let tasks: Vec<RoomId> = tables.db.all(sql, (number, room), column)?;
    for task in tasks {
        add(tables, task)?;
    }
    tables.cache.forget_inherited(room);
    add_waiting_for(tables, room)
}

/// Has `room` queued again when something happens in `awaited`, or for the lobby when a box key
/// arrives. This lasts until `room` is next taken off the queue.
pub fn wait(tables: Tables<'_>, room: RoomId, awaited: RoomId) -> Result<()> {
    tables.db.run("INSERT OR IGNORE INTO waiting VALUES (?, ?)", (room, awaited))
}

/// Adds `room` as one to be left.
pub fn add_leave(tables: Tables<'_>, room: RoomId) -> Result<()> {
    tables.db.run("INSERT OR IGNORE INTO leaving VALUES (?)", [room])?;
    add(tables, room)
}

pub fn is_leaving(tables: Tables<'_>, room: RoomId) -> Result<bool> {
    tables.db.one("SELECT EXISTS (SELECT 1 FROM leaving WHERE room_id = ?)", [room], column)
}

pub fn remove_leave(tables: Tables<'_>, room: RoomId) -> Result<()> {
    tables.db.run("DELETE FROM leaving WHERE room_id = ?", [room])
}

/// Adds each private task that this profile is a member of and that `author` has written in, and
/// each that waits for someone's box key.
pub fn add_tasks_shared_with(tables: Tables<'_>, author: AuthorId) -> Result<()> {
    let sql = "INSERT OR IGNORE INTO chores SELECT logs.room_id FROM logs JOIN tasks USING (room)
               WHERE author = ? AND standing = 'member'";
    tables.db.run(sql, [author])?;
    add_waiting_for(tables, RoomId::Lobby)
}

pub fn clear(tables: Tables<'_>) -> Result<()> {
    tables.db.run("DELETE FROM chores", [])
}

/// Takes the room that has waited longest off the queue.
pub fn pop(tables: Tables<'_>) -> Result<Option<RoomId>> {
    // Every write ends here and mostly finds nothing, which a read can tell more cheaply.
    if !exists(tables)? {
        return Ok(None);
    }
    let sql = "DELETE FROM chores WHERE rowid = (SELECT min(rowid) FROM chores) RETURNING room_id";
    let room: RoomId = tables.db.one(sql, [], column)?;
    tables.db.run("DELETE FROM waiting WHERE room_id = ?", [room])?;
    Ok(Some(room))
}
