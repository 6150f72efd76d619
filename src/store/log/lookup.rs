//! Finding entries by id, by number or by position, and following a log back.

use anyhow::Result;

use crate::entry::{AuthorId, EntryId, RoomId, Verified};
use crate::limits;
use crate::room::Seq;
use crate::store::db::Tables;
use crate::store::db::sql::{self, Sql, column, has_id};

pub fn seq_of(tables: Tables<'_>, id: EntryId) -> Result<Option<Seq>> {
    tables.db.first(concat!("SELECT seq FROM entries WHERE ", has_id!()), [id], column)
}

pub fn entry(tables: Tables<'_>, id: EntryId) -> Result<Option<Verified>> {
    tables.db.first(concat!("SELECT id, json FROM entries WHERE ", has_id!()), [id], sql::entry)
}

/// The text of the entry with the number `seq`.
pub fn json(tables: Tables<'_>, seq: Seq) -> Result<Option<String>> {
    tables.db.first("SELECT json FROM entries WHERE seq = ?", [seq], column)
}

/// The number of the entry that was admitted last, or 0.
pub fn last_seq(tables: Tables<'_>) -> Result<Seq> {
    let sql = "SELECT seq FROM entries ORDER BY seq DESC LIMIT 1";
    Ok(tables.db.first(sql, [], column)?.unwrap_or(0))
}

/// The room's number, if it has an entry.
pub fn room_number(tables: Tables<'_>, room: RoomId) -> Result<Option<Seq>> {
    tables.db.first("SELECT room FROM rooms WHERE room_id = ?", [room], column)
}

/// The entry that begins `room`, if that is a task and the entry has arrived.
pub fn m0(tables: Tables<'_>, room: RoomId) -> Result<Option<Verified>> {
    let sql = "SELECT id, json FROM rooms JOIN entries ON seq = m0 WHERE room_id = ?";
    tables.db.first(sql, [room], sql::entry)
}

/// The ids at one position of a log: more than one at a fork.
pub fn ids_at(
    tables: Tables<'_>,
    room: RoomId,
    author: AuthorId,
    position: u64,
) -> Result<Vec<EntryId>> {
    let sql = "SELECT id FROM rooms JOIN logs USING (room) CROSS JOIN places USING (log)
               WHERE rooms.room_id = ? AND author = ? AND position = ? LIMIT ?";
    tables.db.all(sql, (room, author, position, limits::WANT_HAVES), column)
}

/// Calls `found` for the entry `id` and those before it by `prev`, newest first. It stops short of
/// any entry in `stop_at`, or else at the start of the log.
pub fn trace(
    tables: Tables<'_>,
    id: EntryId,
    stop_at: &[EntryId],
    mut found: impl FnMut(Seq),
) -> Result<()> {
    let mut stops = Vec::new();
    for stop in stop_at {
        stops.extend(seq_of(tables, *stop)?);
    }
    let mut next = seq_of(tables, id)?;
    // One pass down the log's index is much quicker than a look-up for each `prev`.
    let mut log = tables.db.prepare_cached(
        "SELECT earlier.seq, earlier.prev
         FROM places AS wanted JOIN places AS earlier USING (log)
         WHERE wanted.seq = ? AND earlier.position <= wanted.position
         ORDER BY earlier.position DESC",
    )?;
    let mut rows = log.query([next])?;
    while let Some(wanted) = next
        && !stops.contains(&wanted)
        && let Some(row) = rows.next()?
    {
        // Any other row is on another branch of a fork.
        let seq: Seq = row.get(0)?;
        if seq == wanted {
            found(seq);
            next = row.get(1)?;
        }
    }
    Ok(())
}

/// The room that the entry `id` is in.
pub fn room_of(tables: Tables<'_>, id: EntryId) -> Result<Option<RoomId>> {
    let sql = concat!(
        "SELECT room_id FROM entries CROSS JOIN places USING (seq) JOIN rooms USING (room) WHERE ",
        has_id!()
    );
    tables.db.first(sql, [id], column)
}
