//! What each task waits for, and whether it still does.
//!
//! "Blocked by" is met once the other task is done or dropped. An input is met once the other task
//! is done, or its output has a value. Neither is met while this profile cannot read the other
//! task.

use anyhow::Result;

use crate::room::DependencyGraph;
use crate::store::db::Tables;
use crate::store::db::sql::{Sql, pair};

/// Joins each of `dependencies` to the task that is `awaited`, if that can be read.
pub const AWAITED: &str = "LEFT JOIN tasks AS awaited ON awaited.room_id = awaited_id";

/// For a row of that join, the number of the entry that has met the dependency, or `NULL`.
pub const MET_BY: &str = "coalesce(
    (SELECT seq FROM fields
     WHERE room = awaited.room AND slot = 'output/' || output AND change ->> 'value' != ''),
    iif(awaited.status = 'done' OR awaited.status = 'dropped' AND output IS NULL,
        (SELECT seq FROM fields WHERE room = awaited.room AND slot = 'status'), NULL))";

/// What the tasks that are still to be done wait for now.
pub fn unmet(tables: Tables<'_>) -> Result<DependencyGraph> {
    graph(tables, &format!("task.closed IS NULL AND {MET_BY} IS NULL"))
}

/// Also what they would wait for again if a closed task were opened.
pub fn possible(tables: Tables<'_>) -> Result<DependencyGraph> {
    graph(tables, &format!("output IS NULL OR {MET_BY} IS NULL"))
}

fn graph(tables: Tables<'_>, condition: &str) -> Result<DependencyGraph> {
    let sql = format!(
        "SELECT DISTINCT task.room_id, awaited_id
         FROM dependencies CROSS JOIN tasks AS task USING (room) {AWAITED} WHERE {condition}"
    );
    let edges: Vec<_> = tables.db.all(&sql, [], pair)?;
    let mut graph = DependencyGraph::default();
    for (task, awaited) in edges {
        graph.add(task, awaited);
    }
    Ok(graph)
}
