//! SQLite: the logs, which are the truth, and the indexes that are derived from them.

mod access;
mod admitter;
mod audit;
mod bulk;
mod chores;
mod dump;
mod entries;
#[cfg(test)]
pub mod fixture;
mod folds;
mod lists;
mod marks;
mod members;
mod news;
mod placing;
mod profile;
mod reading;
mod removals;
mod replica;
mod room;
mod schema;
mod search;
mod sql;
mod tables;
#[cfg(test)]
mod tests;
mod tree;
mod writer;

use std::fs::OpenOptions;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use rusqlite::config::DbConfig;
use rusqlite::{Connection, TransactionBehavior};

pub use marks::Mark;
pub use news::Unread;
pub use placing::NewTask;
pub use profile::{Lock, Profile};
pub use room::{Anchor, Filter, Room, Stored};
pub use search::Wanted;
pub use tables::Changes;
pub use tree::{Scope, TaskRow};
pub use writer::Writer;

use crate::entry::{Identity, RoomId};
use crate::failure::Failure;
use crate::limits;
use crate::room::Names;
use sql::Sql;
use tables::{Cache, Tables};

/// When a commit counts as done.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Durability {
    /// Once it is on the disk: for what exists nowhere else.
    Synced,
    /// Once the operating system has it: for what a peer can send again after a power cut.
    Buffered,
}

/// The database of one profile.
pub struct Store {
    /// It ends before `db`, which as the last connection folds the journal in.
    bulk: Option<bulk::Checkpointer>,
    db: Connection,
    cache: Cache,
    /// The most bytes of entries that are kept of rooms which this profile cannot read.
    pub carry_quota: u64,
    /// How many bytes were carried when the quota refused an entry.
    full_at: Option<u64>,
    durability: Option<Durability>,
}

impl Store {
    /// Opens the store at `path`, creating or migrating it as needed.
    pub fn open(path: &Path, identity: Identity) -> Result<Self> {
        Self::connect(path, identity)
            .with_context(|| format!("cannot open the store {}", path.display()))
    }

    fn connect(path: &Path, identity: Identity) -> Result<Self> {
        // SQLite would create the file readable by all, and gives its side files the same mode.
        if !path.exists() {
            OpenOptions::new().append(true).create(true).mode(0o600).open(path)?;
        }
        let has_journal = path.with_extension("db-wal").exists();
        let db = Connection::open(path)?;
        db.busy_timeout(Duration::from_secs(10))?;
        let version = schema::version(&db)?;
        if version > schema::VERSION {
            // Closing would fold a journal into the file, which is not this version's to do.
            db.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, has_journal)?;
            bail!(Failure::new(
                format!(
                    "a newer taskchat wrote it (schema version {version}; this one knows up to {})",
                    schema::VERSION
                ),
                "upgrade taskchat; the store has not been touched",
            ));
        }
        db.execute_batch("PRAGMA journal_mode = WAL; PRAGMA fullfsync = ON")?;
        db.execute_batch(bulk::AT_REST)?;
        Self::prepare(db, identity)
    }

    /// An empty store that lives in memory, spills into a temporary file, and ends with its value.
    pub fn scratch(identity: Identity) -> Result<Self> {
        Self::prepare(Connection::open("")?, identity)
    }

    /// Like [`Self::scratch`], and quicker where it stays small.
    #[cfg(any(test, feature = "fuzzing"))]
    pub fn in_memory(identity: Identity) -> Result<Self> {
        Self::prepare(Connection::open_in_memory()?, identity)
    }

    fn prepare(mut db: Connection, identity: Identity) -> Result<Self> {
        db.set_prepared_statement_cache_capacity(128);
        // Otherwise a statement is compiled anew whenever its limit is bound.
        db.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true)?;
        let cache = Cache::new(identity);
        schema::migrate(&mut db, &cache)?;
        Ok(Self {
            db,
            cache,
            carry_quota: limits::CARRIED_BYTES as u64,
            full_at: None,
            bulk: None,
            durability: None,
        })
    }

    fn tables(&self) -> Tables<'_> {
        Tables { db: &self.db, cache: &self.cache }
    }

    pub fn identity(&self) -> &Identity {
        &self.cache.identity
    }

    /// A handle that reaches only the room `id`, if this profile can read it.
    pub fn room(&self, id: RoomId) -> Result<Option<Room<'_>>> {
        Room::find(self.tables(), id)
    }

    pub fn names(&self) -> Result<Arc<Names>> {
        self.tables().names()
    }

    /// Makes the indexes again from the logs.
    pub fn rebuild(&mut self) -> Result<()> {
        self.commit(Durability::Synced, |tables| tables.rebuild())
    }

    /// What has changed since the last call.
    pub fn take_changes(&mut self) -> Changes {
        self.cache.changes.take()
    }

    /// Lets all reads share one transaction, since taking its lock costs more than most queries.
    /// Only the holder of [`Lock::Store`] may, who can miss no write by it.
    pub fn keep_reading(&self) {
        if self.db.is_autocommit() {
            // Reads work without it too.
            _ = self.db.run("BEGIN", []);
        }
    }

    fn stop_reading(&self) -> Result<()> {
        if self.db.is_autocommit() { Ok(()) } else { self.db.run("ROLLBACK", []) }
    }

    fn commit<T>(
        &mut self,
        durability: Durability,
        work: impl FnOnce(Tables<'_>) -> Result<T>,
    ) -> Result<T> {
        let was_reading = !self.db.is_autocommit();
        let attempt = || -> Result<T> {
            self.stop_reading()?;
            if self.durability != Some(durability) {
                self.db.execute_batch(match durability {
                    Durability::Synced => "PRAGMA synchronous = FULL",
                    Durability::Buffered => "PRAGMA synchronous = NORMAL",
                })?;
                self.durability = Some(durability);
            }
            let tx = self.db.transaction_with_behavior(TransactionBehavior::Immediate)?;
            let outcome = work(Tables { db: &tx, cache: &self.cache })?;
            tx.commit()?;
            Ok(outcome)
        };
        let outcome = attempt().inspect_err(|_| self.cache.forget())?;
        if was_reading {
            self.keep_reading();
        }
        // Joining a room that was carried makes space.
        if let Some(full_at) = self.full_at
            && self.tables().carried_bytes()? < full_at
        {
            self.full_at = None;
            self.cache.changes.get_mut().has_wants = true;
        }
        Ok(outcome)
    }
}
