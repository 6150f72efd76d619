//! What each task waits for, and which entry has ended that wait.
//!
//! "Blocked by" is met once the other task is done or dropped. An input is met once the other task
//! is done, or its output has a value. Neither is met while this profile cannot read the other
//! task.
//!
//! So a row of `dependencies` rests on two rooms, and is brought up to date when either changes.
//! That spares the inbox and the agenda a visit to every task that is waited for.

use anyhow::Result;

use super::projected_room::ProjectedRoom;
use crate::entry::RoomId;
use crate::room::Seq;
use crate::store::db::Tables;
use crate::store::db::sql::Sql;

/// That a task waits for another, by the entry `seq`.
pub struct Dependency {
    pub seq: Seq,
    pub awaited: RoomId,
    /// The output that it waits for, or `None` if it waits until the other is closed.
    pub output: Option<String>,
}

/// Gives the task these `dependencies` in place of those that it had.
pub fn replace(room: ProjectedRoom<'_>, dependencies: Vec<Dependency>) -> Result<()> {
    let ProjectedRoom { tables, number, .. } = room;
    tables.db.run("DELETE FROM dependencies WHERE room = ?", [number])?;
    if dependencies.is_empty() {
        return Ok(());
    }
    for Dependency { seq, awaited, output } in dependencies {
        let sql = "INSERT INTO dependencies (room, seq, awaited_id, output) VALUES (?, ?, ?, ?)";
        tables.db.run(sql, (number, seq, awaited, output))?;
    }
    tables.db.run(&update_where("room = ?"), [number])
}

/// For when the row of the task `awaited` has been written or deleted.
pub fn update_those_on(tables: Tables<'_>, awaited: RoomId) -> Result<()> {
    tables.db.run(&update_where("awaited_id = ?"), [awaited])
}

/// A task has had to wait if the dependency was met after it was set, by either the clocks or the
/// order of arrival.
fn update_where(condition: &str) -> String {
    format!(
        "UPDATE dependencies SET (met_by, freed_at) = (
             SELECT met.seq, iif(met.date >= begun.date OR met.seq > begun.seq, met.date, NULL)
             FROM tasks AS awaited CROSS JOIN places AS met CROSS JOIN places AS begun
             WHERE awaited.room_id = awaited_id AND begun.seq = dependencies.seq
                 AND met.seq = coalesce(
                     (SELECT seq FROM fields WHERE room = awaited.room
                          AND slot = 'output/' || output AND change ->> 'value' != ''),
                     (SELECT seq FROM fields WHERE room = awaited.room AND slot = 'status'
                          AND (status = 'done' OR status = 'dropped' AND output IS NULL))))
         WHERE {condition}"
    )
}
