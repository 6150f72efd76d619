//! Invitation codes that have not led to a join. They are the table `tickets`.
//!
//! A code can be given before its invite has arrived, and then waits here, beside any others for
//! the same room. One that turns out to be void stays too, so that the list of tasks can say so
//! until the user leaves the task or gets in. A void code never works again.

use anyhow::Result;

use crate::entry::{RoomId, Seed};
use crate::store::db::Tables;
use crate::store::db::sql::{Sql, column};

pub fn save(tables: Tables<'_>, room: RoomId, seed: Seed, title: Option<&str>) -> Result<()> {
    tables.db.run("INSERT OR REPLACE INTO tickets VALUES (?, ?, ?, 0)", (room, seed, title))
}

/// A code that is saved already keeps its title.
pub fn save_as_void(
    tables: Tables<'_>,
    room: RoomId,
    seed: Seed,
    title: Option<&str>,
) -> Result<()> {
    let sql = "INSERT INTO tickets VALUES (?, ?, ?, 1) ON CONFLICT DO UPDATE SET is_void = 1";
    tables.db.run(sql, (room, seed, title))
}

/// The seeds for `room` that are not known to be void.
pub fn waiting(tables: Tables<'_>, room: RoomId) -> Result<Vec<Seed>> {
    tables.db.all("SELECT seed FROM tickets WHERE room_id = ? AND NOT is_void", [room], column)
}

pub fn remove_used(tables: Tables<'_>, room: RoomId, seed: Seed) -> Result<()> {
    tables.db.run("DELETE FROM tickets WHERE room_id = ? AND seed = ?", (room, seed))
}

pub fn remove_void(tables: Tables<'_>, room: RoomId) -> Result<()> {
    tables.db.run("DELETE FROM tickets WHERE room_id = ? AND is_void", [room])
}

/// Returns whether there was a code for `room`.
pub fn remove(tables: Tables<'_>, room: RoomId) -> Result<bool> {
    tables.db.run("DELETE FROM tickets WHERE room_id = ?", [room])?;
    Ok(tables.db.changes() > 0)
}
