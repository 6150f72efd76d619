//! Finding out what the neighbour on one link holds that this node lacks, and asking for it.
//!
//! A round narrows down the ranges of tips that differ, and then wants the tips that are missing.
//! All its state is on the asking side, so a lost frame costs only a repeated question.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use anyhow::Result;

use super::frame::{Answer, Digest};
use super::{KEEPALIVE, ranges};
use crate::entry::Nonce;
use crate::limits;
use crate::room::{KeyRange, Logs, Tip, Want};

/// How long a question waits for its answer before it is asked again.
pub const RETRY: Duration = Duration::from_millis(700);
/// The least time from the start of one round to the next, whatever a peer sends.
pub const ROUND_GAP: Duration = Duration::from_millis(250);
/// A round notes no more ranges or tips than this. It leaves the rest to the next.
const ROUND_ITEMS: usize = 65_536;

/// From this many entries on, a catch-up takes long enough to show its progress.
const LONG_CATCH_UP: u64 = 1000;

/// What to put in an `ask` frame.
#[derive(Debug)]
pub struct Question {
    pub id: Nonce,
    pub ranges: Vec<KeyRange>,
    pub wants: Vec<Want>,
}

#[derive(Debug)]
struct Asked {
    id: Nonce,
    ranges: Vec<KeyRange>,
    wanted: Vec<Tip>,
}

#[derive(Debug)]
struct Round {
    differing: VecDeque<KeyRange>,
    missing: VecDeque<Tip>,
    asked: Option<Asked>,
    /// How many entries are missing by the tips' positions, and how many have come since.
    expected: u64,
    received: u64,
    /// When to ask the next question, or the last one again.
    due: Instant,
}

#[derive(Debug, Default)]
pub struct Fetcher {
    /// The digest in the neighbour's last hello.
    theirs: Option<Digest>,
    /// A digest of the neighbour that needs no further round.
    covered: Option<Digest>,
    round: Option<Round>,
    started_at: Option<Instant>,
    next_round: Option<Instant>,
}

impl Fetcher {
    /// Whether entries are known to be missing and are being asked for.
    pub fn is_catching_up(&self) -> bool {
        self.round.as_ref().is_some_and(|round| {
            !round.missing.is_empty()
                || round.asked.as_ref().is_some_and(|asked| !asked.wanted.is_empty())
        })
    }

    pub fn count_entry(&mut self) {
        self.round.iter_mut().for_each(|round| round.received += 1);
    }

    pub fn percent(&self) -> Option<u8> {
        let round = self.round.as_ref().filter(|round| round.expected >= LONG_CATCH_UP)?;
        u8::try_from((100 * round.received / round.expected).min(99)).ok()
    }

    /// When [`Self::ask`] next has something to do.
    pub fn due(&self) -> Option<Instant> {
        self.round.as_ref().map(|round| round.due).or(self.next_round)
    }

    pub fn is_done(&self) -> bool {
        self.theirs.is_some() && self.due().is_none()
    }

    pub fn has_heard(&self, digest: Digest) -> bool {
        self.theirs == Some(digest)
    }

    pub fn awaits(&self, question: Nonce) -> bool {
        self.round
            .as_ref()
            .and_then(|round| round.asked.as_ref())
            .is_some_and(|asked| asked.id == question)
    }

    /// Notes the neighbour's digest. Digests differ whenever entries are under way, so that
    /// alone calls for a round only now and then.
    pub fn hear_digest(&mut self, theirs: Digest, ours: Digest, has_gap: bool, now: Instant) {
        self.theirs = Some(theirs);
        if theirs == ours {
            (self.covered, self.round, self.next_round) = (Some(theirs), None, None);
        } else if has_gap {
            self.suspect_loss(now);
        } else if self.covered != Some(theirs) {
            self.plan_round(KEEPALIVE, now);
        }
    }

    /// Something from the neighbour has gone missing.
    pub fn suspect_loss(&mut self, now: Instant) {
        if self.theirs.is_some() {
            self.plan_round(ROUND_GAP, now);
        }
    }

    /// A way to the neighbour has opened, so a question that was lost need not wait.
    pub fn hurry(&mut self, now: Instant) {
        if let Some(round) = &mut self.round {
            round.due = now;
        }
    }

    fn plan_round(&mut self, gap: Duration, now: Instant) {
        let at = self.started_at.map_or(now, |started_at| started_at + gap);
        self.next_round = Some(self.next_round.map_or(at, |planned| planned.min(at)));
    }

    /// The question to send now that [`Self::due`] has come. If it is a new one, it gets `id`.
    pub fn ask(&mut self, id: Nonce, now: Instant, logs: &impl Logs) -> Result<Question> {
        let round = self.round.get_or_insert_with(|| {
            (self.covered, self.started_at, self.next_round) = (self.theirs, Some(now), None);
            Round {
                differing: [KeyRange::all()].into(),
                missing: VecDeque::new(),
                asked: None,
                expected: 0,
                received: 0,
                due: now,
            }
        });
        round.due = now + RETRY;
        if let Some(asked) = &round.asked {
            // Wants are not repeated: their entries may be under way, and the answer will tell.
            return Ok(Question { id: asked.id, ranges: asked.ranges.clone(), wants: Vec::new() });
        }
        let ranges = take(&mut round.differing, limits::ASK_RANGES);
        let tips = if ranges.is_empty() {
            take(&mut round.missing, limits::ASK_WANTS)
        } else {
            Vec::new()
        };

        round.asked = Some(Asked { id, ranges: ranges.clone(), wanted: tips.clone() });
        let wants = tips.iter().map(|tip| ranges::want(tip, logs)).collect::<Result<_>>()?;
        Ok(Question { id, ranges, wants })
    }

    pub fn hear_answer(&mut self, answer: Answer, now: Instant, logs: &impl Logs) -> Result<()> {
        let Some(round) = &mut self.round else { return Ok(()) };
        let Some(asked) = round.asked.take_if(|asked| asked.id == answer.question) else {
            return Ok(());
        };
        round.due = now;
        for part in answer.parts {
            if ranges::digest(logs.tip_ids(&part.range)?) != part.digest {
                round.differing.push_back(part.range);
            }
        }
        for tip in answer.tips {
            if logs.lacks(&tip)? {
                round.expected = round
                    .expected
                    .saturating_add((tip.position + 1).saturating_sub(logs.log_length(&tip)?));
                round.missing.push_back(tip);
            }
        }
        let mut needs_another_round = round.differing.len().max(round.missing.len()) > ROUND_ITEMS;
        round.differing.truncate(ROUND_ITEMS);
        round.missing.truncate(ROUND_ITEMS);
        for tip in asked.wanted {
            needs_another_round |= logs.lacks(&tip)?;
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

fn take<T>(queue: &mut VecDeque<T>, most: usize) -> Vec<T> {
    queue.drain(..most.min(queue.len())).collect()
}
