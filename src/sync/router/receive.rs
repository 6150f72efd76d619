//! What the router does with each kind of frame.

use std::time::Instant;

use anyhow::Result;

use super::action::RouterAction;
use super::admit::ReceivedEntry;
use super::state::Router;
use crate::room::Logs;
use crate::sync::frame::{
    Answer, Ask, BadLine, Forwardable, Frame, Hello, LinkId, Presence, PresenceState, Signal,
};
use crate::sync::time::Now;
use crate::sync::{ranges, signalling};

impl Router {
    /// If the logs fail, the rest of `frames` is lost, and a round will fetch what was in them.
    pub(super) fn receive(
        &mut self,
        link: LinkId,
        frames: Vec<Result<Frame, BadLine>>,
        now: Now,
        logs: &mut impl Logs,
    ) -> Result<()> {
        let outcome = self.receive_in_order(link, frames, now, logs);
        if outcome.is_err()
            && let Some(session) = self.sessions.get_mut(link)
        {
            session.suspect_loss(now.instant);
        }
        outcome
    }

    /// Entries in a row are admitted together, which makes one commit of many. Any other frame has
    /// to wait for them, since a hello or an answer speaks of all that was written before it.
    fn receive_in_order(
        &mut self,
        link: LinkId,
        frames: Vec<Result<Frame, BadLine>>,
        now: Now,
        logs: &mut impl Logs,
    ) -> Result<()> {
        let mut entries = Vec::new();
        for frame in frames {
            if !matches!(frame, Ok(Frame::Entry(..))) {
                self.admit(std::mem::take(&mut entries), now.instant, logs)?;
            }
            let Some(session) = self.sessions.get_mut(link) else { return Ok(()) };
            let frame = match frame {
                Ok(frame) => frame,
                Err(bad_line) => {
                    self.actions.push(RouterAction::Dropped(link, bad_line));
                    session.suspect_loss(now.instant);
                    continue;
                }
            };
            let is_accepted = session.on_frame(&frame, now.instant);
            if !is_accepted {
                continue;
            }
            match frame {
                Frame::Entry(entry, tag) => entries.push(ReceivedEntry { entry, link, tag }),
                Frame::Hello(hello) => self.on_hello(link, &hello, now, logs)?,
                Frame::Ask(ask) => self.on_ask(link, &ask, now.instant, logs)?,
                Frame::Answer(answer) => session.on_answer(answer, now.instant, logs)?,
                Frame::RemoteAnswer(answer) => {
                    self.on_remote_answer(link, &answer, now.instant, logs)?;
                }
                Frame::Presence(presence) => self.on_presence(link, &presence, now.instant),
                Frame::Signal(signal) => self.on_signal(link, &signal),
                Frame::Unknown => {}
            }
        }
        self.admit(entries, now.instant, logs)
    }

    fn on_hello(&mut self, link: LinkId, hello: &Hello, now: Now, logs: &impl Logs) -> Result<()> {
        self.enforce_ban(link, hello.key, now.instant);
        if self.is_banned(hello.key) {
            return Ok(());
        }
        let ours = self.digests.current(logs)?;
        let Some(session) = self.sessions.get_mut(link) else { return Ok(()) };
        if hello.run == self.run {
            session.on_own_hello(now.instant);
            return Ok(());
        }
        let Some(outcome) = session.on_hello(hello, ours, now) else { return Ok(()) };
        if let Some(former_neighbour) = outcome.replaced {
            self.roster.on_path_lost(link, Some(former_neighbour), now.instant);
        }
        if session.is_unproven() {
            return Ok(());
        }
        if outcome.is_new_path {
            self.roster.call_everyone();
        }
        self.digests.on_peer_digest(hello.digest);
        Ok(())
    }

    fn on_ask(
        &mut self,
        link: LinkId,
        ask: &Forwardable<Ask>,
        now: Instant,
        logs: &impl Logs,
    ) -> Result<()> {
        if !self.seen_frames.insert(ask.id) {
            return Ok(());
        }
        if ask.to != self.run {
            self.sessions.forward(ask, link);
            return Ok(());
        }
        let Some(session) = self.sessions.get_mut(link) else { return Ok(()) };
        // An ask that is dropped is asked again.
        if !session.take_ask_token(now) {
            return Ok(());
        }
        if let Some(asker) = ask.from
            && let Some(bus) = session.bus_mut()
        {
            return bus.answer(ask, asker, logs);
        }
        let path = match ask.link {
            Some(named) => ReturnPath::Link(named),
            None if session.is_two_way() => ReturnPath::Link(link),
            None => ReturnPath::AllLinks,
        };
        self.answer(ask, path, logs)
    }

