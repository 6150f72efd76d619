//! Admitting what a long write has staged, a slice at a time whenever no other job waits.
//!
//! The write is final by then. Its reply is held back until all is admitted, so that whoever made it
//! then finds all of it.

use std::time::{Duration, Instant};

use anyhow::Result;

use super::clock;
use super::publisher::Publisher;
use super::reply_to::ReplyTo;
use crate::api::{Reply, Request};
use crate::store::Store;

/// The pause after a slice has failed, as on a full disk.
const RETRY_PAUSE: Duration = Duration::from_secs(1);

pub struct StagedWrites {
    /// `None` while nothing is staged.
    due: Option<Instant>,
    replies: Vec<(ReplyTo, Reply)>,
    /// Requests that would have seen half of a write.
    held: Vec<(Request, ReplyTo)>,
}

impl StagedWrites {
    /// An earlier run may have left something.
    pub fn new(store: &Store, now: Instant) -> Result<Self> {
        Ok(Self { due: store.has_staged()?.then_some(now), replies: Vec::new(), held: Vec::new() })
    }

    pub fn due(&self) -> Option<Instant> {
        self.due
    }

    /// A write has just been staged.
    pub fn add(&mut self, reply_to: ReplyTo, reply: Reply, now: Instant) {
        self.replies.push((reply_to, reply));
        self.due = Some(now);
    }

    /// Whether a write is unfinished that nobody waits for, and that its user takes to be over.
    pub fn is_unattended(&self) -> bool {
        self.due.is_some() && self.replies.iter().all(|(reply_to, _)| reply_to.is_abandoned())
    }

    /// [`Self::run_if_due`] gives `request` back once all is admitted.
    pub fn hold(&mut self, request: Request, reply_to: ReplyTo) {
        self.held.push((request, reply_to));
    }

    /// Admits one slice. Gives the requests that need not be held any longer.
    pub fn run_if_due(
        &mut self,
        store: &mut Store,
        publisher: &mut Publisher,
        now: Instant,
    ) -> Vec<(Request, ReplyTo)> {
        if self.due.is_none_or(|due| now < due) {
            return Vec::new();
        }
        match admit_slice(store, publisher) {
            Ok(true) => return Vec::new(),
            Ok(false) => self.due = None,
            // The write is on the disk, so it is confirmed, and is finished when that can be done.
            Err(error) => {
                publisher.notify_of_error(error);
                self.due = Some(now + RETRY_PAUSE);
            }
        }
        for (reply_to, reply) in self.replies.drain(..) {
            publisher.reply(reply_to, Ok(reply));
        }
        std::mem::take(&mut self.held)
    }
}

/// Returns whether more is left.
fn admit_slice(store: &mut Store, publisher: &mut Publisher) -> Result<bool> {
    if let Some(refusal) = store.admit_staged(clock::date())? {
        publisher.notify_of_misplaced_import(refusal);
    }
    store.has_staged()
}
