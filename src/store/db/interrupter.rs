//! Ending a long transaction from another thread.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rusqlite::{Connection, InterruptHandle};

/// Does nothing except during [`Self::allow_during`], so no short write is ever lost to it.
#[derive(Clone, Default)]
pub struct Interrupter {
    handle: Arc<Mutex<Option<InterruptHandle>>>,
}

impl Interrupter {
    /// Makes the statement that is running fail, which rolls its transaction back.
    pub fn interrupt(&self) {
        if let Some(handle) = &*self.handle() {
            handle.interrupt();
        }
    }

    pub(in crate::store) fn allow_during<T>(&self, db: &Connection, work: impl FnOnce() -> T) -> T {
        *self.handle() = Some(db.get_interrupt_handle());
        let outcome = work();
        *self.handle() = None;
        outcome
    }

    fn handle(&self) -> MutexGuard<'_, Option<InterruptHandle>> {
        self.handle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
