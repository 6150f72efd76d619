//! Finding out what one peer holds that this node lacks, and asking for it.
//!
//! # A round
//!
//! A round has two queues: the [`ranges`] whose digests differ, at first the range of all keys, and
//! the tips that are known to be missing. One question is out at a time. It is about ranges for as
//! long as any are queued, and then it wants missing tips. Each answer may add to both queues, and
//! the round ends when they are empty.
//!
//! The peer sends its answer *after* the entries that were wanted. So when the answer has come, a
//! wanted tip that is still missing was lost on the way, and calls for another round. A question
//! without an answer is simply repeated. All the state is on this side, and the peer keeps none.
//!
//! # When a round starts
//!
//! Digests differ whenever entries are under way, so in a busy network a difference alone says
//! little. It leads to a round only every [`KEEPALIVE`], and only once for each digest of the peer.
//! A sign of loss, or a new peer, leads to one as soon as [`ROUND_GAP`] allows. Equal digests end
//! a round wherever it is.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use anyhow::Result;

use super::frame::{Answer, Ask, Digest, RunId};
use super::nonces::Nonces;
use super::ranges;
use super::time::KEEPALIVE;
use crate::entry::Nonce;
use crate::limits;
use crate::room::{KeyRange, Logs, Tip};

/// How long a question waits for its answer before it is asked again.
pub const RETRY: Duration = Duration::from_millis(700);
/// The least time from the start of one round to the next, whatever a peer sends.
pub const ROUND_GAP: Duration = Duration::from_millis(250);
/// A round queues no more ranges or tips than this. It leaves the rest to the next.
const ROUND_ITEMS: usize = 65_536;
/// From this many entries on, a catch-up takes long enough to show its progress.
const LONG_CATCH_UP: u64 = 1000;

/// How soon a digest that differs calls for a round.
#[derive(Clone, Copy, Debug)]
pub enum Urgency {
    /// The difference may be no more than the entries that are under way.
    Routine,
    /// The peer is new, or its entries may not all have arrived.
    Prompt,
}

#[derive(Debug, Default)]
pub struct Fetcher {
    /// The digest that the peer has shown last.
    peer_digest: Option<Digest>,
    /// A digest of the peer that needs no further round.
    covered_digest: Option<Digest>,
    round: Option<Round>,
    last_round_at: Option<Instant>,
    next_round_at: Option<Instant>,
}

impl Fetcher {
    /// When [`Self::ask`] next has something to do.
    pub fn due(&self) -> Option<Instant> {
        match &self.round {
            Some(round) => Some(round.due),
            None => self.next_round_at,
        }
    }

    pub fn is_due(&self, now: Instant) -> bool {
        self.due().is_some_and(|due| now >= due)
    }

    /// Whether the peer has shown a digest, and there is nothing more to ask it.
    pub fn is_done(&self) -> bool {
        self.peer_digest.is_some() && self.due().is_none()
    }

    /// Whether entries are known to be missing and are being asked for.
    pub fn is_catching_up(&self) -> bool {
        self.round.as_ref().is_some_and(Round::has_missing_tips)
    }

    /// The progress of a long catch-up.
    pub fn percent(&self) -> Option<u8> {
        let round = self.round.as_ref()?;
        if round.expected_entries < LONG_CATCH_UP {
            return None;
        }
        let percent = 100 * round.received_entries / round.expected_entries;
        u8::try_from(percent.min(99)).ok()
    }

    pub fn peer_digest(&self) -> Option<Digest> {
        self.peer_digest
    }

    /// Whether `question` is the one that is out.
    pub fn awaits(&self, question: Nonce) -> bool {
        let pending = self.round.as_ref().and_then(|round| round.pending.as_ref());
        pending.is_some_and(|pending| pending.id == question)
    }

    pub fn on_digest(&mut self, theirs: Digest, ours: Digest, urgency: Urgency, now: Instant) {
        self.peer_digest = Some(theirs);
        if theirs == ours {
            self.covered_digest = Some(theirs);
            self.round = None;
            self.next_round_at = None;
            return;
        }
        match urgency {
            Urgency::Prompt => self.schedule_round(ROUND_GAP, now),
            Urgency::Routine if self.covered_digest == Some(theirs) => {}
            Urgency::Routine => self.schedule_round(KEEPALIVE, now),
        }
    }

    /// A new entry has come from the peer.
    pub fn on_new_entry(&mut self) {
        if let Some(round) = &mut self.round {
            round.received_entries += 1;
        }
    }

    /// Something from the peer may have gone missing.
    pub fn suspect_loss(&mut self, now: Instant) {
        if self.peer_digest.is_some() {
            self.schedule_round(ROUND_GAP, now);
        }
    }

