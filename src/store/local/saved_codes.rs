//! Invitation codes that have not led to a join. They are the table `tickets`.
//!
//! A code can be given before its room has arrived, and then waits here. One that turns out to be
//! void stays too, so that the list of tasks can say so until the user leaves the task.

use anyhow::Result;

use crate::entry::{RoomId, Seed};
use crate::store::db::Tables;
use crate::store::db::sql::{Sql, column};

/// Replaces any code that was saved for `room`.
pub fn save(tables: Tables<'_>, room: RoomId, seed: Seed, title: Option<&str>) -> Result<()> {
    tables.db.run("INSERT OR REPLACE INTO tickets VALUES (?, ?, ?, 0)", (room, seed, title))
}

/// Does nothing if a code is saved for `room` already.
pub fn save_as_void(tables: Tables<'_>, room: RoomId, seed: Seed, title: &str) -> Result<()> {
    tables.db.run("INSERT OR IGNORE INTO tickets VALUES (?, ?, ?, 1)", (room, seed, title))
}

pub fn seed_for(tables: Tables<'_>, room: RoomId) -> Result<Option<Seed>> {
    tables.db.first("SELECT seed FROM tickets WHERE room_id = ?", [room], column)
}

pub fn mark_void(tables: Tables<'_>, room: RoomId) -> Result<()> {
    tables.db.run("UPDATE tickets SET is_void = 1 WHERE room_id = ?", [room])
}

/// Returns whether there was a code for `room`.
pub fn remove(tables: Tables<'_>, room: RoomId) -> Result<bool> {
    tables.db.run("DELETE FROM tickets WHERE room_id = ?", [room])?;
    Ok(tables.db.changes() > 0)
}
