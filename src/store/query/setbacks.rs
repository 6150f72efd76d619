//! The tasks that this profile has been put out of, or has written in to no avail.

use std::collections::HashMap;

use anyhow::Result;

use crate::entry::RoomId;
use crate::store::db::Tables;
use crate::store::db::sql::Sql;

/// How much of what this profile wrote in one task does not count there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct UndeliveredCount {
    pub texts: u64,
    /// Edits, reactions, changes to the task's fields and the like.
    pub changes: u64,
}

/// Only the tasks that have any.
pub fn undelivered_counts(tables: Tables<'_>) -> Result<HashMap<RoomId, UndeliveredCount>> {
    let sql = "SELECT room_id, sum(is_text), sum(NOT is_text)
               FROM undelivered CROSS JOIN rooms USING (room) GROUP BY undelivered.room";
    tables.db.all(sql, [], |row| {
        let (room, texts, changes) = row.try_into()?;
        Ok((room, UndeliveredCount { texts, changes }))
    })
}

/// The tasks with anything undelivered, and those where a removal has put this profile out or has
/// voided its join or its code.
pub fn tasks(tables: Tables<'_>) -> Result<Vec<RoomId>> {
    let sql = "SELECT room_id FROM tasks WHERE standing IN ('removed', 'void')
               UNION SELECT room_id FROM tickets WHERE is_void
               UNION SELECT room_id FROM undelivered CROSS JOIN rooms USING (room)";
    tables.db.all(sql, [], |row| row.get(0))
}
