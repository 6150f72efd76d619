//! Making a store that is empty.

use anyhow::Result;
use rusqlite::Connection;

use crate::entry::Identity;
use crate::store::db::{Database, StoreFiles, connect, schema};

/// Makes a profile's first store. It appears whole or not at all, so an empty file is always damage.
pub fn create(files: &StoreFiles, identity: &Identity) -> Result<()> {
    close_replacement(empty(connect::replacement(files)?, identity.clone())?)?;
    Ok(files.install_replacement()?)
}

/// A database that is gone once it is dropped, on the same disk as `store`.
pub fn scratch(store: &Connection, identity: Identity) -> Result<Database> {
    empty(connect::scratch(store)?, identity)
}

/// Gives all tables to a database that has none.
pub fn empty(connection: Connection, identity: Identity) -> Result<Database> {
    let transaction = connection.unchecked_transaction()?;
    schema::migrate_from(&transaction, 0)?;
    transaction.commit()?;
    Database::new(connection, identity)
}

/// Leaves the file as [`StoreFiles::install_replacement`] needs it.
pub fn close_replacement(database: Database) -> Result<()> {
    Ok(database.tables().db.execute_batch("PRAGMA journal_mode = WAL")?)
}
