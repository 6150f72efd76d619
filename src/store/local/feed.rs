//! The feed: the entries of all rooms, in the order in which they became readable here.
//!
//! A room's view can gain an entry anywhere, but the feed only grows at its end. So a script, or
//! the search index, needs to remember just one position to miss nothing and repeat nothing.

use anyhow::Result;

use crate::entry::{EntryId, RoomId};
use crate::room::Seq;
use crate::store::db::Tables;
use crate::store::db::sql::{Sql, column};

#[derive(Clone, Copy, Debug)]
pub struct FeedItem {
    pub position: u64,
    pub room: RoomId,
    pub id: EntryId,
}

/// Returns whether the entry is new here. One that is projected a second time keeps its position.
pub fn push(tables: Tables<'_>, seq: Seq) -> Result<bool> {
    tables.db.run("INSERT OR IGNORE INTO feed (seq) VALUES (?)", [seq])?;
    Ok(tables.db.changes() > 0)
}

/// Up to `limit` items that follow the position `after`.
pub fn items(tables: Tables<'_>, after: u64, limit: usize) -> Result<Vec<FeedItem>> {
    let sql = "SELECT feed.position, room_id, id
               FROM feed CROSS JOIN places USING (seq) JOIN rooms USING (room)
               WHERE feed.position > ? ORDER BY feed.position LIMIT ?";
    let after = i64::try_from(after).unwrap_or(i64::MAX);
    tables.db.all(sql, (after, limit), |row| {
        let (position, room, id) = row.try_into()?;
        Ok(FeedItem { position, room, id })
    })
}

/// The position of the last item, or 0.
pub fn end(tables: Tables<'_>) -> Result<u64> {
    tables.db.one("SELECT coalesce(max(position), 0) FROM feed", [], column)
}
