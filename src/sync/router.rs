//! The router: what each input means for the links, and what is due on them.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::time::{Duration, Instant};

use anyhow::Result;
use sha2::{Digest as _, Sha256};

use super::bus::Bus;
use super::fetcher::{Fetcher, Question};
use super::frame::{Ask, Digest, Hello, LinkId, RunId, State};
use super::link::{Link, LinkOrigin, LinkView};
use super::outbox::Outbox;
use super::roster::Roster;
use super::{Now, RouterAction, RouterInput, SILENCE, TipReport, ranges};
use crate::entry::{AuthorId, Identity, Nonce};
use crate::limits;
use crate::room::{KeyRange, Logs, Seq};

/// How many forwarded frames are remembered. One that is forgotten still runs out of hops.
const FRAMES_REMEMBERED: usize = 4096;

/// Enough to span the time between two presences.
const DIGESTS_REMEMBERED: usize = 32;

/// Nothing tells a process that the machine has woken, so one with a connection to renew looks.
const SLEEP_WATCH: Duration = Duration::from_millis(1500);

/// Nonces that only the holder of the seed can foresee.
pub(super) struct Nonces {
    seed: [u8; 32],
    drawn: u64,
}

impl Nonces {
    pub(super) fn draw(&mut self) -> Nonce {
        self.drawn += 1;
        let hash =
            Sha256::new().chain_update(self.seed).chain_update(self.drawn.to_be_bytes()).finalize();
        Nonce(std::array::from_fn(|index| hash[index]))
    }
}

/// Decides what to send and to whom. Owns no socket and reads no clock.
pub struct Router {
    pub(super) identity: Identity,
    pub(super) run: RunId,
    pub(super) nonces: Nonces,
    pub(super) links: BTreeMap<LinkId, Link>,
    pub(super) roster: Roster,
    /// Empty unless a neighbour is full.
    pub(super) far: BTreeMap<RunId, Fetcher>,
    pub(super) reports: Vec<TipReport>,
    pub(super) banned: BTreeSet<AuthorId>,
    /// The digest of the logs, until they change.
    digest: Option<Digest>,
    /// The last entry that the links have been told of.
    last_seq: Seq,
    /// The digests that the logs have had lately, each with its last entry.
    past_digests: VecDeque<(Digest, Seq)>,
    delivered: Seq,
    seen_frames: VecDeque<Nonce>,
    is_leaving: bool,
    /// The time of the last input.
    handled_at: Option<Now>,
    pub(super) actions: Vec<RouterAction>,
}

impl Router {
    /// `seed` must be random and new for each run.
    pub fn new(identity: Identity, seed: [u8; 32], logs: &impl Logs) -> Result<Self> {
        let mut nonces = Nonces { seed, drawn: 0 };
        let run = RunId(nonces.draw().0);
        Ok(Self {
            roster: Roster::new(identity.author(), run),
            identity,
            run,
            nonces,
            links: BTreeMap::new(),
            far: BTreeMap::new(),
            reports: Vec::new(),
            banned: BTreeSet::new(),
            digest: None,
            last_seq: logs.last_seq()?,
            past_digests: VecDeque::new(),
            delivered: 0,
            seen_frames: VecDeque::new(),
            is_leaving: false,
            handled_at: None,
            actions: Vec::new(),
        })
    }

    /// Takes one input, and returns all that is to be done by `now`.
    pub fn handle(
        &mut self,
        input: RouterInput,
        now: Now,
        logs: &mut impl Logs,
    ) -> Vec<RouterAction> {
        self.check_sleep(now);
        let outcome = self.apply(input, now, logs);
        self.report(outcome);
        if !self.is_leaving
            && let Some(mut presence) = self.roster.advance(now.instant)
            && self.onward_outboxes(None).next().is_some()
        {
            presence.digest = self.digest(logs).ok();
            self.flood(&presence.line(&self.identity), None);
        }
        let ids = self.link_ids();
        for id in &ids {
            self.check_silence(*id, now.instant);
            let outcome = self
                .ask(*id, now.instant, logs)
                .and_then(|()| self.ask_bus(*id, now.instant, logs));
            self.report(outcome);
        }
        self.ask_for_reports(now.instant);
        let outcome = self.ask_far(now.instant, logs);
        self.report(outcome);
        for id in ids {
            let outcome = self.write(id, now, logs).and_then(|()| self.write_to_member(id, logs));
            self.report(outcome);
        }
        std::mem::take(&mut self.actions)
    }

