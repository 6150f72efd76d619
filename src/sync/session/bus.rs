//! A link that many nodes read and write, such as a NATS subject.
//!
//! Hellos between all pairs would grow with the square of their number, so a bus has none.
//! Presences take their place: a run whose presence arrives with no hop used is a *member*, and the
//! digest in that presence says what it holds.
//!
//! A new entry is put on the bus once, for everyone. Catching up is a matter between two, with
//! frames that go to one member alone. A node runs one round at a time, with the member whose
//! digest has differed for longest. That round stands for all members with the same digest, so a
//! newcomer is sent the history once, however many hold it. A member that does not respond is
//! dropped until its next presence, and the next one is asked.
//!
//! A bus has no back-pressure, and drops what a reader is too slow for. So an ask is answered with
//! only the oldest [`limits::BUS_ENTRIES`] entries. The asker finds its tips still missing, and
//! fetches the rest in further rounds.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use anyhow::Result;

use super::outbox::Outbox;
use crate::entry::AuthorId;
use crate::limits;
use crate::room::Logs;
use crate::sync::digests::DigestHistory;
use crate::sync::fetcher::{Fetcher, ROUND_GAP, Urgency};
use crate::sync::frame::{Ask, Digest, Presence, RunId};
use crate::sync::nonces::Nonces;
use crate::sync::ranges;
use crate::sync::time::SILENCE;

/// A member that is asked and sends nothing for this long is given up on.
const RESPONSE_TIME: Duration = Duration::from_secs(3);
/// The members that are written to at once. Any more ask again.
const OUTBOXES: usize = 64;

#[derive(Debug)]
struct BusMember {
    key: AuthorId,
    presence_count: u64,
    digest: Digest,
    heard_at: Instant,
    /// Since when it may have had something that this node lacks.
    differs_since: Option<Instant>,
}

impl BusMember {
    fn needs_no_round(&self) -> bool {
        self.differs_since.is_none()
    }
}

/// Whom the link's fetcher is asking.
#[derive(Debug)]
struct BusRound {
    member: RunId,
    digest: Digest,
    started_at: Instant,
    gives_up_at: Instant,
    has_brought_entries: bool,
}

/// The lines of one write that is for a single member.
pub struct MemberWrite {
    pub member: RunId,
    pub lines: Vec<String>,
}

#[derive(Debug, Default)]
pub struct Bus {
    members: BTreeMap<RunId, BusMember>,
    round: Option<BusRound>,
    earliest_next_round: Option<Instant>,
    /// What is for one member alone. What is for everyone is in the link's own outbox.
    outboxes: BTreeMap<RunId, Outbox>,
}

impl Bus {
    pub fn member_count(&self) -> usize {
        self.members.len()
    }

    pub fn has_member(&self, run: RunId) -> bool {
        self.members.contains_key(&run)
    }

    pub fn has_member_with(&self, digest: Digest) -> bool {
        self.members.values().any(|member| member.digest == digest)
    }

    /// Whether this node has all that some member last said it has.
    pub fn has_caught_up(&self) -> bool {
        self.round.is_none() && self.members.values().any(BusMember::needs_no_round)
    }

    /// When the round is given up, or else when the next may begin.
    pub fn due(&self) -> Option<Instant> {
        if let Some(round) = &self.round {
            return Some(round.gives_up_at);
        }
        let needed_since = self.members.values().filter_map(|member| member.differs_since).min()?;
        Some(self.earliest_next_round.map_or(needed_since, |earliest| earliest.max(needed_since)))
    }

    /// Takes a presence that its own run has put on the bus.
    pub fn on_presence(&mut self, presence: &Presence, now: Instant) {
        let known = self.members.get(&presence.run);
        let is_new = match known {
            Some(known) => known.key == presence.key && presence.count > known.presence_count,
            None => self.members.len() < limits::RUNS,
        };
        if !is_new {
            return;
        }
        // A goodbye has no digest.
        let Some(digest) = presence.digest else {
            self.members.remove(&presence.run);
            return;
        };
        let is_covered =
            self.members.values().any(|member| member.digest == digest && member.needs_no_round());
        let differs_since = if is_covered {
            None
        } else {
            Some(known.and_then(|known| known.differs_since).unwrap_or(now))
        };
        let member = BusMember {
            key: presence.key,
            presence_count: presence.count,
            digest,
            heard_at: now,
            differs_since,
        };
        self.members.insert(presence.run, member);
    }

    pub fn expire_members(&mut self, now: Instant) {
        self.members.retain(|_, member| now < member.heard_at + SILENCE);
    }

    /// Something may have gone missing, and any member may have it.
    pub fn suspect_loss(&mut self, now: Instant) {
        for member in self.members.values_mut() {
            member.differs_since.get_or_insert(now);
        }
    }

