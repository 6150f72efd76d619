//! The session of one link, which ties its parts together.

use std::time::Instant;

use anyhow::Result;

use super::ask_limiter::AskLimiter;
use super::bus::{Bus, MemberWrite};
use super::handshake::{Handshake, HelloFields, HelloOutcome, Neighbour};
use super::origin::LinkOrigin;
use super::outbox::Outbox;
use super::output::SessionOutput;
use super::view::LinkView;
use super::waiting::WaitingEntries;
use crate::entry::{AuthorId, Nonce};
use crate::limits;
use crate::room::{Logs, Seq};
use crate::sync::fetcher::{Fetcher, Urgency};
use crate::sync::frame::{Answer, Ask, Digest, Frame, Hello, RunId};
use crate::sync::nonces::Nonces;
use crate::sync::time::{Now, SILENCE};

#[derive(Debug)]
pub struct LinkSession {
    origin: LinkOrigin,
    handshake: Handshake,
    bus: Option<Bus>,
    fetcher: Fetcher,
    waiting: WaitingEntries,
    ask_limiter: AskLimiter,
    output: SessionOutput,
    /// By when a new connection has to show that a peer is behind it.
    proof_deadline: Option<Instant>,
    /// The digest in the last hello. It outlasts the neighbour's goodbye.
    last_digest: Option<Digest>,
    /// The key that said hello last, if it is banned.
    banned: Option<AuthorId>,
}

/// What the session knows.
impl LinkSession {
    pub fn new(origin: LinkOrigin, now: Instant) -> Self {
        Self {
            origin,
            handshake: Handshake::new(now),
            bus: origin.is_bus().then(Bus::default),
            fetcher: Fetcher::default(),
            waiting: WaitingEntries::default(),
            ask_limiter: AskLimiter::new(now),
            output: SessionOutput::default(),
            proof_deadline: None,
            last_digest: None,
            banned: None,
        }
    }

    pub fn origin(&self) -> LinkOrigin {
        self.origin
    }

    /// Whether those who write to the link also read it.
    pub fn is_two_way(&self) -> bool {
        self.bus.is_some() || self.handshake.is_two_way()
    }

    /// Whether the other side may be a stranger, a mirror or a recording, or is banned.
    pub fn is_unproven(&self) -> bool {
        self.proof_deadline.is_some() || self.banned.is_some()
    }

    /// The neighbour, unless the link is unproven.
    pub fn neighbour(&self) -> Option<&Neighbour> {
        if self.is_unproven() { None } else { self.handshake.neighbour() }
    }

    /// Whether this run of `key` writes the input, proven or not.
    pub fn is_written_by(&self, run: RunId, key: AuthorId) -> bool {
        self.handshake.neighbour().is_some_and(|writer| writer.run == run && writer.key == key)
    }

    /// The key that said hello last, proven or not.
    pub fn last_key(&self) -> Option<AuthorId> {
        self.banned.or(self.handshake.neighbour().map(|neighbour| neighbour.key))
    }

    pub fn has_bus_member(&self, run: RunId) -> bool {
        self.bus.as_ref().is_some_and(|bus| bus.has_member(run))
    }

    pub fn is_open_and_dialled(&self) -> bool {
        self.output.is_open() && self.origin.is_dialled()
    }

    pub fn can_hang_up(&self) -> bool {
        self.output.is_open() && self.origin.can_hang_up()
    }

    pub fn is_catching_up(&self) -> bool {
        self.fetcher.is_catching_up()
    }

    pub fn has_caught_up(&self) -> bool {
        self.fetcher.is_done() || self.bus.as_ref().is_some_and(Bus::has_caught_up)
    }

    /// When the link next needs attention.
    pub fn due(&self) -> Option<Instant> {
        let hello_or_bus = match &self.bus {
            Some(bus) => bus.due(),
            None if self.output.can_write() => Some(self.handshake.hello_due()),
            None => None,
        };
        let silence = self.handshake.silence_deadline();
        [hello_or_bus, self.fetcher.due(), silence, self.proof_deadline].into_iter().flatten().min()
    }

    /// Why the other side is to be given up on, if its time is up.
    pub fn timeout_reason(&self, now: Instant) -> Option<String> {
        if self.proof_deadline.is_some_and(|deadline| now >= deadline) {
            Some(format!("no valid hello within the limit of {} s", limits::HELLO_TIME.as_secs()))
        } else if self.handshake.silence_deadline().is_some_and(|deadline| now >= deadline) {
            Some(format!("silent for {} s", SILENCE.as_secs()))
        } else {
            None
        }
    }

