//! The seeds that this profile has been given for private tasks, and the invites that they match.
//!
//! A seed comes as a code, in an invitation by direct message, or in a `subtask` entry of a parent.

use anyhow::Result;

use crate::entry::{AuthorId, EntryId, RoomId, Seed, Verified};
use crate::store::db::Tables;
use crate::store::db::sql::{self, Sql, column};

/// A direct message that invites this profile to a task, and has not been answered.
pub struct Invitation {
    pub direct_room: RoomId,
    pub id: EntryId,
    pub sender: AuthorId,
    pub seed: Seed,
    pub title: String,
}

pub fn exists(tables: Tables<'_>, task: RoomId) -> Result<bool> {
    tables.db.one("SELECT EXISTS (SELECT 1 FROM invitations WHERE task_id = ?)", [task], column)
}

/// Newest first.
pub fn unanswered(tables: Tables<'_>, task: RoomId) -> Result<Vec<Invitation>> {
    let sql = "SELECT room_id, id, sender, seed, title FROM invitations JOIN rooms USING (room)
               WHERE task_id = ? ORDER BY seq DESC";
    tables.db.all(sql, [task], |row| {
        let (direct_room, id, sender, seed, title) = row.try_into()?;
        Ok(Invitation { direct_room, id, sender, seed, title })
    })
}

/// Whether this profile has a code for `task` or a seed from a parent, and so needs its entries.
pub fn is_awaited(tables: Tables<'_>, task: RoomId) -> Result<bool> {
    let sql = "SELECT EXISTS (SELECT 1 FROM tickets WHERE room_id = ?1)
                   OR EXISTS (SELECT 1 FROM subtasks WHERE child_id = ?1 AND seed IS NOT NULL)";
    tables.db.one(sql, [task], column)
}

/// The seeds for `task` in all tasks that this profile is in and is not leaving, newest first.
pub fn seeds_from_above(tables: Tables<'_>, task: RoomId) -> Result<Vec<Seed>> {
    let sql = "SELECT seed FROM subtasks JOIN tasks USING (room)
               WHERE child_id = ? AND standing = 'member' AND seed IS NOT NULL
                   AND room_id NOT IN (SELECT room_id FROM leaving)
               ORDER BY seq DESC";
    tables.db.all(sql, [task], column)
}

/// The seeds for `task` that have been posted in `parent`, newest first. The `+` keeps SQLite to
/// the index on `child_id`, since a parent can have very many subtasks.
pub fn seeds_in_parent(tables: Tables<'_>, task: RoomId, parent: RoomId) -> Result<Vec<Seed>> {
    let sql = "SELECT seed FROM subtasks CROSS JOIN rooms ON rooms.room = +subtasks.room
               WHERE room_id = ? AND child_id = ? AND seed IS NOT NULL ORDER BY seq DESC";
    tables.db.all(sql, (parent, task), column)
}

/// The `invite` entries in `task` that name the one-off key `key`. There is one true one, but a
/// stranger can add more.
pub fn invites_with_key(tables: Tables<'_>, task: RoomId, key: AuthorId) -> Result<Vec<Verified>> {
    let sql = "SELECT id, json FROM rooms JOIN logs USING (room) JOIN controls USING (log)
               JOIN entries USING (seq)
               WHERE rooms.room_id = ? AND invite_key = ? ORDER BY seq";
    tables.db.all(sql, (task, key), sql::entry)
}
