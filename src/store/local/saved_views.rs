//! The queries that this profile has saved under a name.

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::store::db::Tables;
use crate::store::db::sql::Sql;

/// A query for tasks with a name. It is local: no entry tells of it.
///
/// Its JSON is one line of `taskchat view list --json`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SavedView {
    /// What it is called. In a query, `view:NAME` stands for it.
    pub name: String,
    /// The query as it was written, so that a date such as `fri` moves with the days.
    pub query: String,
}

impl SavedView {
    /// Gives `query` a `name`.
    pub fn new(name: impl Into<String>, query: impl Into<String>) -> Self {
        Self { name: name.into(), query: query.into() }
    }
}

/// In the order of their names.
pub fn all(tables: Tables<'_>) -> Result<Vec<SavedView>> {
    tables.db.all("SELECT name, query FROM saved_views ORDER BY name", [], |row| {
        Ok(SavedView { name: row.get(0)?, query: row.get(1)? })
    })
}

pub fn save(tables: Tables<'_>, view: &SavedView) -> Result<()> {
    tables.changes().saved_views = true;
    tables.db.run("INSERT OR REPLACE INTO saved_views VALUES (?, ?)", (&view.name, &view.query))
}

pub fn remove(tables: Tables<'_>, name: &str) -> Result<()> {
    tables.changes().saved_views = true;
    tables.db.run("DELETE FROM saved_views WHERE name = ?", [name])
}
