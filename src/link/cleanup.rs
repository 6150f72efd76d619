//! Work that links must finish before the process exits.
//!
//! The system closes a process's sockets, but it does not end a command, withdraw an announcement or
//! give a TURN server its port back. A link that has such a thing holds a [`PendingCleanup`], and a
//! node that stops waits until none is left. The node no longer answers its links by then, so the
//! cleaning up must need nothing from it.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

#[derive(Default)]
pub struct Cleanups {
    pending: Mutex<usize>,
    changed: Condvar,
}

impl Cleanups {
    pub fn add(self: &Arc<Self>) -> PendingCleanup {
        *self.pending() += 1;
        PendingCleanup(Arc::clone(self))
    }

    /// Waits up to `timeout` until no cleanup is pending.
    pub fn wait(&self, timeout: Duration) {
        drop(self.changed.wait_timeout_while(self.pending(), timeout, |pending| *pending > 0));
    }

    fn pending(&self) -> MutexGuard<'_, usize> {
        self.pending.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// It is dropped when the cleaning up is done.
pub struct PendingCleanup(Arc<Cleanups>);

impl Drop for PendingCleanup {
    fn drop(&mut self) {
        *self.0.pending() -= 1;
        self.0.changed.notify_all();
    }
}
