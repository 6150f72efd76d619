//! What has been written since some time, in all rooms.
//!
//! An index of all entries by date would cost every message a write and some disk. Instead each
//! room has the hour of its latest entry, and its view is in the order of time already. So a day's
//! activity is one short range of each room that was active, however long the history is.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, HashSet};

use anyhow::Result;

use crate::entry::{AuthorId, RoomId};
use crate::room::{OrderKey, Seq};
use crate::store::db::Tables;
use crate::store::db::sql::{Sql, pair};
use crate::store::local::marks::HIDDEN_AUTHORS;

pub fn hour_of(date: i64) -> i64 {
    date.div_euclid(60 * 60 * 1000)
}

/// Which entries of the views are wanted.
#[derive(Debug)]
pub struct ActivityFilter {
    /// Those of this date or later.
    pub since: i64,
    /// Those before this date.
    pub until: i64,
    pub author: Option<AuthorId>,
    /// Those in these rooms, or with `None` in all.
    pub rooms: Option<HashSet<RoomId>>,
}

impl ActivityFilter {
    /// The rooms to look in, with their numbers, the one that was active last first.
    fn active_rooms(&self, tables: Tables<'_>) -> Result<Vec<(Seq, RoomId)>> {
        let sql = "SELECT room, room_id FROM last_active CROSS JOIN rooms USING (room)
                   WHERE hour >= ? AND NOT EXISTS (
                       SELECT 1 FROM tasks WHERE room = rooms.room AND standing = 'left')
                   ORDER BY hour DESC, room DESC";
        let mut rooms: Vec<(Seq, RoomId)> = tables.db.all(sql, [hour_of(self.since)], pair)?;
        if let Some(wanted) = &self.rooms {
            rooms.retain(|(_, id)| wanted.contains(id));
        }
        Ok(rooms)
    }
}

/// The entries of the room `?1` that sort at `?2` or later, are dated from `?3` until `?5`, and are
/// by `?4` if that is given. No entry sorts before its own date.
fn recent_entries() -> String {
    format!(
        "view CROSS JOIN logs USING (log, room)
         WHERE room = ?1 AND time >= ?2 AND date >= ?3 AND date < ?5
             AND (?4 IS NULL OR author = ?4) AND author NOT IN ({HIDDEN_AUTHORS})"
    )
}

/// The last `count` entries that pass, oldest first.
pub fn latest(
    tables: Tables<'_>,
    filter: &ActivityFilter,
    count: usize,
) -> Result<Vec<(RoomId, Seq)>> {
    let sql = format!(
        "SELECT time, step, date, id, seq FROM {}
         ORDER BY time DESC, step DESC, date DESC, id DESC LIMIT ?6",
        recent_entries()
    );
    let limit = i64::try_from(count).unwrap_or(i64::MAX);
    // The oldest of those that are kept is on top, and nothing before it need be read.
    let mut kept: BinaryHeap<Reverse<(OrderKey, RoomId, Seq)>> = BinaryHeap::new();
    for (number, room) in filter.active_rooms(tables)? {
        let from = match kept.peek() {
            Some(Reverse((oldest, ..))) if kept.len() == count => oldest.time,
            Some(_) | None => filter.since,
        };
        let params = (number, from, filter.since, filter.author, filter.until, limit);
        let found: Vec<_> = tables.db.all(&sql, params, |row| {
            let (time, step, date, id, seq) = row.try_into()?;
            Ok(Reverse((OrderKey { time, step, date, id }, room, seq)))
        })?;
        kept.extend(found);
        while kept.len() > count {
            kept.pop();
        }
    }
    let oldest_first = kept.into_sorted_vec().into_iter().rev();
    Ok(oldest_first.map(|Reverse((_, room, seq))| (room, seq)).collect())
}

/// Gives `visit` the author and the date of all that people have written themselves. Control
/// entries are mostly their nodes' work, and direct messages are not the team's.
pub fn each_contribution(
    tables: Tables<'_>,
    filter: &ActivityFilter,
    mut visit: impl FnMut(AuthorId, i64),
) -> Result<()> {
    let sql = format!(
        "SELECT author, date FROM {}
             AND NOT EXISTS (SELECT 1 FROM controls WHERE seq = view.seq)
             AND NOT EXISTS (SELECT 1 FROM directs WHERE room_id = logs.room_id)",
        recent_entries()
    );
    let mut statement = tables.db.prepare_cached(&sql)?;
    for (number, _) in filter.active_rooms(tables)? {
        let mut rows =
            statement.query((number, filter.since, filter.since, filter.author, filter.until))?;
        while let Some(row) = rows.next()? {
            visit(row.get(0)?, row.get(1)?);
        }
    }
    Ok(())
}

/// The date of the first entry in the lobby, for everyone who is not blocked.
pub fn first_seen(tables: Tables<'_>) -> Result<HashMap<AuthorId, i64>> {
    let sql = format!(
        "SELECT author, date FROM rooms CROSS JOIN logs USING (room) CROSS JOIN places ON seq = logs.log
         WHERE rooms.room_id = 'lobby' AND author NOT IN ({HIDDEN_AUTHORS})"
    );
    tables.db.all(&sql, [], pair)
}