    /// `ours` is this node's digest, if that is known.
    pub fn view(&self, ours: Option<Digest>) -> LinkView {
        let neighbour = self.neighbour();
        let is_in_step = ours.is_some_and(|ours| {
            self.last_digest == Some(ours)
                || self.bus.as_ref().is_some_and(|bus| bus.has_member_with(ours))
        });
        LinkView {
            neighbour: neighbour.map(|neighbour| neighbour.key),
            capabilities: neighbour.map(|neighbour| neighbour.capabilities).unwrap_or_default(),
            is_full: neighbour.is_some_and(|neighbour| neighbour.is_full),
            is_two_way: self.is_two_way(),
            is_looped: self.handshake.is_looped(),
            is_catching_up: self.is_catching_up(),
            percent: self.fetcher.percent(),
            is_in_step,
            clock_offset: neighbour.and_then(|neighbour| neighbour.clock_offset),
            waiting_entries: self.waiting.len(),
            banned: self.banned,
            members: self.bus.as_ref().map_or(0, Bus::member_count),
            round_trip: neighbour.and_then(|neighbour| neighbour.round_trip),
            backlog: self.output.backlog_len(),
        }
    }
}

/// The input.
impl LinkSession {
    /// Counts `frame`, so that the next hello can show a loss. Returns whether to act on it.
    pub fn on_frame(&mut self, frame: &Frame, now: Instant) -> bool {
        let is_accepted = match frame {
            // A hello brings its own count.
            Frame::Hello(_) => return self.bus.is_none(),
            // An entry proves itself, so a peer that only posts needs no other frame.
            Frame::Entry(..) => self.banned.is_none(),
            Frame::Ask(_)
            | Frame::Answer(_)
            | Frame::RemoteAnswer(_)
            | Frame::Presence(_)
            | Frame::Signal(_)
            | Frame::Unknown => !self.is_unproven(),
        };
        self.handshake.count_frame(now);
        is_accepted
    }

    pub fn on_own_hello(&mut self, now: Instant) {
        self.handshake.on_own_hello(now);
    }

    /// Takes the hello of another run. `ours` is this node's digest.
    pub fn on_hello(&mut self, hello: &Hello, ours: Digest, now: Now) -> Option<HelloOutcome> {
        let outcome = self.handshake.on_hello(hello, now)?;
        if outcome.replaced.is_some() {
            self.fetcher = Fetcher::default();
        }
        // This node has chosen whom it dials, so any hello will do there. Others must echo a nonce.
        if self.origin.is_dialled() || self.handshake.is_two_way() {
            self.proof_deadline = None;
        }
        if !self.is_unproven() {
            self.last_digest = Some(hello.digest);
            let may_lack_entries = outcome.has_gap || outcome.is_new_path;
            let urgency = if may_lack_entries { Urgency::Prompt } else { Urgency::Routine };
            self.fetcher.on_digest(hello.digest, ours, urgency, now.instant);
            if outcome.is_new_path {
                self.fetcher.retry_now(now.instant);
            }
        }
        Some(outcome)
    }

    pub fn on_answer(&mut self, answer: Answer, now: Instant, logs: &impl Logs) -> Result<()> {
        if let Some(bus) = &mut self.bus {
            bus.on_answer(now);
        }
        self.fetcher.on_answer(answer, now, logs)
    }

    /// The link has brought an entry that the logs did not hold.
    pub fn on_new_entry(&mut self, now: Instant) {
        self.fetcher.on_new_entry();
        if let Some(bus) = &mut self.bus
            && self.fetcher.is_catching_up()
        {
            bus.on_fetched_entry(now);
        }
    }

    /// The link has brought an entry that the logs hold, so a two-way neighbour needs it no more.
    pub fn on_known_entry(&mut self, seq: Seq) {
        if let Some(outbox) = self.output.outbox_mut()
            && self.handshake.is_two_way()
        {
            outbox.remove_entry(seq);
        }
    }

    /// Something from the link may have gone missing.
    pub fn suspect_loss(&mut self, now: Instant) {
        match &mut self.bus {
            Some(bus) => bus.suspect_loss(now),
            None => self.fetcher.suspect_loss(now),
        }
    }

