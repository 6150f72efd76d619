//! The journal and the cache, at rest and while a catch-up or an import pours entries in.

use std::thread::{self, JoinHandle};
use std::time::Duration;

use anyhow::Result;
use crossbeam_channel::{RecvTimeoutError, Sender};
use rusqlite::Connection;

use super::Store;

/// The journal is kept short, since syncing blocks that it has already is quicker than adding some.
pub const AT_REST: &str = "PRAGMA cache_size = -2000; PRAGMA wal_autocheckpoint = 250;
                           PRAGMA journal_size_limit = 2000000";
/// Ids are random, so many entries touch their index all over, and it should be in memory.
const IN_BULK: &str = "PRAGMA cache_size = -16000; PRAGMA wal_autocheckpoint = 40000";
const CHECKPOINT_PAUSE: Duration = Duration::from_millis(400);

/// A thread that copies the journal into the database until this is dropped, so that the writer
/// hardly waits for the disk when its own turn comes.
pub struct Checkpointer(Option<(Sender<()>, JoinHandle<()>)>);

impl Checkpointer {
    /// Without it all is slower, and no less safe.
    fn start(path: &str) -> Self {
        let (tx, rx) = crossbeam_channel::bounded(0);
        let thread = Connection::open(path).ok().and_then(|db| {
            let copy = move || {
                while rx.recv_timeout(CHECKPOINT_PAUSE) == Err(RecvTimeoutError::Timeout) {
                    _ = db.execute_batch("PRAGMA checkpoint_fullfsync = ON; PRAGMA wal_checkpoint");
                }
            };
            thread::Builder::new().name("checkpoint".to_owned()).spawn(copy).ok()
        });
        Self(thread.map(|thread| (tx, thread)))
    }
}

impl Drop for Checkpointer {
    fn drop(&mut self) {
        if let Some((tx, thread)) = self.0.take() {
            drop(tx);
            _ = thread.join();
        }
    }
}

impl Store {
    pub(super) fn prepare_for_bulk(&mut self) -> Result<()> {
        if let Some(path) = self.db.path().filter(|path| !path.is_empty() && self.bulk.is_none()) {
            self.db.execute_batch(IN_BULK)?;
            self.bulk = Some(Checkpointer::start(path));
        }
        Ok(())
    }

    /// Gives back the memory and the disk that a catch-up has needed.
    pub fn relax(&mut self) -> Result<()> {
        if self.bulk.take().is_some() {
            self.stop_reading()?;
            self.db.execute_batch(AT_REST)?;
            self.db.execute_batch("PRAGMA shrink_memory; PRAGMA wal_checkpoint")?;
        }
        Ok(())
    }
}