    /// A path to the peer has opened, so a question that was lost need not wait for its retry.
    pub fn retry_now(&mut self, now: Instant) {
        if let Some(round) = &mut self.round {
            round.due = now;
        }
    }

    /// Has the next round start `gap` after the last one did, unless it is to start sooner.
    fn schedule_round(&mut self, gap: Duration, now: Instant) {
        let at = self.last_round_at.map_or(now, |last| last + gap);
        self.next_round_at = Some(self.next_round_at.map_or(at, |scheduled| scheduled.min(at)));
    }

    /// The frame to send to `peer` now that [`Self::due`] has come. It has no `link` and no `from`:
    /// the caller knows by which path the answer is to come back.
    pub fn ask(
        &mut self,
        peer: RunId,
        nonces: &mut Nonces,
        now: Instant,
        logs: &impl Logs,
    ) -> Result<Ask> {
        if self.round.is_none() {
            self.covered_digest = self.peer_digest;
            self.last_round_at = Some(now);
            self.next_round_at = None;
        }
        let round = self.round.get_or_insert_with(|| Round::new(now));
        round.due = now + RETRY;

        let fresh_id = nonces.draw();
        let mut wants = Vec::new();
        let question = match &round.pending {
            // Wants are not repeated: their entries may be under way, and the answer will tell.
            Some(pending) => pending,
            None => {
                let question = round.start_question(fresh_id);
                for tip in &question.wanted_tips {
                    wants.push(ranges::want(tip, logs)?);
                }
                question
            }
        };
        Ok(Ask {
            id: nonces.draw(),
            question: question.id,
            to: peer,
            from: None,
            link: None,
            ranges: question.ranges.clone(),
            wants,
        })
    }

    /// An answer to any question but the one that is out is ignored.
    pub fn on_answer(&mut self, answer: Answer, now: Instant, logs: &impl Logs) -> Result<()> {
        let Some(round) = &mut self.round else { return Ok(()) };
        let Some(question) = round.pending.take_if(|pending| pending.id == answer.question) else {
            return Ok(());
        };
        round.due = now;
        round.queue_differences(answer, logs)?;

        let mut needs_another_round = round.differing.len().max(round.missing.len()) > ROUND_ITEMS;
        round.differing.truncate(ROUND_ITEMS);
        round.missing.truncate(ROUND_ITEMS);
        for tip in &question.wanted_tips {
            needs_another_round |= logs.lacks(tip)?;
        }

        if round.differing.is_empty() && round.missing.is_empty() {
            self.round = None;
        }
        if needs_another_round {
            self.suspect_loss(now);
        }
        Ok(())
    }
}

#[derive(Debug)]
struct Question {
    id: Nonce,
    ranges: Vec<KeyRange>,
    wanted_tips: Vec<Tip>,
}

#[derive(Debug)]
struct Round {
    differing: VecDeque<KeyRange>,
    missing: VecDeque<Tip>,
    /// The question that is out.
    pending: Option<Question>,
    /// How many entries are missing, going by the positions of the missing tips.
    expected_entries: u64,
    received_entries: u64,
    /// When to ask the next question, or the pending one again.
    due: Instant,
}

impl Round {
    fn new(now: Instant) -> Self {
        Self {
            differing: [KeyRange::all()].into(),
            missing: VecDeque::new(),
            pending: None,
            expected_entries: 0,
            received_entries: 0,
            due: now,
        }
    }

    fn has_missing_tips(&self) -> bool {
        !self.missing.is_empty()
            || self.pending.as_ref().is_some_and(|pending| !pending.wanted_tips.is_empty())
    }

    /// Moves as much from the queues into the pending question as one ask may hold.
    fn start_question(&mut self, id: Nonce) -> &Question {
        let ranges = take_front(&mut self.differing, limits::ASK_RANGES);
        let wanted_tips = if ranges.is_empty() {
            take_front(&mut self.missing, limits::ASK_WANTS)
        } else {
            Vec::new()
        };
        self.pending.insert(Question { id, ranges, wanted_tips })
    }

    fn queue_differences(&mut self, answer: Answer, logs: &impl Logs) -> Result<()> {
        for part in answer.parts {
            if ranges::digest(logs.tip_ids(&part.range)?) != part.digest {
                self.differing.push_back(part.range);
            }
        }
        for tip in answer.tips {
            if logs.lacks(&tip)? {
                let entries = (tip.position + 1).saturating_sub(logs.log_length(&tip)?);
                self.expected_entries = self.expected_entries.saturating_add(entries);
                self.missing.push_back(tip);
            }
        }
        Ok(())
    }
}

fn take_front<T>(queue: &mut VecDeque<T>, most: usize) -> Vec<T> {
    queue.drain(..most.min(queue.len())).collect()
}
