//! When the user has written anything, which says since when they have been away.
//!
//! The logs cannot tell that, since a node also writes by itself. Times are kept in quarters of an
//! hour, so that most writes add nothing here, and so that midnight falls between two in every
//! zone.

use anyhow::Result;

use crate::store::db::Tables;
use crate::store::db::sql::{Sql, column};

const QUARTER_HOUR: i64 = 15 * 60 * 1000;
/// Of a longer catch-up only the end is looked at for old entries.
const MOST_ARRIVALS: i64 = 10_000;

pub fn note(tables: Tables<'_>, date: i64) -> Result<()> {
    let sql = "INSERT OR IGNORE INTO writing_times SELECT ?, coalesce(max(seq), 0) FROM entries";
    tables.db.run(sql, [date / QUARTER_HOUR])
}

/// The last such time before `midnight`.
pub fn last_before(tables: Tables<'_>, midnight: i64) -> Result<Option<i64>> {
    let sql = "SELECT max(quarter) FROM writing_times WHERE quarter < ?";
    let quarter: Option<i64> = tables.db.one(sql, [midnight / QUARTER_HOUR], column)?;
    Ok(quarter.map(|quarter| quarter * QUARTER_HOUR))
}

/// The earliest date, from `earliest` on, of what has come into a view since the user first wrote
/// after `midnight`. It is before `midnight` if someone has worked offline.
pub fn oldest_arrival(tables: Tables<'_>, midnight: i64, earliest: i64) -> Result<Option<i64>> {
    let sql =
        "SELECT min(date) FROM places CROSS JOIN view USING (room, time, step, date, id, seq, log)
               WHERE seq > max((SELECT min(last_seq) FROM writing_times WHERE quarter >= ?1),
                               (SELECT max(seq) FROM entries) - ?2)
                   AND date >= ?3";
    tables.db.one(sql, (midnight / QUARTER_HOUR, MOST_ARRIVALS, earliest), column)
}