    /// Something has gone missing that `author` is sure to have.
    pub fn suspect_loss_from(&mut self, author: AuthorId, now: Instant) {
        for member in self.members.values_mut() {
            if member.key == author {
                member.differs_since.get_or_insert(now);
            }
        }
    }

    pub fn on_answer(&mut self, now: Instant) {
        if let Some(round) = &mut self.round {
            round.gives_up_at = now + RESPONSE_TIME;
        }
    }

    pub fn on_fetched_entry(&mut self, now: Instant) {
        if let Some(round) = &mut self.round {
            round.gives_up_at = now + RESPONSE_TIME;
            round.has_brought_entries = true;
        }
    }

    /// Ends the round if it is complete or has timed out. Returns whether one has ended that
    /// brought entries.
    pub fn end_round_if_over(&mut self, fetcher: &mut Fetcher, now: Instant) -> bool {
        let is_complete = fetcher.is_done();
        let Some(round) = self.round.take_if(|round| is_complete || now >= round.gives_up_at)
        else {
            return false;
        };
        if is_complete {
            self.mark_covered(|digest| digest == round.digest);
        } else {
            self.members.remove(&round.member);
        }
        *fetcher = Fetcher::default();
        self.earliest_next_round = Some(round.started_at + ROUND_GAP);
        round.has_brought_entries
    }

    /// If it is time for a round, begins one with the member that has differed for longest.
    pub fn begin_round_if_due(
        &mut self,
        fetcher: &mut Fetcher,
        digests: &mut DigestHistory,
        now: Instant,
        logs: &impl Logs,
    ) -> Result<()> {
        let is_due = self.round.is_none() && self.due().is_some_and(|due| now >= due);
        if !is_due {
            return Ok(());
        }
        let ours = digests.current(logs)?;
        // A member that holds what this node once held has nothing new.
        self.mark_covered(|digest| digests.contains(digest));

        let differing = self
            .members
            .iter()
            .filter_map(|(run, member)| Some((member.differs_since?, *run, member.digest)));
        let Some((_, member, digest)) = differing.min() else { return Ok(()) };
        *fetcher = Fetcher::default();
        fetcher.on_digest(digest, ours, Urgency::Prompt, now);
        self.round = Some(BusRound {
            member,
            digest,
            started_at: now,
            gives_up_at: now + RESPONSE_TIME,
            has_brought_entries: false,
        });
        Ok(())
    }

    fn mark_covered(&mut self, is_covered: impl Fn(Digest) -> bool) {
        for member in self.members.values_mut() {
            if is_covered(member.digest) {
                member.differs_since = None;
            }
        }
    }

    /// Queues the round's next question, if one is due.
    pub fn ask_if_due(
        &mut self,
        fetcher: &mut Fetcher,
        own_run: RunId,
        nonces: &mut Nonces,
        now: Instant,
        logs: &impl Logs,
    ) -> Result<()> {
        let Some(round) = &self.round else { return Ok(()) };
        if !fetcher.is_due(now) {
            return Ok(());
        }
        let ask = Ask { from: Some(own_run), ..fetcher.ask(round.member, nonces, now, logs)? };
        if let Some(outbox) = self.outbox_for(ask.to) {
            outbox.push_frame(&ask.line());
        }
        Ok(())
    }

    /// Queues what `ask` wants, and then the answer, for `asker` alone.
    pub fn answer(&mut self, ask: &Ask, asker: RunId, logs: &impl Logs) -> Result<()> {
        let Some(outbox) = self.outbox_for(asker) else { return Ok(()) };
        if outbox.has_answer_to(ask.question) {
            return Ok(());
        }
        outbox.push_wanted(&ask.wants, logs)?;
        outbox.truncate_backlog(limits::BUS_ENTRIES);
        outbox.push_answer(ranges::describe(ask, logs)?, logs.last_seq()?);
        Ok(())
    }

    /// The shortest backlog goes first, so that a question is not held up by a catch-up.
    pub fn take_write(&mut self, logs: &impl Logs) -> Result<Option<MemberWrite>> {
        self.outboxes.retain(|_, outbox| !outbox.is_empty());
        let shortest = self.outboxes.iter_mut().min_by_key(|(_, outbox)| outbox.backlog_len());
        let Some((member, outbox)) = shortest else { return Ok(None) };
        Ok(Some(MemberWrite { member: *member, lines: outbox.take_lines(logs)? }))
    }

    fn outbox_for(&mut self, member: RunId) -> Option<&mut Outbox> {
        if self.outboxes.len() >= OUTBOXES && !self.outboxes.contains_key(&member) {
            return None;
        }
        Some(self.outboxes.entry(member).or_default())
    }
}
