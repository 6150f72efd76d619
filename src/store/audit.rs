//! Checking a store: every entry is verified and replayed, and the indexes must come out the same.

use anyhow::Result;
use rusqlite::types::Value;
use rusqlite::{Connection, Rows};

use super::admitter::Admitter;
use super::schema::{self, Index};
use super::sql::{Sql, column};
use super::{Store, Tables};
use crate::entry::{EntryId, Identity, Verified};
use crate::room::Admission;

/// What a check of the store found.
#[derive(Debug, Default)]
pub struct Audit {
    pub entries: u64,
    /// Damage to the logs, which only a copy from elsewhere can mend.
    pub log_faults: Vec<String>,
    /// Damage to the indexes, which a rebuild mends.
    pub index_faults: Vec<String>,
}

impl Store {
    /// Checks one snapshot of the store and writes nothing, so a node may run meanwhile.
    pub fn audit(&mut self, on_entry: impl Fn()) -> Result<Audit> {
        let snapshot = self.db.transaction()?;
        audit(&snapshot, &self.cache.identity, on_entry)
    }
}

fn audit(db: &Connection, identity: &Identity, on_entry: impl Fn()) -> Result<Audit> {
    let mut scratch = Store::scratch(identity.clone())?;
    let replay = scratch.db.transaction()?;
    let tables = Tables { db: &replay, cache: &scratch.cache };
    let mut audit = Audit { log_faults: integrity_faults(db, "entries")?, ..Audit::default() };

    let mut entries = db.prepare("SELECT seq, id, json FROM entries ORDER BY seq")?;
    let (mut rows, mut admitter) = (entries.query([])?, Admitter::new(tables)?);
    while let Some(row) = rows.next()? {
        audit.entries += 1;
        on_entry();
        let id: EntryId = row.get(1)?;
        let fault = match Verified::parse(row.get_ref(2)?.as_bytes()?) {
            Err(invalid) => invalid.to_string(),
            Ok(entry) if entry.id() != id => "it is stored under another entry's id".to_owned(),
            Ok(_) if tables.seq_of(id)?.is_some() => "it is stored twice".to_owned(),
            Ok(entry) => match admitter.admit_as(&entry, row.get(0)?)? {
                Admission::New(_) | Admission::Known(_) | Admission::Unkept => continue,
                Admission::Lacks(id) => format!("it refs {id}, which is missing or damaged"),
                Admission::Refused(invalid) => invalid.to_string(),
            },
        };
        audit.log_faults.push(format!("entry {id}: {fault}"));
    }

    // Indexes can only be judged against sound logs.
    if audit.log_faults.is_empty() {
        admitter.finish()?;
        tables.read_all()?;
        for index in schema::indexes() {
            match is_same(db, &replay, index) {
                Ok(true) => audit.index_faults.extend(integrity_faults(db, index.name)?),
                Ok(false) => {
                    audit.index_faults.push(format!("index {} differs from the logs", index.name))
                }
                Err(error) => audit.index_faults.push(format!("index {}: {error}", index.name)),
            }
        }
    }
    Ok(audit)
}

/// SQLite's own check of a table and its b-trees.
fn integrity_faults(db: &Connection, table: &str) -> Result<Vec<String>> {
    let findings: Vec<String> = db.all(&format!("PRAGMA integrity_check({table})"), [], column)?;
    Ok(findings.into_iter().filter(|finding| finding != "ok").collect())
}

fn is_same(stored: &Connection, replayed: &Connection, index: &Index) -> Result<bool> {
    let sql = format!("SELECT * FROM {} ORDER BY {}", index.name, index.key);
    let (mut stored, mut replayed) = (stored.prepare(&sql)?, replayed.prepare(&sql)?);
    let (mut stored, mut replayed) = (stored.query([])?, replayed.query([])?);
    loop {
        match (next_row(&mut stored)?, next_row(&mut replayed)?) {
            (None, None) => return Ok(true),
            (stored, replayed) if stored != replayed => return Ok(false),
            _ => {}
        }
    }
}

fn next_row(rows: &mut Rows<'_>) -> rusqlite::Result<Option<Vec<Value>>> {
    let Some(row) = rows.next()? else { return Ok(None) };
    (0..row.as_ref().column_count()).map(|column| row.get(column).map(Some)).collect()
}
