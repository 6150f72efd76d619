//! How tasks hang together.
//!
//! The table `parents` has the parents that each task *names*, and those are what removals and
//! keys go by. The tree that is *shown* has fewer edges: none to a private parent that has not
//! named the task in turn, and none that would close a cycle.

use std::collections::HashSet;
use std::sync::Arc;

use anyhow::Result;

use super::access::access_to;
use crate::entry::{EntryId, RoomId};
use crate::room::{self, Edge, Lineage, TaskMove};
use crate::store::db::Tables;
use crate::store::db::sql::{Json, Sql, column, pair};

/// Joins the task `child` to each `parent` that it is shown under. Anyone may put a task under an
/// open one, but a private one must have named it. The `+` keeps SQLite to the index on `child_id`.
pub const SHOWN_PARENTS: &str = "parents JOIN tasks AS parent ON parent.room_id = parent_id
    WHERE parents.room = child.room AND (parent.standing = 'open' OR parent.standing != 'left'
        AND EXISTS (SELECT 1 FROM subtasks
                    WHERE child_id = child.room_id AND +room = parent.room))";

/// Empty for a room that is not a task that this profile can read.
pub fn lineage(tables: Tables<'_>, room: RoomId) -> Result<Lineage> {
    let sql = "SELECT id, move FROM rooms JOIN moves USING (room) JOIN places USING (seq, room)
               WHERE room_id = ? ORDER BY time, step, date, id";
    let moves: Vec<(EntryId, Json<TaskMove>)> = tables.db.all(sql, [room], pair)?;
    let access = access_to(tables, room)?;
    let Some(creation) = access.creation() else { return Ok(Lineage::default()) };
    let mut lineage = Lineage::new(creation);
    for (id, Json(task_move)) in moves {
        lineage.apply(id, task_move);
    }
    Ok(lineage)
}

/// The tasks that name `room` as a parent.
pub fn children(tables: Tables<'_>, room: RoomId) -> Result<Vec<RoomId>> {
    let sql = "SELECT room_id FROM parents JOIN rooms USING (room) WHERE parent_id = ?";
    tables.db.all(sql, [room], column)
}

/// `room` and every task above it, each once.
pub fn with_ancestors(tables: Tables<'_>, room: RoomId) -> Result<Vec<RoomId>> {
    let sql = "WITH RECURSIVE above (room_id) AS (
                   VALUES (?)
                   UNION SELECT parent_id FROM above
                       JOIN rooms USING (room_id) JOIN parents USING (room))
               SELECT room_id FROM above";
    tables.db.all(sql, [room], column)
}

/// The edges that are not shown. Of those in a cycle, the one that was made last gives way.
pub fn closing_edges(tables: Tables<'_>) -> Result<Arc<HashSet<Edge>>> {
    tables.cache.closing_edges(|| Ok(room::closing_edges(&edges_above_moves(tables)?)))
}

/// Only a move can close a cycle, so only these edges can be in one. They come oldest first, by
/// the time of the child's last move or else of its creation.
fn edges_above_moves(tables: Tables<'_>) -> Result<Vec<Edge>> {
    let sql = format!(
        "WITH RECURSIVE above (room) AS (
             SELECT room FROM moves
             UNION SELECT tasks.room FROM above
                 JOIN parents USING (room) JOIN tasks ON room_id = parent_id)
         SELECT room_id,
             (SELECT json_group_array(parent_id ORDER BY parent_id) FROM {SHOWN_PARENTS})
         FROM above CROSS JOIN tasks AS child USING (room)
         ORDER BY coalesce((SELECT max(places.time) FROM moves JOIN places USING (seq)
                            WHERE moves.room = child.room), time), room_id"
    );
    let tasks: Vec<(RoomId, Json<Vec<RoomId>>)> = tables.db.all(&sql, [], pair)?;
    let mut edges = Vec::new();
    for (child, Json(parents)) in tasks {
        edges.extend(parents.into_iter().map(|parent| Edge { child, parent }));
    }
    Ok(edges)
}
