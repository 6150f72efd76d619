//! Opening the database, and running transactions in it.
//!
//! It is in WAL mode, so other processes can read it while the node writes. Each write is one
//! transaction, which happens whole or not at all.

use anyhow::Result;
use rusqlite::config::DbConfig;
use rusqlite::{Connection, Transaction, TransactionBehavior};

use super::bulk::{self, BulkMode};
use super::cache::Cache;
use super::connect;
use super::end_mark::{self, EndMark};
use super::files::StoreFiles;
use super::sql::Sql;
use super::tables::Tables;
use crate::entry::Identity;

const STATEMENTS_CACHED: usize = 128;

/// When a commit counts as done.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Durability {
    /// Once it is on the disk: for what exists nowhere else.
    Synced,
    /// Once the operating system has it: for what a peer can send again after a power cut.
    Buffered,
}

/// A connection, and what is kept beside it.
pub struct Database {
    /// This has a second connection, and is declared first so that it is dropped first. The last
    /// connection to close is the one that copies the journal into the database and removes it.
    bulk_mode: Option<BulkMode>,
    connection: Connection,
    /// Only the profile's own store has one. It is dropped once the connection has been closed.
    end_mark: Option<EndMark>,
    identity: Identity,
    cache: Cache,
    /// What the connection is set to, once it has been set.
    durability: Option<Durability>,
}

impl Database {
    /// Opens a profile's store, unless that must first be written anew.
    pub fn open(files: &StoreFiles, identity: Identity) -> Result<Option<Self>> {
        let Some(connection) = connect::current(files)? else { return Ok(None) };
        connection.execute_batch("PRAGMA journal_mode = WAL; PRAGMA fullfsync = ON")?;
        connection.execute_batch(bulk::NORMAL_SETTINGS)?;
        let mut database = Self::new(connection, identity)?;
        database.end_mark = Some(EndMark::new(files.clone()));
        Ok(Some(database))
    }

    pub fn new(connection: Connection, identity: Identity) -> Result<Self> {
        connection.set_prepared_statement_cache_capacity(STATEMENTS_CACHED);
        // Otherwise a statement is compiled anew whenever its limit is bound.
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true)?;
        Ok(Self {
            bulk_mode: None,
            connection,
            end_mark: None,
            identity,
            cache: Cache::default(),
            durability: None,
        })
    }

    #[cfg(test)]
    pub fn set_identity(&mut self, identity: Identity) {
        self.identity = identity;
        self.cache = Cache::default();
    }

    pub fn tables(&self) -> Tables<'_> {
        Tables::new(&self.connection, &self.identity, &self.cache)
    }

    /// Runs `work` in a transaction, which is rolled back if anything fails.
    pub fn commit<T>(
        &mut self,
        durability: Durability,
        work: impl FnOnce(Tables<'_>) -> Result<T>,
    ) -> Result<T> {
        let was_sharing_reads = self.is_in_transaction();
        let outcome = self.run_transaction(durability, work);
        if outcome.is_err() {
            // It may hold what has just been rolled back.
            self.cache.forget_all();
        } else if was_sharing_reads {
            self.begin_shared_read();
        }
        outcome
    }

    fn run_transaction<T>(
        &mut self,
        durability: Durability,
        work: impl FnOnce(Tables<'_>) -> Result<T>,
    ) -> Result<T> {
        self.end_shared_read()?;
        self.set_durability(durability)?;
        let transaction =
            self.connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
        let tables = Tables::new(&transaction, &self.identity, &self.cache);
        let (Durability::Synced, Some(mark)) = (durability, &mut self.end_mark) else {
            let outcome = work(tables)?;
            transaction.commit()?;
            return Ok(outcome);
        };
        let start = end_mark::end_of(&transaction)?;
        let outcome = work(tables)?;
        let end = end_mark::raise(&transaction, start)?;
        transaction.commit()?;
        mark.write(end);
        Ok(outcome)
    }

    fn set_durability(&mut self, durability: Durability) -> Result<()> {
        if self.durability != Some(durability) {
            self.connection.execute_batch(match durability {
                Durability::Synced => "PRAGMA synchronous = FULL",
                Durability::Buffered => "PRAGMA synchronous = NORMAL",
            })?;
            self.durability = Some(durability);
        }
        Ok(())
    }

    /// Begins a transaction that is rolled back when it is dropped.
    pub fn begin_uncommitted(&self) -> Result<Transaction<'_>> {
        Ok(self.connection.unchecked_transaction()?)
    }

    /// Begins a transaction for all reads to share. A commit ends it, and begins the next.
    pub fn begin_shared_read(&self) {
        if !self.is_in_transaction() {
            // A failure does no harm, since reads work without it too.
            _ = self.connection.run("BEGIN", []);
        }
    }

    fn end_shared_read(&self) -> Result<()> {
        if self.is_in_transaction() {
            self.connection.run("ROLLBACK", [])?;
        }
        Ok(())
    }

    pub fn is_in_transaction(&self) -> bool {
        !self.connection.is_autocommit()
    }

    pub fn begin_bulk_mode(&mut self) -> Result<()> {
        if self.bulk_mode.is_none() {
            self.bulk_mode = BulkMode::begin(&self.connection)?;
        }
        Ok(())
    }

    pub fn end_bulk_mode(&mut self) -> Result<()> {
        let Some(bulk_mode) = self.bulk_mode.take() else { return Ok(()) };
        drop(bulk_mode);
        // An open transaction would keep the journal from being emptied.
        self.end_shared_read()?;
        bulk::restore_normal_settings(&self.connection)
    }
}
