//! The tips of the logs. They are stored under [`Tip::key`], so both a range that sync asks about
//! and the tips of one log are a single scan.

use anyhow::Result;

use crate::entry::{AuthorId, EntryId, RoomId};
use crate::room::{KeyRange, LogEnd, Tip};
use crate::store::db::Tables;
use crate::store::db::sql::{Sql, column};

/// Sorted by key.
pub fn in_range(tables: Tables<'_>, range: &KeyRange) -> Result<Vec<Tip>> {
    let sql = "SELECT rooms.room_id, author, position, id, access != 'open'
               FROM log_tips CROSS JOIN places USING (seq) JOIN logs USING (log, room)
               JOIN rooms USING (room)
               WHERE key >= ? AND key < ? ORDER BY key";
    tables.db.all(sql, (&range.from, &range.to), |row| {
        let (room, author, position, id, is_sealed) = row.try_into()?;
        Ok(Tip { room, author, position, id, is_sealed })
    })
}

/// The ids of [`in_range`]. A key ends in the 64 hex digits of its id, so this needs no join.
pub fn ids_in_range(tables: Tables<'_>, range: &KeyRange) -> Result<Vec<EntryId>> {
    let sql = "SELECT unhex(substr(CAST(key AS BLOB), -64)) FROM log_tips
               WHERE key >= ? AND key < ? ORDER BY key";
    tables.db.all(sql, (&range.from, &range.to), column)
}

/// The end of a log. After a fork, that of its longest branch.
pub fn log_end(tables: Tables<'_>, room: RoomId, author: AuthorId) -> Result<Option<LogEnd>> {
    Ok(log_ends(tables, room, author, 1)?.pop())
}

/// The ends of up to `limit` branches of a log, the longest first.
pub fn log_ends(
    tables: Tables<'_>,
    room: RoomId,
    author: AuthorId,
    limit: usize,
) -> Result<Vec<LogEnd>> {
    let sql = "SELECT id, position FROM log_tips CROSS JOIN places USING (seq)
               WHERE key BETWEEN ? AND ? ORDER BY position DESC, id LIMIT ?";
    let lowest = Tip::key_of(room, author, EntryId([0; 32]));
    let highest = Tip::key_of(room, author, EntryId([0xFF; 32]));
    tables.db.all(sql, (lowest, highest, limit), |row| {
        Ok(LogEnd { id: row.get(0)?, position: row.get(1)? })
    })
}