    /// Queues the entries that `ask` wants, and then the answer.
    fn answer(&mut self, ask: &Ask, path: ReturnPath, logs: &impl Logs) -> Result<()> {
        let is_asker_remote = ask.link.is_none();
        let id = if is_asker_remote { Some(self.nonces.draw()) } else { None };
        for (link, session) in self.sessions.iter_mut() {
            if path.includes(link)
                && let Some(outbox) = session.proven_outbox()
            {
                outbox.push_wanted(&ask.wants, logs)?;
                if !outbox.has_answer_to(ask.question) {
                    let answer = Answer { id, ..ranges::describe(ask, logs)? };
                    outbox.push_answer(answer, logs.last_seq()?);
                }
            }
        }
        if let Some(id) = id {
            self.seen_frames.insert(id);
        }
        Ok(())
    }

    /// Such an answer names no run. It is for whoever has asked its question.
    fn on_remote_answer(
        &mut self,
        link: LinkId,
        answer: &Forwardable<Answer>,
        now: Instant,
        logs: &impl Logs,
    ) -> Result<()> {
        let Some(id) = answer.id else { return Ok(()) };
        if !self.seen_frames.insert(id) {
            return Ok(());
        }
        if let Some(report) = self.tip_collector.awaiting(answer.question) {
            report.on_answer(answer, now, logs)
        } else if let Some(fetcher) = self.remote_fetchers.awaiting(answer.question) {
            fetcher.on_answer(Answer::clone(answer), now, logs)
        } else {
            self.sessions.forward(answer, link);
            Ok(())
        }
    }

    fn on_presence(&mut self, link: LinkId, presence: &Forwardable<Presence>, now: Instant) {
        // The bus takes it even if the roster has it already, as it may have come by another link.
        let makes_a_member =
            presence.is_first_hop() && presence.run != self.run && !self.is_banned(presence.key);
        if makes_a_member
            && let Some(session) = self.sessions.get_mut(link)
            && let Some(bus) = session.bus_mut()
        {
            bus.on_presence(presence, now);
        }

        let is_new = self.roster.record(presence, link, now);
        if !is_new {
            return;
        }
        if let Some(digest) = presence.digest {
            self.digests.on_peer_digest(digest);
        }
        self.sessions.forward(presence, link);
        match presence.state {
            PresenceState::Here => {}
            PresenceState::Calling => self.sessions.on_path_opened(now),
            PresenceState::Leaving => self.on_goodbye(presence, now),
        }
    }

    fn on_goodbye(&mut self, goodbye: &Presence, now: Instant) {
        let its_links: Vec<LinkId> = self
            .sessions
            .iter()
            .filter(|(_, session)| session.is_written_by(goodbye.run, goodbye.key))
            .map(|(link, _)| link)
            .collect();
        for link in its_links {
            self.forget_peers(link, now);
        }
    }

    fn on_signal(&mut self, link: LinkId, signal: &Forwardable<Signal>) {
        if !self.seen_frames.insert(signal.id) {
            return;
        }
        if signal.to != self.run {
            self.sessions.forward(signal, link);
        } else if let Some(description) = signalling::open(signal, &self.identity)
            && !self.is_banned(signal.key)
        {
            self.actions.push(RouterAction::Signal(signal.key, description));
        }
    }
}

/// Where an answer and its entries are written.
#[derive(Clone, Copy)]
enum ReturnPath {
    /// The link that a neighbour has named, or the two-way link that a remote ask came by.
    Link(LinkId),
    /// A remote ask came by a one-way link, so any link may be the one that leads back.
    AllLinks,
}

impl ReturnPath {
    fn includes(self, link: LinkId) -> bool {
        match self {
            Self::Link(only) => link == only,
            Self::AllLinks => true,
        }
    }
}
