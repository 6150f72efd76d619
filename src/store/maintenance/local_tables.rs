//! Copying the tables that are the only copy of what they hold, other than the entries.

use anyhow::Result;
use rusqlite::types::Value;
use rusqlite::{Connection, ErrorCode, params_from_iter};

use super::audit::integrity_faults;
use crate::store::db::sql::{Sql, column};

/// Fills each table that `target` has, other than `entries`, from the same one in `source`. Gives
/// the names of those that are damaged there, and that stay as they are in a new store.
pub fn copy(source: &Connection, target: &Connection) -> Result<Vec<String>> {
    let sql = "SELECT name FROM sqlite_schema WHERE type = 'table' AND name != 'entries'";
    let tables: Vec<String> = target.all(sql, [], column)?;
    let mut lost = Vec::new();
    for table in tables {
        target.execute_batch("SAVEPOINT copy")?;
        if !integrity_faults(source, &table).is_empty() || !copy_rows(source, target, &table)? {
            target.execute_batch("ROLLBACK TO copy")?;
            lost.push(table);
        }
        target.execute_batch("RELEASE copy")?;
    }
    Ok(lost)
}

/// Returns whether all rows could be read, and fitted the table.
fn copy_rows(source: &Connection, target: &Connection, table: &str) -> Result<bool> {
    let select = format!("SELECT * FROM {table}");
    let columns = target.prepare(&select)?.column_count();
    let placeholders = vec!["?"; columns].join(", ");
    let mut insert = target.prepare(&format!("INSERT INTO {table} VALUES ({placeholders})"))?;
    target.execute(&format!("DELETE FROM {table}"), [])?;

    let Ok(mut statement) = source.prepare(&select) else { return Ok(false) };
    let read = |row: &rusqlite::Row<'_>| (0..columns).map(|column| row.get(column)).collect();
    for values in statement.query_map([], read)? {
        let Ok::<Vec<Value>, _>(values) = values else { return Ok(false) };
        if let Err(error) = insert.execute(params_from_iter(values)) {
            return match error.sqlite_error_code() {
                Some(ErrorCode::ConstraintViolation | ErrorCode::TypeMismatch) => Ok(false),
                _ => Err(error.into()),
            };
        }
    }
    Ok(true)
}

/// Drops what these tables say of entries that the store does not have, whose numbers will be given
/// to others.
pub fn forget_lost_entries(db: &Connection) -> Result<()> {
    db.execute_batch(
        "DELETE FROM feed WHERE seq NOT IN (SELECT seq FROM entries);
         DELETE FROM seen WHERE seq NOT IN (SELECT seq FROM entries);
         DELETE FROM inbox WHERE seq NOT IN (SELECT seq FROM entries);
         UPDATE inbox SET cleared_at = min(cleared_at, (SELECT max(seq) FROM entries));
         UPDATE writing_times
             SET last_seq = min(last_seq, (SELECT coalesce(max(seq), 0) FROM entries));
         UPDATE reads SET up_to = min(up_to, (SELECT coalesce(max(seq), 0) FROM entries));
         UPDATE progress
             SET delivered = min(delivered, (SELECT coalesce(max(seq), 0) FROM entries))",
    )?;
    Ok(())
}
