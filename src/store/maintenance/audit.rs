//! Checking a store, for `taskchat verify`.
//!
//! Every entry is verified as if it came from a stranger, and replayed into a scratch database.
//! If the logs are sound, each derived table must then be the same in both, row for row.

use anyhow::Result;
use rusqlite::types::Value;
use rusqlite::{Connection, Rows};

use super::creation;
use super::replay::{Replayed, replay};
use crate::entry::Identity;
use crate::store::db::schema::{self, DerivedTable};
use crate::store::db::sql::{Sql, column};
use crate::store::db::{StoreFiles, Tables, connect, end_mark};
use crate::store::projection;

/// What a check of the store has found.
#[derive(Debug, Default)]
pub struct Audit {
    pub entries: u64,
    /// Damage to the logs, which only a copy from elsewhere can mend.
    pub log_faults: Vec<String>,
    /// Damage to the derived tables, which a rebuild mends.
    pub index_faults: Vec<String>,
}

/// Calls `on_entry` once for each entry, so that progress can be shown.
pub fn audit(stored: &Connection, identity: &Identity, on_entry: impl Fn()) -> Result<Audit> {
    let scratch = creation::scratch(stored, identity.clone())?;
    let replayed = scratch.tables();
    let _transaction = scratch.begin_uncommitted()?;
    let mut audit = Audit { log_faults: integrity_faults(stored, "entries"), ..Audit::default() };
    replay(stored, replayed, |outcome| {
        audit.entries += 1;
        on_entry();
        match outcome {
            Replayed::Sound => {}
            Replayed::Waiting { fault, .. } | Replayed::Damaged { fault } => {
                audit.log_faults.push(fault);
            }
        }
        Ok(())
    })?;

    // Derived tables can only be judged against sound logs.
    if audit.log_faults.is_empty() {
        projection::project_all(replayed)?;
        audit.index_faults = index_faults(stored, replayed.db);
    }
    Ok(audit)
}

/// Like [`audit`], for a store that is known to be damaged, and is read without its checksums.
pub fn audit_damaged(
    files: &StoreFiles,
    identity: &Identity,
    on_entry: impl Fn(),
) -> Result<Audit> {
    let marked_end = end_mark::read(files);
    let stored = connect::unchecked(files)?;
    let _transaction = stored.unchecked_transaction()?;
    let lost_end = end_mark::shortfall(&stored, marked_end)?;
    let mut audit = audit(&stored, identity, on_entry)?;
    audit.log_faults.extend(lost_end.map(|fault| format!("the store: {fault}")));
    Ok(audit)
}

/// Reads every page that is in use, and so checks its checksum.
pub fn has_sound_pages(tables: Tables<'_>) -> Result<bool> {
    Ok(tables.db.one("PRAGMA quick_check(1)", [], column::<String>)? == "ok")
}

fn index_faults(stored: &Connection, replayed: &Connection) -> Vec<String> {
    let mut faults = Vec::new();
    for table in schema::derived_tables() {
        let name = table.name;
        match has_same_rows(stored, replayed, table) {
            Ok(true) => faults.extend(integrity_faults(stored, name)),
            Ok(false) => faults.push(format!("index {name} differs from the logs")),
            Err(error) => faults.push(format!("index {name}: {error}")),
        }
    }
    faults
}

/// SQLite's own check of a table and its b-trees.
pub fn integrity_faults(db: &Connection, table: &str) -> Vec<String> {
    let report: Result<Vec<String>> =
        db.all(&format!("PRAGMA integrity_check({table})"), [], column);
    match report {
        Ok(lines) => lines.into_iter().filter(|line| line != "ok").collect(),
        Err(error) => vec![format!("table {table}: {error}")],
    }
}

fn has_same_rows(stored: &Connection, replayed: &Connection, table: &DerivedTable) -> Result<bool> {
    let sql = format!("SELECT * FROM {} ORDER BY {}", table.name, table.key);
    let mut stored_statement = stored.prepare(&sql)?;
    let mut replayed_statement = replayed.prepare(&sql)?;
    let mut stored_rows = stored_statement.query([])?;
    let mut replayed_rows = replayed_statement.query([])?;
    loop {
        let stored_row = next_values(&mut stored_rows)?;
        if stored_row != next_values(&mut replayed_rows)? {
            return Ok(false);
        }
        if stored_row.is_none() {
            return Ok(true);
        }
    }
}

fn next_values(rows: &mut Rows<'_>) -> rusqlite::Result<Option<Vec<Value>>> {
    let Some(row) = rows.next()? else { return Ok(None) };
    let columns = 0..row.as_ref().column_count();
    let values = columns.map(|column| row.get(column)).collect::<rusqlite::Result<_>>()?;
    Ok(Some(values))
}
