//! Bringing an empty or older store to this version of the schema.

use anyhow::Result;
use rusqlite::{Transaction, TransactionBehavior};

use super::rebuild::rebuild;
use crate::store::db::{Tables, schema};

pub fn migrate(tables: Tables<'_>) -> Result<()> {
    apply_migrations(tables, schema::MIGRATIONS)
}

/// Runs the steps that the store has not had, and then a rebuild. That is one transaction, so a
/// failure leaves the store as it was.
pub fn apply_migrations(tables: Tables<'_>, steps: &[&str]) -> Result<()> {
    if schema::version(tables.db)? == steps.len() {
        return Ok(());
    }
    let transaction = Transaction::new_unchecked(tables.db, TransactionBehavior::Immediate)?;
    // Another process may have migrated the store while this one waited for the lock.
    let steps_done = schema::version(&transaction)?;
    for step in steps.iter().skip(steps_done) {
        transaction.execute_batch(step)?;
    }
    rebuild(tables)?;
    transaction.pragma_update(None, "user_version", steps.len())?;
    transaction.commit()?;
    Ok(())
}
