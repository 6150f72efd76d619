//! Bulk mode: SQLite's settings while a catch-up or an import brings entries by the thousand.
//!
//! A node normally keeps little in memory, and keeps its journal short. Both would slow a long run
//! of writes down:
//!
//! - Ids are random, so each batch touches their index all over. In bulk mode the page cache is
//!   eight times as large, so that the index stays in memory.
//! - A *checkpoint* copies the journal into the database and waits for the disk. In bulk mode the
//!   writer lets the journal grow, and a second thread makes checkpoints meanwhile. When the
//!   writer's own turn comes, little is left to copy.
//!
//! A large batch begins bulk mode, and the node ends it once it is idle. It changes only how fast
//! writes are, and never what is safe after a crash.

use std::path::Path;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use anyhow::Result;
use crossbeam_channel::{RecvTimeoutError, Sender};
use rusqlite::Connection;

use super::connect;

/// The journal is kept short, since syncing blocks that it has already is quicker than adding some.
pub const NORMAL_SETTINGS: &str = "PRAGMA cache_size = -2000; PRAGMA wal_autocheckpoint = 250;
                                   PRAGMA journal_size_limit = 2000000";
const BULK_SETTINGS: &str = "PRAGMA cache_size = -16000; PRAGMA wal_autocheckpoint = 40000";
const CHECKPOINT_PAUSE: Duration = Duration::from_millis(400);

/// Makes checkpoints in the background until it is dropped.
pub struct BulkMode {
    /// `None` if the thread could not be started. Writes are then slower, and no less safe.
    checkpointer: Option<Checkpointer>,
}

impl BulkMode {
    /// Gives `None` for a database that has no file, and so no journal.
    pub fn begin(connection: &Connection) -> Result<Option<Self>> {
        let Some(path) = connection.path().filter(|path| !path.is_empty()) else { return Ok(None) };
        connection.execute_batch(BULK_SETTINGS)?;
        Ok(Some(Self { checkpointer: Checkpointer::start(path).ok() }))
    }
}

impl Drop for BulkMode {
    fn drop(&mut self) {
        if let Some(checkpointer) = self.checkpointer.take() {
            checkpointer.stop();
        }
    }
}

/// Gives back the memory and the disk space that bulk mode has taken.
pub fn restore_normal_settings(connection: &Connection) -> Result<()> {
    connection.execute_batch(NORMAL_SETTINGS)?;
    connection.execute_batch("PRAGMA shrink_memory; PRAGMA wal_checkpoint")?;
    Ok(())
}

struct Checkpointer {
    /// Nothing is ever sent. The thread ends when this is dropped.
    keep_running: Sender<()>,
    thread: JoinHandle<()>,
}

impl Checkpointer {
    fn start(path: &str) -> Result<Self> {
        let connection = connect::checked(Path::new(path))?;
        let (keep_running, stop_signal) = crossbeam_channel::bounded(0);
        let thread = thread::Builder::new().name("checkpoint".to_owned()).spawn(move || {
            let checkpoint = "PRAGMA checkpoint_fullfsync = ON; PRAGMA wal_checkpoint";
            while stop_signal.recv_timeout(CHECKPOINT_PAUSE) == Err(RecvTimeoutError::Timeout) {
                // What a failed checkpoint leaves, a later one copies.
                _ = connection.execute_batch(checkpoint);
            }
        })?;
        Ok(Self { keep_running, thread })
    }

    fn stop(self) {
        drop(self.keep_running);
        _ = self.thread.join();
    }
}
