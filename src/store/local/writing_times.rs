//! When the user has written anything, which says since when they have been away.
//!
//! The logs cannot tell that, since a node also writes by itself. Times are kept in quarters of an
//! hour, so that most writes add nothing here, and so that midnight falls between two in every zone.

use anyhow::Result;

use crate::store::db::Tables;
use crate::store::db::sql::{Sql, column};

const QUARTER_HOUR: i64 = 15 * 60 * 1000;

pub fn note(tables: Tables<'_>, date: i64) -> Result<()> {
    tables.db.run("INSERT OR IGNORE INTO writing_times VALUES (?)", [date / QUARTER_HOUR])
}

/// The last such time before `midnight`.
pub fn last_before(tables: Tables<'_>, midnight: i64) -> Result<Option<i64>> {
    let sql = "SELECT max(quarter) FROM writing_times WHERE quarter < ?";
    let quarter: Option<i64> = tables.db.one(sql, [midnight / QUARTER_HOUR], column)?;
    Ok(quarter.map(|quarter| quarter * QUARTER_HOUR))
}
