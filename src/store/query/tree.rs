//! How tasks hang together.
//!
//! The table `parents` has the parents that each task *names*, and those are what removals and
//! keys go by. The tree that is *shown* has fewer edges: none to a private parent that has not
//! named the task in turn, and none that would close a cycle.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use anyhow::Result;

use super::access::access_to;
use crate::entry::{AuthorId, EntryId, RoomId};
use crate::room::{self, Edge, Lineage, TaskMove, TreeMemo};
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
    let sql = "SELECT id, author, move
               FROM rooms CROSS JOIN moves USING (room) CROSS JOIN places USING (seq)
                   CROSS JOIN logs USING (log)
               WHERE rooms.room_id = ? ORDER BY time, step, date, id";
    let moves: Vec<(EntryId, AuthorId, Json<TaskMove>)> =
        tables.db.all(sql, [room], |row| row.try_into())?;
    let access = access_to(tables, room)?;
    let Some(creation) = access.creation() else { return Ok(Lineage::default()) };
    let mut lineage = Lineage::new(creation);
    for (id, mover, Json(task_move)) in moves {
        lineage.apply(id, mover, task_move);
    }
    Ok(lineage)
}

/// The tasks that `room` names as its parents, in no particular order.
pub fn parents(tables: Tables<'_>, room: RoomId) -> Result<Vec<RoomId>> {
    let sql = "SELECT parent_id FROM rooms JOIN parents USING (room) WHERE room_id = ?";
    tables.db.all(sql, [room], column)
}

/// The tasks that name `room` as a parent.
pub fn children(tables: Tables<'_>, room: RoomId) -> Result<Vec<RoomId>> {
    let sql = "SELECT room_id FROM parents JOIN rooms USING (room) WHERE parent_id = ?";
    tables.db.all(sql, [room], column)
}

/// `room`, and every task that is shown below it.
pub fn with_descendants(tables: Tables<'_>, room: RoomId) -> Result<HashSet<RoomId>> {
    let sql = format!(
        "SELECT child.room_id FROM parents AS named CROSS JOIN tasks AS child USING (room)
         WHERE named.parent_id = ?1 AND EXISTS (SELECT 1 FROM {SHOWN_PARENTS} AND parent_id = ?1)"
    );
    let closing_edges = closing_edges(tables)?;
    let mut found = HashSet::from([room]);
    let mut to_visit = vec![room];
    while let Some(parent) = to_visit.pop() {
        let children: Vec<RoomId> = tables.db.all(&sql, [parent], column)?;
        for child in children {
            if !closing_edges.contains(&Edge { child, parent }) && found.insert(child) {
                to_visit.push(child);
            }
        }
    }
    Ok(found)
}

/// Whether the private task `parent` has a `subtask` entry for `room` that counts.
pub fn is_announced(tables: Tables<'_>, room: RoomId, parent: RoomId) -> Result<bool> {
    let sql =
        "SELECT EXISTS (SELECT 1 FROM subtasks CROSS JOIN rooms ON rooms.room = +subtasks.room
                              WHERE child_id = ? AND room_id = ?)";
    tables.db.one(sql, (room, parent), column)
}

/// Every task above `room`, each after its own parents, and then `room`.
pub fn with_ancestors(tables: Tables<'_>, room: RoomId) -> Result<Vec<RoomId>> {
    let tasks = room::top_down(room, |task| parents(tables, task))?;
    Ok(tasks.into_iter().map(|(task, _)| task).collect())
}

/// How many tasks there are on the longest way from `room` to the top, both included.
pub fn depth(tables: Tables<'_>, room: RoomId) -> Result<usize> {
    tables.cache.depths.get(room, |task| parents(tables, task), |_, above| Ok(next_level(above)))
}

/// How many tasks there are on the longest way down from `room`, itself included.
pub fn height(tables: Tables<'_>, room: RoomId) -> Result<usize> {
    TreeMemo::default().get(room, |task| children(tables, task), |_, below| Ok(next_level(below)))
}

fn next_level(levels: Vec<usize>) -> usize {
    levels.into_iter().max().unwrap_or(0) + 1
}

/// Those of `tasks` that are private, and for each that is open, the nearest private tasks above it.
pub fn nearest_private(tables: Tables<'_>, tasks: &[RoomId]) -> Result<BTreeSet<RoomId>> {
    let is_private = |task| Ok::<_, anyhow::Error>(access_to(tables, task)?.is_private());
    let parents_if_open =
        |task| if is_private(task)? { Ok(Vec::new()) } else { parents(tables, task) };
    let combine = |task, above: Vec<BTreeSet<RoomId>>| {
        Ok(if is_private(task)? { [task].into() } else { above.into_iter().flatten().collect() })
    };
    let mut found = BTreeSet::new();
    for &task in tasks {
        found.extend(tables.cache.nearest_private.get(task, parents_if_open, combine)?);
    }
    Ok(found)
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
