//! When to write the search index: only while the node is idle, and in slices, so that it never
//! delays a message.

use std::time::{Duration, Instant};

use anyhow::Result;

use crate::store::Store;

/// How long the node must have been quiet.
const QUIET_TIME: Duration = Duration::from_millis(500);
/// Few enough entries that a job which comes meanwhile hardly waits.
const SLICE_ENTRIES: usize = 128;

pub struct Indexer {
    /// `None` while the index is up to date.
    due: Option<Instant>,
}

impl Indexer {
    /// The index may be behind from an earlier run.
    pub fn new(now: Instant) -> Self {
        Self { due: Some(now + QUIET_TIME) }
    }

    pub fn due(&self) -> Option<Instant> {
        self.due
    }

    /// There may be something to index. An earlier plan stands.
    pub fn schedule(&mut self, now: Instant) {
        self.due.get_or_insert(now + QUIET_TIME);
    }

    /// The node is busy, so the quiet time begins anew.
    pub fn postpone(&mut self, now: Instant) {
        self.due = Some(now + QUIET_TIME);
    }

    pub fn run_if_due(&mut self, store: &mut Store, now: Instant) {
        if self.due.is_none_or(|due| now < due) {
            return;
        }
        self.due = match index_slice(store) {
            // After an error it waits for the next message. A search would report the error.
            Ok(0) | Err(_) => None,
            Ok(_) => Some(now),
        };
    }
}

/// Returns how many entries are left.
fn index_slice(store: &mut Store) -> Result<u64> {
    store.end_bulk_mode()?;
    store.index_texts(SLICE_ENTRIES)?;
    store.unindexed()
}
