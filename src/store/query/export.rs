//! Reading the whole store, for an export or a snapshot. A store may be larger than memory, so
//! entries are handed out one at a time.

use anyhow::Result;
use rusqlite::Params;

use crate::entry::{AuthorId, RoomId, Verified};
use crate::room::Seq;
use crate::store::db::Tables;
use crate::store::db::sql::{self, Sql, column};
use crate::store::local::marks::HIDDEN_AUTHORS;

/// One author's log of one room.
#[derive(Clone, Copy, Debug)]
pub struct LogRow {
    pub room: RoomId,
    pub author: AuthorId,
    number: Seq,
}

/// Gives the text of every entry, each after its refs.
pub fn each_entry(tables: Tables<'_>, visit: impl FnMut(&str) -> Result<()>) -> Result<()> {
    each_text(tables, "SELECT json FROM entries ORDER BY seq", [], visit)
}

pub fn logs(tables: Tables<'_>) -> Result<Vec<LogRow>> {
    tables.db.all("SELECT room_id, author, log FROM logs ORDER BY room, log", [], |row| {
        let (room, author, number) = row.try_into()?;
        Ok(LogRow { room, author, number })
    })
}

/// Gives the text of every entry in `log`, by position.
pub fn each_entry_of_log(
    tables: Tables<'_>,
    log: &LogRow,
    visit: impl FnMut(&str) -> Result<()>,
) -> Result<()> {
    let sql = "SELECT json FROM places CROSS JOIN entries USING (seq)
               WHERE log = ? ORDER BY position";
    each_text(tables, sql, [log.number], visit)
}

pub fn readable_rooms(tables: Tables<'_>) -> Result<Vec<RoomId>> {
    tables.db.all("SELECT room_id FROM rooms WHERE access != 'carried' ORDER BY room", [], column)
}

/// Gives each entry of `room` that a page of it would leave out.
pub fn each_unshown(
    tables: Tables<'_>,
    room: RoomId,
    mut visit: impl FnMut(Verified) -> Result<()>,
) -> Result<()> {
    let sql = format!(
        "SELECT entries.id, json
         FROM rooms JOIN logs USING (room) CROSS JOIN places USING (log, room)
             CROSS JOIN entries USING (seq)
         WHERE rooms.room_id = ? AND (author IN ({HIDDEN_AUTHORS}) OR NOT EXISTS (SELECT 1 FROM view
             WHERE (view.room, view.time, view.step, view.date, view.id)
                 = (places.room, places.time, places.step, places.date, places.id)))"
    );
    let mut statement = tables.db.prepare_cached(&sql)?;
    for entry in statement.query_map([room], sql::entry)? {
        visit(entry?)?;
    }
    Ok(())
}

fn each_text(
    tables: Tables<'_>,
    sql: &str,
    params: impl Params,
    mut visit: impl FnMut(&str) -> Result<()>,
) -> Result<()> {
    let mut statement = tables.db.prepare_cached(sql)?;
    let mut rows = statement.query(params)?;
    while let Some(row) = rows.next()? {
        visit(row.get_ref(0)?.as_str()?)?;
    }
    Ok(())
}