    /// Something from the link has gone missing that `author` is sure to have.
    pub fn suspect_loss_from(&mut self, author: AuthorId, now: Instant) {
        match &mut self.bus {
            Some(bus) => bus.suspect_loss_from(author, now),
            None => self.fetcher.suspect_loss(now),
        }
    }

    pub fn take_ask_token(&mut self, now: Instant) -> bool {
        self.ask_limiter.take_token(now)
    }

    pub fn waiting_mut(&mut self) -> &mut WaitingEntries {
        &mut self.waiting
    }

    pub fn bus_mut(&mut self) -> Option<&mut Bus> {
        self.bus.as_mut()
    }

    /// A bus runs its rounds with the link's fetcher.
    pub fn bus_and_fetcher(&mut self) -> Option<(&mut Bus, &mut Fetcher)> {
        Some((self.bus.as_mut()?, &mut self.fetcher))
    }

    /// Forgets the neighbour, or the members of a bus. Gives the neighbour's run, if there was one.
    pub fn forget_peers(&mut self, now: Instant) -> Option<RunId> {
        self.fetcher = Fetcher::default();
        if let Some(bus) = &mut self.bus {
            *bus = Bus::default();
        }
        self.handshake.forget_neighbour(now).map(|neighbour| neighbour.run)
    }

    /// Lets nothing but hellos pass, either way, until [`Self::lift_ban`].
    pub fn ban(&mut self, key: AuthorId) {
        self.banned = Some(key);
        if let Some(outbox) = self.output.outbox_mut() {
            outbox.clear_backlog();
        }
    }

    pub fn lift_ban(&mut self) {
        self.banned = None;
    }
}

/// The output.
impl LinkSession {
    pub fn output(&self) -> &SessionOutput {
        &self.output
    }

    pub fn output_mut(&mut self) -> &mut SessionOutput {
        &mut self.output
    }

    pub fn open_output(&mut self, now: Instant) {
        self.output.open();
        self.proof_deadline = self.origin.is_connection().then_some(now + limits::HELLO_TIME);
        self.handshake.mark_stale(now);
        self.handshake.request_hello();
    }

    pub fn close_output(&mut self) {
        self.output.close();
        self.proof_deadline = None;
        self.handshake.on_output_closed();
    }

    /// The outbox, if the output is open and more than hellos may be sent.
    pub fn proven_outbox(&mut self) -> Option<&mut Outbox> {
        if self.is_unproven() { None } else { self.output.outbox_mut() }
    }

    pub fn request_hello(&mut self) {
        self.handshake.request_hello();
    }

    /// The last hello no longer tells what this node holds, or whether it is full.
    pub fn on_logs_changed(&mut self, now: Instant) {
        self.handshake.mark_stale(now);
    }

    /// Repeats the hello, and any question that is out, without waiting for their timers.
    pub fn repeat_now(&mut self, now: Instant) {
        self.handshake.request_hello();
        self.fetcher.retry_now(now);
    }

    /// The next question for the neighbour, if one is due. The caller sends it.
    pub fn take_due_ask(
        &mut self,
        nonces: &mut Nonces,
        now: Instant,
        logs: &impl Logs,
    ) -> Result<Option<Ask>> {
        let Some(neighbour) = self.handshake.neighbour() else { return Ok(None) };
        if !self.fetcher.is_due(now) {
            return Ok(None);
        }
        let ask = self.fetcher.ask(neighbour.run, nonces, now, logs)?;
        Ok(Some(Ask { link: Some(neighbour.link), ..ask }))
    }

    /// No hello follows a goodbye, or its reader would take this node for its neighbour again.
    pub fn is_hello_due(&self, now: Instant) -> bool {
        self.bus.is_none() && !self.output.has_said_goodbye() && now >= self.handshake.hello_due()
    }

    /// Records that a hello with `nonce` goes out, and gives what it is to say.
    pub fn send_hello(&mut self, nonce: Nonce, now: Instant) -> HelloFields {
        self.handshake.send_hello(nonce, now)
    }

    /// Begins a write to one member, if this is a bus and anything is queued for one.
    pub fn begin_member_write(&mut self, logs: &impl Logs) -> Result<Option<MemberWrite>> {
        let Some(bus) = &mut self.bus else { return Ok(None) };
        self.output.begin_member_write(bus, logs)
    }
}
