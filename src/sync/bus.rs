//! A link that many nodes read and write. Presences take the place of hellos on it, and each node
//! fetches from one other at a time, by frames that go to that one alone.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use anyhow::Result;

use super::fetcher::{Fetcher, Question, ROUND_GAP};
use super::frame::{Ask, Digest, LinkId, Presence, RunId};
use super::link::Link;
use super::outbox::Outbox;
use super::{Router, RouterAction, SILENCE, ranges};
use crate::entry::AuthorId;
use crate::limits;
use crate::room::Logs;

/// One who is asked and sends nothing for this long is passed over, until its next presence.
const PATIENCE: Duration = Duration::from_secs(3);
/// Those who are written to at once. Any more ask again.
const OUTBOXES: usize = 64;

#[derive(Debug)]
struct Member {
    key: AuthorId,
    count: u64,
    digest: Digest,
    heard_at: Instant,
    /// Since when it may have had something that this node lacks.
    differs_since: Option<Instant>,
}

#[derive(Debug)]
struct Source {
    run: RunId,
    digest: Digest,
    started_at: Instant,
    gives_up_at: Instant,
    has_brought_entries: bool,
}

#[derive(Debug, Default)]
pub struct Bus {
    members: BTreeMap<RunId, Member>,
    /// Whom the link's fetcher is asking.
    source: Option<Source>,
    pause_ends: Option<Instant>,
    outboxes: BTreeMap<RunId, Outbox>,
}

impl Bus {
    pub fn len(&self) -> usize {
        self.members.len()
    }

    pub fn has(&self, run: RunId) -> bool {
        self.members.contains_key(&run)
    }

    pub fn has_holder_of(&self, digest: Digest) -> bool {
        self.members.values().any(|member| member.digest == digest)
    }

    pub fn has_caught_up(&self) -> bool {
        self.source.is_none() && self.members.values().any(|member| member.differs_since.is_none())
    }

    /// Notes a presence that its own run has put on the bus.
    pub fn hear(&mut self, presence: &Presence, now: Instant) {
        let (&Presence { run, key, count, .. }, known) =
            (presence, self.members.get(&presence.run));
        if known
            .map_or(self.len() >= limits::RUNS, |known| known.key != key || count <= known.count)
        {
            return;
        }
        let Some(digest) = presence.digest else {
            self.members.remove(&run);
            return;
        };
        let is_covered = self
            .members
            .values()
            .any(|member| member.digest == digest && member.differs_since.is_none());
        let differs_since =
            (!is_covered).then(|| known.and_then(|known| known.differs_since).unwrap_or(now));
        self.members.insert(run, Member { key, count, digest, heard_at: now, differs_since });
    }

    /// Something by `author` has gone missing, or with `None`, by anyone.
    pub fn suspect_loss(&mut self, author: Option<AuthorId>, now: Instant) {
        for member in self
            .members
            .values_mut()
            .filter(|member| author.is_none_or(|author| member.key == author))
        {
            member.differs_since.get_or_insert(now);
        }
    }

    /// An answer has come, or else an entry.
    pub fn note_progress(&mut self, is_entry: bool, now: Instant) {
        if let Some(source) = &mut self.source {
            source.gives_up_at = now + PATIENCE;
            source.has_brought_entries |= is_entry;
        }
    }

    pub fn due(&self) -> Option<Instant> {
        let next_round = || {
            Some(self.members.values().filter_map(|member| member.differs_since).min()?)
                .max(self.pause_ends)
        };
        self.source.as_ref().map(|source| source.gives_up_at).or_else(next_round)
    }

    fn outbox(&mut self, to: RunId) -> Option<&mut Outbox> {
        (self.outboxes.len() < OUTBOXES || self.outboxes.contains_key(&to))
            .then(|| self.outboxes.entry(to).or_default())
    }

    /// Sends what `ask` wants to its asker. A bus has no back-pressure, so only the oldest go.
    pub fn answer(&mut self, ask: &Ask, asker: RunId, logs: &impl Logs) -> Result<()> {
        let Some(outbox) = self.outbox(asker).filter(|outbox| !outbox.is_answering(ask.question))
        else {
            return Ok(());
        };
        for want in &ask.wants {
            logs.trace(want, |seq| _ = outbox.backlog.insert(seq))?;
        }
        if let Some(first_too_many) = outbox.backlog.select(limits::BUS_ENTRIES) {
            outbox.backlog.remove_range(first_too_many..);
        }
        outbox.push_answer(ranges::describe(ask, logs)?, logs.last_seq()?);
        Ok(())
    }

