//! The seeds that this profile has been given for private tasks, and the invites that they match.
//!
//! A seed comes as a code, in an invitation by direct message, or in a `subtask` entry of a parent.

use anyhow::Result;
use rusqlite::Row;

use crate::entry::{AuthorId, EntryId, RoomId, Seed, Verified};
use crate::store::db::Tables;
use crate::store::db::sql::{self, Sql, column};

/// What an invitation that has not been answered offers.
pub struct InvitationOffer {
    pub seed: Seed,
    pub title: String,
}

/// An invitation that has not been answered, as the direct message that it is.
pub struct InvitationMessage {
    pub direct_room: RoomId,
    pub id: EntryId,
    pub title: String,
}

pub fn exists(tables: Tables<'_>, task: RoomId) -> Result<bool> {
    tables.db.one("SELECT EXISTS (SELECT 1 FROM invitations WHERE task_id = ?)", [task], column)
}

/// Newest first.
pub fn offers(tables: Tables<'_>, task: RoomId) -> Result<Vec<InvitationOffer>> {
    let sql = "SELECT seed, title FROM invitations WHERE task_id = ? ORDER BY seq DESC";
    tables.db.all(sql, [task], read_offer)
}

pub fn newest_offer(tables: Tables<'_>, task: RoomId) -> Result<Option<InvitationOffer>> {
    let sql = "SELECT seed, title FROM invitations WHERE task_id = ? ORDER BY seq DESC LIMIT 1";
    tables.db.first(sql, [task], read_offer)
}

fn read_offer(row: &Row<'_>) -> rusqlite::Result<InvitationOffer> {
    Ok(InvitationOffer { seed: row.get(0)?, title: row.get(1)? })
}

pub fn messages(tables: Tables<'_>, task: RoomId) -> Result<Vec<InvitationMessage>> {
    let sql =
        "SELECT room_id, id, title FROM invitations JOIN rooms USING (room) WHERE task_id = ?";
    tables.db.all(sql, [task], |row| {
        let (direct_room, id, title) = row.try_into()?;
        Ok(InvitationMessage { direct_room, id, title })
    })
}

/// Whether this profile has a code for `task` or a seed from a parent, and so needs its entries.
pub fn is_awaited(tables: Tables<'_>, task: RoomId) -> Result<bool> {
    let sql = "SELECT EXISTS (SELECT 1 FROM tickets WHERE room_id = ?1)
                   OR EXISTS (SELECT 1 FROM subtasks WHERE child_id = ?1 AND seed IS NOT NULL)";
    tables.db.one(sql, [task], column)
}

/// The seeds for `task` in all tasks that this profile is a member of, newest first.
pub fn seeds_from_above(tables: Tables<'_>, task: RoomId) -> Result<Vec<Seed>> {
    let sql = "SELECT seed FROM subtasks JOIN tasks USING (room)
               WHERE child_id = ? AND standing = 'member' AND seed IS NOT NULL
               ORDER BY seq DESC";
    tables.db.all(sql, [task], column)
}

/// The seeds for `task` that have been posted in `parent`.
pub fn seeds_in_parent(tables: Tables<'_>, task: RoomId, parent: RoomId) -> Result<Vec<Seed>> {
    let sql = "SELECT seed FROM rooms JOIN subtasks USING (room)
               WHERE room_id = ? AND child_id = ? AND seed IS NOT NULL";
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
