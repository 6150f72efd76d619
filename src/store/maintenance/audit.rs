//! Checking a store, for `taskchat verify`.
//!
//! Every entry is verified as if it came from a stranger, and replayed into a temporary database.
//! If the logs are sound, each derived table must then be the same in both, row for row.

use anyhow::Result;
use rusqlite::types::Value;
use rusqlite::{Connection, Row, Rows};

use super::migration::migrate;
use crate::entry::{EntryId, Verified};
use crate::room::Admission;
use crate::store::db::schema::{self, DerivedTable};
use crate::store::db::sql::{Sql, column};
use crate::store::db::{Database, Tables};
use crate::store::log::admitter::Admitter;
use crate::store::log::lookup;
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
pub fn audit(stored: Tables<'_>, on_entry: impl Fn()) -> Result<Audit> {
    let scratch = Database::temporary(stored.identity().clone())?;
    let replayed = scratch.tables();
    migrate(replayed)?;
    let _transaction = scratch.begin_uncommitted()?;
    let mut audit =
        Audit { log_faults: integrity_faults(stored.db, "entries")?, ..Audit::default() };

    let mut statement = stored.db.prepare("SELECT seq, id, json FROM entries ORDER BY seq")?;
    let mut rows = statement.query([])?;
    let mut admitter = Admitter::new(replayed)?;
    while let Some(row) = rows.next()? {
        audit.entries += 1;
        on_entry();
        audit.log_faults.extend(replay_entry(row, replayed, &mut admitter)?);
    }

    // Derived tables can only be judged against sound logs.
    if audit.log_faults.is_empty() {
        admitter.finish()?;
        projection::project_all(replayed)?;
        audit.index_faults = index_faults(stored.db, replayed.db)?;
    }
    Ok(audit)
}

/// Admits the entry in `row` under the number that it has, or else says what is wrong with it.
fn replay_entry(
    row: &Row<'_>,
    replayed: Tables<'_>,
    admitter: &mut Admitter<'_>,
) -> Result<Option<String>> {
    let id: EntryId = row.get(1)?;
    let fault = match Verified::parse(row.get_ref(2)?.as_bytes()?) {
        Err(invalid) => invalid.to_string(),
        Ok(entry) if entry.id() != id => "it is stored under another entry's id".to_owned(),
        Ok(_) if lookup::seq_of(replayed, id)?.is_some() => "it is stored twice".to_owned(),
        Ok(entry) => match admitter.admit_as(&entry, row.get(0)?)? {
            Admission::New(_) | Admission::Known(_) | Admission::Unkept => return Ok(None),
            Admission::Lacks(lacking) => format!("it refs {lacking}, which is missing or damaged"),
            Admission::Refused(invalid) => invalid.to_string(),
        },
    };
    Ok(Some(format!("entry {id}: {fault}")))
}

fn index_faults(stored: &Connection, replayed: &Connection) -> Result<Vec<String>> {
    let mut faults = Vec::new();
    for table in schema::derived_tables() {
        let name = table.name;
        match has_same_rows(stored, replayed, table) {
            Ok(true) => faults.extend(integrity_faults(stored, name)?),
            Ok(false) => faults.push(format!("index {name} differs from the logs")),
            Err(error) => faults.push(format!("index {name}: {error}")),
        }
    }
    Ok(faults)
}

/// SQLite's own check of a table and its b-trees.
fn integrity_faults(db: &Connection, table: &str) -> Result<Vec<String>> {
    let mut report: Vec<String> =
        db.all(&format!("PRAGMA integrity_check({table})"), [], column)?;
    report.retain(|line| line != "ok");
    Ok(report)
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