    /// Ends the round if it is over. Returns whether it has brought anything.
    fn end_round(&mut self, fetcher: &mut Fetcher, now: Instant) -> bool {
        let is_done = fetcher.is_done();
        let Some(source) = self.source.take_if(|source| is_done || now >= source.gives_up_at)
        else {
            return false;
        };
        if is_done {
            // All who hold the same have been asked by that too.
            let alike = self.members.values_mut().filter(|member| member.digest == source.digest);
            alike.for_each(|member| member.differs_since = None);
        } else {
            self.members.remove(&source.run);
        }
        (*fetcher, self.pause_ends) = (Fetcher::default(), Some(source.started_at + ROUND_GAP));
        source.has_brought_entries
    }

    /// Turns to the one who has differed for longest.
    fn begin_round(&mut self, fetcher: &mut Fetcher, held: &[Digest], now: Instant) {
        self.members
            .values_mut()
            .filter(|member| held.contains(&member.digest))
            .for_each(|member| member.differs_since = None);
        let oldest = self
            .members
            .iter()
            .filter_map(|(run, member)| Some((member.differs_since?, *run, member.digest)))
            .min();
        if let Some(((_, run, digest), ours)) = oldest.zip(held.first()) {
            *fetcher = Fetcher::default();
            fetcher.hear_digest(digest, *ours, true, now);
            self.source = Some(Source {
                run,
                digest,
                started_at: now,
                gives_up_at: now + PATIENCE,
                has_brought_entries: false,
            });
        }
    }
}

impl Router {
    /// If link `id` is a bus, moves its rounds on, and asks the next question that is due.
    pub(super) fn ask_bus(&mut self, id: LinkId, now: Instant, logs: &impl Logs) -> Result<()> {
        let Some(Link { bus: Some(bus), fetcher, .. }) = self.links.get_mut(&id) else {
            return Ok(());
        };
        bus.members.retain(|_, member| now < member.heard_at + SILENCE);
        if bus.end_round(fetcher, now) {
            // Others learn from this what has been delivered.
            self.roster.speak_up();
        }
        let is_due = bus.source.is_none() && bus.due().is_some_and(|due| now >= due);
        let held = is_due.then(|| self.held_digests(logs)).transpose()?;
        let Some(Link { bus: Some(bus), fetcher, .. }) = self.links.get_mut(&id) else {
            return Ok(());
        };
        held.iter().for_each(|held| bus.begin_round(fetcher, held, now));
        if let Some(to) = bus.source.as_ref().map(|source| source.run)
            && fetcher.due().is_some_and(|due| now >= due)
        {
            let Question { id: question, ranges, wants } =
                fetcher.ask(self.nonces.draw(), now, logs)?;
            let ask = Ask {
                id: self.nonces.draw(),
                question,
                to,
                from: Some(self.run),
                link: None,
                ranges,
                wants,
            };
            bus.outbox(to).into_iter().for_each(|outbox| outbox.push_frame(&ask.line()));
        }
        Ok(())
    }

    /// If link `id` is a bus and still free, writes to one of those on it.
    pub(super) fn write_to_member(&mut self, id: LinkId, logs: &impl Logs) -> Result<()> {
        let Some(Link { bus: Some(bus), outbox: Some(shared), .. }) =
            self.links.get_mut(&id).filter(|link| link.can_write())
        else {
            return Ok(());
        };
        bus.outboxes.retain(|_, outbox| !outbox.is_empty());
        // The shortest first, so that a question is not held up by a catch-up.
        if let Some((run, outbox)) =
            bus.outboxes.iter_mut().min_by_key(|(_, outbox)| outbox.backlog.len())
        {
            let lines = outbox.take(logs)?;
            shared.is_writing = true;
            self.actions.push(RouterAction::WriteTo(id, *run, lines.join("\n") + "\n"));
        }
        Ok(())
    }
}