    /// When to hand in [`RouterInput::Tick`], if nothing else happens first.
    pub fn due(&self, now: Instant) -> Instant {
        let has_dialled = self
            .links
            .values()
            .any(|link| link.origin == LinkOrigin::Dialled && link.outbox.is_some());
        let far = self
            .far
            .values()
            .filter_map(Fetcher::due)
            .chain(self.reports.iter().filter_map(TipReport::due));
        self.links
            .values()
            .filter_map(Link::due)
            .chain(far)
            .chain(self.handled_at.filter(|_| has_dialled).map(|at| at.instant + SLEEP_WATCH))
            .fold(self.roster.due(now), Instant::min)
    }

    /// The authors whose nodes can be heard, this run aside.
    pub fn online(&self) -> BTreeSet<AuthorId> {
        let neighbours =
            self.links.values().filter_map(Link::neighbour).map(|neighbour| neighbour.key);
        self.roster.runs().map(|(_, key)| key).chain(neighbours).collect()
    }

    pub fn link(&self, id: LinkId) -> LinkView {
        self.links.get(&id).map(|link| link.view(self.digest)).unwrap_or_default()
    }

    pub fn is_banned(&self, key: AuthorId) -> bool {
        self.banned.contains(&key)
    }

    pub fn is_catching_up(&self) -> bool {
        self.links.values().any(|link| link.fetcher.is_catching_up())
    }

    /// Whether this node has all that some neighbour last said it has.
    pub fn has_caught_up(&self) -> bool {
        self.links
            .values()
            .any(|link| link.fetcher.is_done() || link.bus.as_ref().is_some_and(Bus::has_caught_up))
    }

    /// Whether every open link has written all that it was given.
    pub fn is_flushed(&self) -> bool {
        let mut outboxes = self.links.values().filter_map(|link| link.outbox.as_ref());
        outboxes.all(|outbox| outbox.is_empty() && !outbox.is_writing)
    }

    fn link_ids(&self) -> Vec<LinkId> {
        self.links.keys().copied().collect()
    }

    fn report(&mut self, outcome: Result<()>) {
        self.actions.extend(outcome.err().map(RouterAction::LogsFailed));
    }

    fn apply(&mut self, input: RouterInput, now: Now, logs: &mut impl Logs) -> Result<()> {
        let instant = now.instant;
        match input {
            RouterInput::Added(id, origin) => _ = self.links.insert(id, Link::new(origin, instant)),
            RouterInput::Removed(id) => {
                self.lose_neighbour(id, instant);
                self.links.remove(&id);
            }
            RouterInput::OutputOpened(id) => {
                self.links.entry(id).and_modify(|link| link.open_output(instant));
                // No hello tells of a bus, or of a ring behind pipes that only now is whole.
                if self
                    .links
                    .get(&id)
                    .is_some_and(|link| matches!(link.origin, LinkOrigin::Pipes | LinkOrigin::Bus))
                {
                    self.roster.call();
                    self.hurry(instant);
                }
            }
            RouterInput::OutputClosed(id) => {
                _ = self.links.entry(id).and_modify(Link::close_output)
            }
            RouterInput::InputClosed(id) => self.lose_neighbour(id, instant),
            RouterInput::Written(id) => {
                if let Some(outbox) = self.links.get_mut(&id).and_then(|link| link.outbox.as_mut())
                {
                    outbox.is_writing = false;
                }
            }
            RouterInput::Received(id, frames) => self.receive(id, frames, now, logs)?,
            RouterInput::Posted => {
                for seq in self.last_seq + 1..=logs.last_seq()? {
                    self.pass_on(seq, None, instant);
                }
            }
            RouterInput::WantsMore => {
                self.links.values_mut().for_each(|link| link.suspect_loss(None, instant));
                self.far.values_mut().for_each(|fetcher| fetcher.suspect_loss(instant));
            }
            RouterInput::Banned(keys) => {
                self.banned = keys;
                for id in self.link_ids() {
                    self.check_ban(id, None, instant);
                }
            }
            RouterInput::SecretChanged => {
                self.link_ids().into_iter().for_each(|id| {
                    self.drop_neighbour(id, "the network secret has changed".to_owned(), instant)
                });
                self.links.values_mut().for_each(|link| link.greeter.owe());
            }
            RouterInput::CollectTips => self.begin_survey(instant),
            RouterInput::StopCollectingTips => self.reports.clear(),
            RouterInput::Advertise(reach) => {
                self.roster.reach = reach;
                self.roster.speak_up();
            }
            RouterInput::Signal(peer, description) => self.send_signal(peer, &description),
            RouterInput::Tick => {}
            RouterInput::Leaving => {
                // A last hello tells the other side whether it has everything.
                self.links.values_mut().for_each(|link| link.greeter.owe());
                self.is_leaving = true;
                let goodbye = self.roster.say(State::Leaving, instant);
                self.flood(&goodbye.line(&self.identity), None);
            }
        }
        Ok(())
    }

