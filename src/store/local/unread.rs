//! How far each room has been read, and how much has come since.
//!
//! "Since" goes by when entries arrived here, and not by where they sort. A message that arrives
//! late is unread, even if it appears far up in the room.

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::entry::RoomId;
use crate::room::Seq;
use crate::store::db::Tables;
use crate::store::db::sql::{Sql, column};
use crate::store::log::lookup;

/// What has come in a room since it was last read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Unread {
    /// Others' messages, wherever in the room they sort.
    pub count: u64,
    /// Those of them that name or assign this profile, or are direct.
    pub mentions: u64,
}

impl Unread {
    pub(crate) fn include(&mut self, more: Self) {
        self.count += more.count;
        self.mentions += more.mentions;
    }
}

pub fn in_room(tables: Tables<'_>, room: RoomId) -> Result<Unread> {
    let sql = "SELECT unread, mentions FROM reads WHERE room_id = ?";
    let unread = tables.db.first(sql, [room], |row| {
        let (count, mentions) = row.try_into()?;
        Ok(Unread { count, mentions })
    })?;
    Ok(unread.unwrap_or_default())
}

/// The rooms in which anything is unread, as the API lists them.
pub fn by_room(tables: Tables<'_>) -> Result<Vec<(RoomId, Unread)>> {
    let sql = "SELECT room_id, unread, mentions FROM reads WHERE unread > 0";
    tables.db.all(sql, [], |row| {
        let (room, count, mentions) = row.try_into()?;
        Ok((room, Unread { count, mentions }))
    })
}

/// Entries with a higher number than this have come since `room` was last read.
pub fn read_up_to(tables: Tables<'_>, room: RoomId) -> Result<Seq> {
    let sql = "SELECT up_to FROM reads WHERE room_id = ?";
    Ok(tables.db.first(sql, [room], column)?.unwrap_or(0))
}

pub fn mark_read(tables: Tables<'_>, room: RoomId) -> Result<()> {
    tables.changes().marked_read.insert(room);
    let up_to = lookup::last_seq(tables)?;
    tables.db.run("INSERT OR REPLACE INTO reads VALUES (?, ?, 0, 0)", (room, up_to))
}

/// Takes `taken` from the counts of `room`, and adds `added`.
pub fn adjust(tables: Tables<'_>, room: RoomId, taken: Unread, added: Unread) -> Result<()> {
    if taken == added {
        return Ok(());
    }
    let sql = "INSERT INTO reads VALUES (?1, 0, max(0, ?2), max(0, ?3)) ON CONFLICT
               DO UPDATE SET unread = max(0, unread + ?2),
                   mentions = max(0, min(mentions + ?3, unread + ?2))";
    let count = added.count.cast_signed() - taken.count.cast_signed();
    let mentions = added.mentions.cast_signed() - taken.mentions.cast_signed();
    tables.db.run(sql, (room, count, mentions))
}

/// For a room that is to be counted again. How far it has been read stays as it is.
pub fn reset_counts(tables: Tables<'_>, room: RoomId) -> Result<()> {
    tables.db.run("UPDATE reads SET unread = 0, mentions = 0 WHERE room_id = ?", [room])
}
