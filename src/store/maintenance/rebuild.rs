//! Making the derived tables again.

use anyhow::{Result, bail};

use crate::failure::Failure;
use crate::room::Admission;
use crate::store::db::sql::{self, NumberedEntry};
use crate::store::db::{Tables, schema};
use crate::store::log::admitter::Admitter;
use crate::store::projection;

/// Throws the derived tables away, and fills new ones from the entries.
pub fn rebuild(tables: Tables<'_>) -> Result<()> {
    schema::reset_derived_tables(tables.db)?;
    tables.cache.forget_all();

    let mut statement = tables.db.prepare("SELECT id, json, seq FROM entries ORDER BY seq")?;
    let mut rows = statement.query([])?;
    let mut admitter = Admitter::new(tables)?;
    while let Some(row) = rows.next()? {
        let NumberedEntry { seq, entry } = sql::numbered_entry(row)?;
        let admission = admitter.index(&entry, seq)?;
        if admission != Admission::New(seq) {
            let fault = format!("entry {} does not fit the entries before it", entry.id());
            bail!(Failure::damaged_store(&fault));
        }
    }
    admitter.finish()?;
    projection::project_all(tables)
}