    pub(super) fn digest(&mut self, logs: &impl Logs) -> Result<Digest> {
        if let Some(digest) = self.digest {
            return Ok(digest);
        }
        let digest = *self.digest.insert(ranges::digest(logs.tip_ids(&KeyRange::all())?));
        self.past_digests.truncate(DIGESTS_REMEMBERED - 1);
        self.past_digests.push_front((digest, self.last_seq));
        Ok(digest)
    }

    /// The digests that the logs have had lately, their present one first.
    pub(super) fn held_digests(&mut self, logs: &impl Logs) -> Result<Vec<Digest>> {
        self.digest(logs)?;
        Ok(self.past_digests.iter().map(|(digest, _)| *digest).collect())
    }

    /// Another node holds what this one held when it had the same digest.
    pub(super) fn note_held(&mut self, theirs: Digest) {
        let held = self.past_digests.iter().find(|(digest, _)| *digest == theirs);
        self.delivered = held.map_or(self.delivered, |(_, seq)| self.delivered.max(*seq));
    }

    /// Another node has shown, in this run, that it has all entries up to this one.
    pub fn delivered(&self) -> Seq {
        self.delivered
    }

    /// The links on which to pass on what came from `source`. In a ring that includes `source`.
    pub(super) fn onward_outboxes(
        &mut self,
        source: Option<LinkId>,
    ) -> impl Iterator<Item = &mut Outbox> {
        // One who is on a bus has put it there already.
        let sender = source
            .and_then(|source| self.links.get(&source)?.neighbour())
            .map(|neighbour| neighbour.run);
        (self.links.iter_mut())
            .filter(move |(id, link)| Some(**id) != source || !link.is_two_way())
            .filter(move |(_, link)| {
                link.bus.as_ref().zip(sender).is_none_or(|(bus, sender)| !bus.has(sender))
            })
            .filter_map(|(_, link)| link.open_outbox())
    }

    /// Queues the new entry `seq` on every link that may lack it.
    pub(super) fn pass_on(&mut self, seq: Seq, source: Option<LinkId>, now: Instant) {
        (self.digest, self.last_seq) = (None, seq);
        self.links.values_mut().for_each(|link| link.greeter.unsettle(now));
        for outbox in self.onward_outboxes(source) {
            outbox.backlog.insert(seq);
        }
    }

    pub(super) fn flood(&mut self, line: &str, source: Option<LinkId>) {
        self.onward_outboxes(source).for_each(|outbox| outbox.push_frame(line));
    }

    pub(super) fn flood_ask(&mut self, ask: &Ask) {
        self.is_first_sight(ask.id);
        self.flood(&ask.line(), None);
    }

    /// Notes the frame `id`, and returns whether it comes by for the first time.
    pub(super) fn is_first_sight(&mut self, id: Nonce) -> bool {
        if self.seen_frames.contains(&id) {
            return false;
        }
        self.seen_frames.truncate(FRAMES_REMEMBERED - 1);
        self.seen_frames.push_front(id);
        true
    }

    /// Somewhere a path has opened. One-way links cannot tell whether it is theirs, so all repeat
    /// their hello and their question.
    pub(super) fn hurry(&mut self, now: Instant) {
        for link in self.links.values_mut().filter(|link| !link.is_two_way()) {
            link.greeter.owe();
            link.fetcher.hurry(now);
        }
    }

    pub(super) fn lose_neighbour(&mut self, id: LinkId, now: Instant) {
        let Some(link) = self.links.get_mut(&id) else { return };
        link.fetcher = Fetcher::default();
        if let Some(neighbour) = link.greeter.forget_neighbour(now) {
            self.roster.lose(id, Some(neighbour.run), now);
        } else if let Some(bus) = &mut link.bus {
            *bus = Bus::default();
            self.roster.lose(id, None, now);
        }
    }

    /// While a machine sleeps only its calendar goes on, and its peers give up on it meanwhile.
    fn check_sleep(&mut self, now: Now) {
        let Some(last) = self.handled_at.replace(now) else { return };
        let by_calendar =
            Duration::from_millis(now.date.saturating_sub(last.date).try_into().unwrap_or(0));
        if by_calendar > now.instant - last.instant + SILENCE {
            for id in self.link_ids() {
                self.drop_neighbour(id, "this machine has slept".to_owned(), now.instant);
            }
        }
    }

