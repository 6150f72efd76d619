//! Which tasks wait for which, as a graph.

use anyhow::Result;

use crate::room::DependencyGraph;
use crate::store::db::Tables;
use crate::store::db::sql::{Sql, pair};

/// What the tasks that are still to be done wait for now.
pub fn unmet(tables: Tables<'_>) -> Result<DependencyGraph> {
    graph(tables, "met_by IS NULL AND closed IS NULL")
}

/// Also what they would wait for again if a closed task were opened.
pub fn possible(tables: Tables<'_>) -> Result<DependencyGraph> {
    graph(tables, "output IS NULL OR met_by IS NULL")
}

fn graph(tables: Tables<'_>, condition: &str) -> Result<DependencyGraph> {
    let sql = format!(
        "SELECT DISTINCT room_id, awaited_id FROM dependencies CROSS JOIN tasks USING (room)
         WHERE {condition}"
    );
    let edges: Vec<_> = tables.db.all(&sql, [], pair)?;
    let mut graph = DependencyGraph::default();
    for (task, awaited) in edges {
        graph.add(task, awaited);
    }
    Ok(graph)
}
