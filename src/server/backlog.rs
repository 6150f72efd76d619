//! Writing that takes many transactions, done a slice at a time whenever no other job waits.
//!
//! There are two sorts: admitting what an import has staged, and pending work, such as repeating a
//! removal in each task of a large tree. Both are recorded in the store, so the command that caused
//! them is final, and a later run finishes what this one does not. Its reply is held back until the
//! backlog is empty, so that whoever gave it then finds all of it done.

use std::time::{Duration, Instant};

use anyhow::Result;

use super::clock;
use super::publisher::{Publisher, Topic};
use super::reply_to::ReplyTo;
use super::service::DeferredReply;
use crate::api::{Failure, Request};
use crate::store::Store;

/// The most rooms whose pending work is done in one transaction.
pub const SLICE_ROOMS: usize = 32;
/// The pause after a slice has failed, as on a full disk.
const RETRY_PAUSE: Duration = Duration::from_secs(1);

pub struct Backlog {
    /// `None` while it is empty.
    due: Option<Instant>,
    replies: Vec<(ReplyTo, DeferredReply)>,
    /// Requests that would have seen half of an import.
    held: Vec<(Request, ReplyTo)>,
}

impl Backlog {
    /// An earlier run may have left an import.
    pub fn new(store: &Store, now: Instant) -> Result<Self> {
        Ok(Self { due: store.has_staged()?.then_some(now), replies: Vec::new(), held: Vec::new() })
    }

    pub fn due(&self) -> Option<Instant> {
        self.due
    }

    /// There is work left in the store.
    pub fn schedule(&mut self, now: Instant) {
        self.due.get_or_insert(now);
    }

    pub fn reply_when_empty(&mut self, reply_to: ReplyTo, reply: DeferredReply, now: Instant) {
        self.replies.push((reply_to, reply));
        self.schedule(now);
    }

    /// Whether an import is unfinished that nobody waits for, and that its user takes to be over.
    pub fn has_unattended_import(&self, store: &Store) -> bool {
        self.due.is_some()
            && self.replies.iter().all(|(reply_to, _)| reply_to.is_abandoned())
            && store.has_staged().unwrap_or(false)
    }

    /// [`Self::run_if_due`] gives `request` back once the backlog is empty.
    pub fn hold(&mut self, request: Request, reply_to: ReplyTo) {
        self.held.push((request, reply_to));
    }

    /// Writes one slice. Gives the requests that need not be held any longer.
    pub fn run_if_due(
        &mut self,
        store: &mut Store,
        publisher: &mut Publisher,
        now: Instant,
    ) -> Vec<(Request, ReplyTo)> {
        if self.due.is_none_or(|due| now < due) {
            return Vec::new();
        }
        match self.write_slice(store, publisher) {
            Ok(true) => return Vec::new(),
            Ok(false) => {
                self.due = None;
                for (reply_to, reply) in self.replies.drain(..) {
                    publisher.reply(reply_to, reply.finish(store).map_err(Failure::from));
                }
            }
            Err(error) => {
                let failure = Failure::from(error);
                self.reply_early(&failure, publisher);
                for (_, reply_to) in self.held.drain(..) {
                    publisher.reply(reply_to, Err(failure.clone()));
                }
                publisher.notify_of_error(failure.into());
                self.due = Some(now + RETRY_PAUSE);
            }
        }
        std::mem::take(&mut self.held)
    }

    /// Sends the replies that wait, since `failure` keeps the work from going on.
    pub fn reply_early(&mut self, failure: &Failure, publisher: &Publisher) {
        for (reply_to, reply) in self.replies.drain(..) {
            publisher.reply(reply_to, reply.finish_early(failure));
        }
    }

    /// Returns whether more is left.
    fn write_slice(&mut self, store: &mut Store, publisher: &mut Publisher) -> Result<bool> {
        if store.has_staged()? {
            if let Some(refusal) = store.admit_staged(clock::date())? {
                self.tell_of_refusal(refusal, publisher);
            }
        } else if store.has_pending_work()? {
            store.reconcile(clock::date())?;
        }
        Ok(store.has_staged()? || store.has_pending_work()?)
    }

    fn tell_of_refusal(&mut self, refusal: Failure, publisher: &mut Publisher) {
        let text = format!("imported tasks are kept, but not under their parent: {refusal}");
        for (_, reply) in &mut self.replies {
            reply.note_on_import(&text);
        }
        publisher.notify(Topic::Failure(refusal.cause), text);
    }
}
