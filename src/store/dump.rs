//! Reading the whole store as it stands at one moment, while a node may go on writing.

use anyhow::Result;

use super::Store;
use super::sql::{self, Sql, column};
use crate::entry::{AuthorId, RoomId, Verified};
use crate::room::Seq;

impl Store {
    /// Runs `work` with no write by anyone else showing in between.
    pub fn at_one_moment<T>(&self, work: impl FnOnce(&Self) -> Result<T>) -> Result<T> {
        let _moment = self.db.unchecked_transaction()?;
        work(self)
    }

    /// Gives the text of every entry, each after its refs.
    pub fn each_entry(&self, visit: impl FnMut(&str) -> Result<()>) -> Result<()> {
        self.each_text("SELECT json FROM entries ORDER BY seq", [], visit)
    }

    /// The room, author and number of every log.
    pub fn all_logs(&self) -> Result<Vec<(RoomId, AuthorId, Seq)>> {
        self.db.all("SELECT room_id, author, log FROM logs ORDER BY room, log", [], |row| {
            row.try_into()
        })
    }

    pub fn each_entry_of_log(&self, log: Seq, visit: impl FnMut(&str) -> Result<()>) -> Result<()> {
        let sql = "SELECT json FROM places CROSS JOIN entries USING (seq)
                   WHERE log = ? ORDER BY position";
        self.each_text(sql, [log], visit)
    }

    pub fn readable_rooms(&self) -> Result<Vec<RoomId>> {
        self.db.all("SELECT room_id FROM rooms WHERE access != 'carried' ORDER BY room", [], column)
    }

    /// Gives each entry of `room` that a page of it would leave out.
    pub fn each_unshown(
        &self,
        room: RoomId,
        mut visit: impl FnMut(Verified) -> Result<()>,
    ) -> Result<()> {
        let sql = format!(
            "SELECT entries.id, json
             FROM rooms JOIN logs USING (room) CROSS JOIN places USING (log, room)
                 CROSS JOIN entries USING (seq)
             WHERE rooms.room_id = ? AND (author IN ({}) OR NOT EXISTS (SELECT 1 FROM view
                 WHERE (view.room, view.time, view.step, view.date, view.id)
                     = (places.room, places.time, places.step, places.date, places.id)))",
            super::marks::HIDDEN
        );
        let mut statement = self.db.prepare_cached(&sql)?;
        statement.query_map([room], sql::entry)?.try_for_each(|entry| visit(entry?))
    }

    fn each_text(
        &self,
        sql: &str,
        params: impl rusqlite::Params,
        mut visit: impl FnMut(&str) -> Result<()>,
    ) -> Result<()> {
        let mut statement = self.db.prepare_cached(sql)?;
        let mut rows = statement.query(params)?;
        while let Some(row) = rows.next()? {
            visit(row.get_ref(0)?.as_str()?)?;
        }
        Ok(())
    }
}