    fn check_silence(&mut self, id: LinkId, now: Instant) {
        let Some(link) = self.links.get_mut(&id) else { return };
        let reason = if link.probation.is_some_and(|end| now >= end) {
            format!("no valid hello within the limit of {} s", limits::HELLO_TIME.as_secs())
        } else if link.greeter.silent_at().is_some_and(|end| now >= end) {
            format!("silent for {} s", SILENCE.as_secs())
        } else {
            return;
        };
        self.drop_neighbour(id, reason, now);
    }

    /// Closes a connection. Pipes cannot be closed, and only forget whom they heard.
    fn drop_neighbour(&mut self, id: LinkId, reason: String, now: Instant) {
        let Some(link) = self.links.get_mut(&id) else { return };
        if link.origin != LinkOrigin::Pipes && link.outbox.is_some() {
            link.close_output();
            self.actions.push(RouterAction::HangUp(id, reason));
        }
        self.lose_neighbour(id, now);
    }

    /// Shuts link `id` or opens it again, by the key that says hello now, or else said it last.
    /// Returns whether it is shut.
    pub(super) fn check_ban(&mut self, id: LinkId, key: Option<AuthorId>, now: Instant) -> bool {
        let Some(link) = self.links.get_mut(&id) else { return false };
        let key =
            key.or(link.banned).or(link.greeter.neighbour.as_ref().map(|neighbour| neighbour.key));
        link.banned = key.filter(|key| self.banned.contains(key));
        if link.banned.is_none() {
            return false;
        }
        link.outbox.iter_mut().for_each(|outbox| outbox.backlog.clear());
        self.drop_neighbour(id, "its peer is banned".to_owned(), now);
        true
    }

    /// Asks the neighbour on link `id` its next question, if one is due.
    fn ask(&mut self, id: LinkId, now: Instant, logs: &impl Logs) -> Result<()> {
        let Some(link) = self.links.get_mut(&id) else { return Ok(()) };
        let is_due = link.fetcher.due().is_some_and(|due| now >= due);
        let Some(neighbour) = link.greeter.neighbour.as_ref().filter(|_| is_due) else {
            return Ok(());
        };
        let Question { id: question, ranges, wants } =
            link.fetcher.ask(self.nonces.draw(), now, logs)?;
        let ask = Ask {
            id: self.nonces.draw(),
            question,
            to: neighbour.run,
            from: None,
            link: Some(neighbour.link),
            ranges,
            wants,
        };
        if !neighbour.is_two_way {
            self.flood_ask(&ask);
        } else if let Some(outbox) = link.open_outbox() {
            outbox.push_frame(&ask.line());
        }
        Ok(())
    }

    /// Gives link `id` its next write, if it can take one and there is anything to say.
    fn write(&mut self, id: LinkId, now: Now, logs: &impl Logs) -> Result<()> {
        let Some(link) = self.links.get(&id).filter(|link| link.can_write()) else { return Ok(()) };
        let is_hello_due =
            now.instant >= link.greeter.due() && !link.has_said_goodbye && link.bus.is_none();
        let mut lines =
            Vec::from_iter(if is_hello_due { self.hello(id, now, logs)? } else { None });

        let Some(Link { outbox: Some(outbox), count, has_said_goodbye, .. }) =
            self.links.get_mut(&id)
        else {
            return Ok(());
        };
        lines.extend(outbox.take(logs)?);
        if !lines.is_empty() {
            outbox.is_writing = true;
            *has_said_goodbye = self.is_leaving;
            *count += lines.len() as u64;
            self.actions.push(RouterAction::Write(id, lines.join("\n") + "\n"));
        }
        Ok(())
    }

    fn hello(&mut self, id: LinkId, now: Now, logs: &impl Logs) -> Result<Option<String>> {
        let Some(link) = self.links.get_mut(&id) else { return Ok(None) };
        let (nonce, count, held) = (self.nonces.draw(), link.count, link.greeter.held(now.instant));
        let (echo, wants_reply) = link.greeter.send(nonce, now.instant);
        let (key, digest) = (self.identity.author(), self.digest(logs)?);
        let hello = Hello {
            key,
            run: self.run,
            link: id,
            count,
            nonce,
            echo,
            held,
            digest,
            date: now.date,
            wants_reply,
            is_full: logs.is_full(),
        };
        Ok(Some(hello.line(&self.identity)))
    }
}
