//! Requests that wait for the tips of the other nodes: a snapshot, and the list of what they lack.
//!
//! A snapshot should hold all that any online node has. So the router first asks each of them for
//! its tips. The wait is over when all have answered and this store holds every tip that they
//! named. It is also over when the time for answers has passed and entries have stopped coming. The
//! snapshot then lists those who were silent, and is incomplete if a tip that was named is missing.
//! Requests that overlap share one wait.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::Result;

use super::reply_to::ReplyTo;
use super::service::{missing, snapshot};
use crate::api::Reply;
use crate::room::{Logs, Seq};
use crate::store::Store;
use crate::sync::TipReport;

/// How long the others have to answer.
const ANSWER_TIME: Duration = Duration::from_secs(5);
/// After that, fetching goes on for as long as entries come with no longer pause than this.
const FETCH_PAUSE: Duration = Duration::from_secs(2);
const CHECK_INTERVAL: Duration = Duration::from_millis(50);

pub enum TipRequest {
    Snapshot { folder: PathBuf },
    Missing,
}

impl TipRequest {
    /// This takes long, so it is for a worker.
    pub fn answer(self, store: &Store, reports: &[TipReport]) -> Result<Reply> {
        match self {
            Self::Snapshot { folder } => snapshot::write(store, reports, folder),
            Self::Missing => missing::list(store, reports),
        }
    }
}

#[derive(Default)]
pub struct TipRequests {
    requests: Vec<(TipRequest, ReplyTo)>,
    wait: Option<Wait>,
}

struct Wait {
    answer_deadline: Instant,
    /// The last entry that came, and when.
    last_seq: Seq,
    last_seq_at: Instant,
    next_check: Instant,
}

impl TipRequests {
    /// The wait begins anew for all requests, since the router asks everyone again.
    pub fn add(&mut self, request: TipRequest, reply_to: ReplyTo, now: Instant) {
        self.requests.push((request, reply_to));
        self.wait = Some(Wait {
            answer_deadline: now + ANSWER_TIME,
            last_seq: 0,
            last_seq_at: now,
            next_check: now,
        });
    }

    pub fn due(&self) -> Option<Instant> {
        self.wait.as_ref().map(|wait| wait.next_check)
    }

    /// Gives the requests once there is nothing more worth waiting for.
    pub fn take_ready(
        &mut self,
        reports: &[TipReport],
        store: &Store,
        now: Instant,
    ) -> Option<Vec<(TipRequest, ReplyTo)>> {
        let wait = self.wait.as_mut()?;
        if now < wait.next_check {
            return None;
        }
        // If the store fails here it fails the writing too, and that tells those who wait.
        if !wait.check(reports, store, now).unwrap_or(true) {
            return None;
        }
        self.wait = None;
        Some(std::mem::take(&mut self.requests))
    }
}

impl Wait {
    /// Returns whether the wait is over.
    fn check(&mut self, reports: &[TipReport], store: &Store, now: Instant) -> Result<bool> {
        self.next_check = now + CHECK_INTERVAL;
        let last_seq = store.last_seq()?;
        if last_seq != self.last_seq {
            self.last_seq = last_seq;
            self.last_seq_at = now;
        }
        let is_late = now >= self.answer_deadline;
        if !is_late && !reports.iter().all(TipReport::is_whole) {
            return Ok(false);
        }
        let has_stalled = is_late && now >= self.last_seq_at + FETCH_PAUSE;
        Ok(has_stalled || snapshot::holds_all_tips(store, reports)?)
    }
}
