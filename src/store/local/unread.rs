//! How far each room has been read, and how much has come since.
//!
//! "Since" goes by when entries arrived here, and not by where they sort. A message that arrives
//! late is unread, even if it appears far up in the room.
//!
//! A screen reads messages one by one, as they come into view. Those are listed in `seen`, until
//! none is left unread and the whole room counts as read again.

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

    pub(crate) fn without(self, read: Self) -> Self {
        Self {
            count: self.count.saturating_sub(read.count),
            mentions: self.mentions.saturating_sub(read.mentions),
        }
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

/// Which entries of one room have been read.
#[derive(Clone, Copy, Debug)]
pub struct ReadPosition {
    room: RoomId,
    /// Entries with a higher number have come since the whole room was last read.
    pub up_to: Seq,
    /// The highest number of an entry that has been read singly.
    last_seen: Option<Seq>,
}

impl ReadPosition {
    pub fn of(tables: Tables<'_>, room: RoomId) -> Result<Self> {
        let sql = "SELECT up_to, (SELECT max(seq) FROM seen WHERE room_id = ?1)
                   FROM reads WHERE room_id = ?1";
        let position = tables.db.first(sql, [room], |row| {
            Ok(Self { room, up_to: row.get(0)?, last_seen: row.get(1)? })
        })?;
        Ok(position.unwrap_or(Self { room, up_to: 0, last_seen: None }))
    }

    /// Whether the entry `seq` has been read.
    pub fn covers(self, tables: Tables<'_>, seq: Seq) -> Result<bool> {
        if seq <= self.up_to {
            return Ok(true);
        }
        if self.last_seen.is_none_or(|last| seq > last) {
            return Ok(false);
        }
        let sql = "SELECT EXISTS (SELECT 1 FROM seen WHERE room_id = ? AND seq = ?)";
        tables.db.one(sql, (self.room, seq), column)
    }
}

pub fn mark_read(tables: Tables<'_>, room: RoomId) -> Result<()> {
    tables.changes().marked_read.insert(room);
    let up_to = lookup::last_seq(tables)?;
    tables.db.run("DELETE FROM seen WHERE room_id = ?", [room])?;
    tables.db.run("INSERT OR REPLACE INTO reads VALUES (?, ?, 0, 0, NULL)", (room, up_to))
}

/// The counts are left to the caller.
pub fn add_seen(tables: Tables<'_>, room: RoomId, seq: Seq) -> Result<()> {
    tables.db.run("INSERT INTO seen VALUES (?, ?)", (room, seq))
}

/// A change to the counts of one room.
#[derive(Clone, Copy, Debug, Default)]
pub struct Adjustment {
    pub taken: Unread,
    pub added: Unread,
    /// No entry that is added has an order key with an earlier time.
    pub earliest: Option<i64>,
}

pub fn adjust(tables: Tables<'_>, room: RoomId, adjustment: Adjustment) -> Result<()> {
    let Adjustment { taken, added, earliest } = adjustment;
    if taken == added && earliest.is_none() {
        return Ok(());
    }
    let sql = "INSERT INTO reads VALUES (?1, 0, max(0, ?2), max(0, ?3), ?4) ON CONFLICT
               DO UPDATE SET unread = max(0, unread + ?2),
                   mentions = max(0, min(mentions + ?3, unread + ?2)),
                   earliest = coalesce(min(earliest, ?4), earliest, ?4)";
    let count = added.count.cast_signed() - taken.count.cast_signed();
    let mentions = added.mentions.cast_signed() - taken.mentions.cast_signed();
    tables.db.run(sql, (room, count, mentions, earliest))
}

/// The time in the order of `room` from which to look for its first unread entry, if it has one.
pub fn earliest(tables: Tables<'_>, room: RoomId) -> Result<Option<i64>> {
    let sql = "SELECT earliest FROM reads WHERE room_id = ? AND unread > 0";
    Ok(tables.db.first(sql, [room], column)?.flatten())
}

pub fn set_earliest(tables: Tables<'_>, room: RoomId, time: i64) -> Result<()> {
    tables.db.run("UPDATE reads SET earliest = ? WHERE room_id = ?", (time, room))
}

/// For a room that is to be counted again. How far it has been read stays as it is.
pub fn reset_counts(tables: Tables<'_>, room: RoomId) -> Result<()> {
    let sql = "UPDATE reads SET unread = 0, mentions = 0, earliest = NULL WHERE room_id = ?";
    tables.db.run(sql, [room])
}
