//! Reading the table of entries in a store that may be damaged in any way.
//!
//! One scan goes as far as it can, since it does not depend on the keys by which SQLite finds a row.
//! Where it fails, the next begins one number further on, until one gets past the damage. An entry
//! keeps its number, unless that is damaged too.

use anyhow::Result;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, Row};

use crate::room::Seq;
use crate::store::db::sql::{Sql, column};

/// How many rows are handed out at once, so that all cores can verify them.
const BATCH_ROWS: usize = 128;
/// No page holds more entries than this.
const ENTRIES_PER_PAGE: u64 = 32;
/// No store has an entry with a higher number.
const MAX_SEQ: Seq = 1 << 31;

pub struct StoredRow {
    pub seq: Seq,
    pub id: Vec<u8>,
    pub json: Vec<u8>,
}

/// Gives `visit` all rows that can be read, with rising numbers. A batch comes with a fault if the
/// table cannot be read behind it. Fails only if `visit` does.
pub fn each_batch(
    source: &Connection,
    mut visit: impl FnMut(&[StoredRow], Option<String>) -> Result<()>,
) -> Result<()> {
    // A file that cannot even give its size has no rows to find.
    let pages: u64 = source.one("PRAGMA page_count", [], column).unwrap_or(0);
    let mut scanner = Scanner::default();
    for attempt in 0..=pages * ENTRIES_PER_PAGE {
        let given_before = scanner.last_given;
        let error = match scanner.scan(source, &mut visit) {
            Ok(()) => break,
            Err(ScanError::Visit(error)) => return Err(error),
            Err(ScanError::Source(error)) => error,
        };
        // One fault stands for all the numbers up to the next row that can be read.
        if attempt == 0 || scanner.last_given > given_before {
            let fault = format!("the entries after number {}: {error}", scanner.last_given);
            visit(&std::mem::take(&mut scanner.batch), Some(fault))?;
        }
        scanner.resume_after += 1;
    }
    visit(&scanner.batch, None)
}

#[derive(thiserror::Error, Debug)]
#[error(transparent)]
enum ScanError {
    Source(#[from] rusqlite::Error),
    Visit(anyhow::Error),
}

#[derive(Default)]
struct Scanner {
    batch: Vec<StoredRow>,
    /// The number that the last row was given.
    last_given: Seq,
    /// The last number in the table that is surely right, or that has been given up.
    resume_after: Seq,
}

impl Scanner {
    fn scan(
        &mut self,
        source: &Connection,
        visit: &mut impl FnMut(&[StoredRow], Option<String>) -> Result<()>,
    ) -> Result<(), ScanError> {
        let sql = "SELECT seq, id, json FROM entries WHERE seq > ? ORDER BY seq";
        let mut statement = source.prepare_cached(sql)?;
        let mut rows = statement.query([self.resume_after])?;
        let mut previous = self.resume_after;
        while let Some(row) = rows.next()? {
            let stored = row.get(0).ok().filter(|seq| *seq <= MAX_SEQ).unwrap_or(0);
            if stored == previous + 1 {
                self.resume_after = self.resume_after.max(stored);
            }
            previous = stored;
            self.last_given = stored.max(self.last_given + 1);
            let row = StoredRow { seq: self.last_given, id: bytes(row, 1)?, json: bytes(row, 2)? };
            self.batch.push(row);
            if self.batch.len() == BATCH_ROWS {
                visit(&self.batch, None).map_err(ScanError::Visit)?;
                self.batch.clear();
            }
        }
        Ok(())
    }
}

/// Damage can change a value's type, and it is then judged like any other wrong value.
fn bytes(row: &Row<'_>, column: usize) -> rusqlite::Result<Vec<u8>> {
    Ok(match row.get_ref(column)? {
        ValueRef::Text(bytes) | ValueRef::Blob(bytes) => bytes.to_vec(),
        ValueRef::Null | ValueRef::Integer(_) | ValueRef::Real(_) => Vec::new(),
    })
}
