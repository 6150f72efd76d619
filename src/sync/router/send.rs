//! What the router sends of its own accord: entries, presences, signals, asks and hellos.

use std::time::Instant;

use anyhow::Result;

use super::action::RouterAction;
use super::state::Router;
use crate::entry::{AuthorId, Capabilities};
use crate::room::{Logs, Seq};
use crate::sync::frame::{Ask, Hello, LinkId, RunId};
use crate::sync::sessions::FloodSource;
use crate::sync::signalling::{SessionDescription, SignalRecipient};
use crate::sync::time::Now;

impl Router {
    /// Queues an entry that is new to the logs on every link that may lack it.
    pub(super) fn flood_entry(&mut self, seq: Seq, source: FloodSource, now: Instant) {
        self.digests.on_new_entry(seq);
        self.sessions.on_logs_changed(now);
        for outbox in self.sessions.flood_targets(source) {
            outbox.push_entry(seq);
        }
    }

    /// Floods this node's presence, if one is due.
    pub(super) fn send_presence(&mut self, now: Instant, logs: &impl Logs) {
        self.roster.set_full(logs.is_full());
        let Some(mut presence) = self.roster.take_due_presence(now) else { return };
        // A node without a link is spared the digest and the signature.
        if self.sessions.flood_targets(FloodSource::ThisNode).next().is_none() {
            return;
        }
        presence.digest = self.digests.current(logs).ok();
        self.sessions.flood(&presence.line(&self.identity), FloodSource::ThisNode);
    }

    pub(super) fn send_goodbye(&mut self, now: Instant) {
        // A last hello tells the other side whether it has everything.
        self.sessions.request_hellos();
        self.is_leaving = true;
        let goodbye = self.roster.take_goodbye(now);
        self.sessions.flood(&goodbye.line(&self.identity), FloodSource::ThisNode);
    }

    /// Sends `description` to one run of `peer` that takes signals, if any is online.
    pub(super) fn send_signal(&mut self, peer: AuthorId, description: &SessionDescription) {
        let runs = self.roster.contacts().filter(|(_, key, _)| *key == peer);
        let recipients = runs.filter_map(|(run, _, contact)| {
            SignalRecipient::new(&self.identity, run, peer, contact.webrtc?)
        });
        let Some(recipient) = recipients.last() else { return };
        let signal = recipient.seal(description, self.nonces.draw(), &self.identity);
        self.seen_frames.insert(signal.id);
        self.sessions.flood(&signal.line(&self.identity), FloodSource::ThisNode);
    }

    /// Queues the next question for the other side of `link`, if one is due.
    pub(super) fn ask_on_link(
        &mut self,
        link: LinkId,
        now: Instant,
        logs: &impl Logs,
    ) -> Result<()> {
        let Some(session) = self.sessions.get_mut(link) else { return Ok(()) };
        if let Some((bus, fetcher)) = session.bus_and_fetcher() {
            bus.expire_members(now);
            let has_fetched_entries = bus.end_round_if_over(fetcher, now);
            if has_fetched_entries {
                // The digest in a presence is how the others learn what has been delivered.
                self.roster.announce_soon();
            }
            bus.begin_round_if_due(fetcher, &mut self.digests, now, logs)?;
            return bus.ask_if_due(fetcher, self.run, &mut self.nonces, now, logs);
        }

        let Some(ask) = session.take_due_ask(&mut self.nonces, now, logs)? else { return Ok(()) };
        if !session.is_two_way() {
            // The neighbour does not read this link's output, so the ask has to find another path.
            self.sessions.flood_ask(&ask, &mut self.seen_frames);
        } else if let Some(outbox) = session.proven_outbox() {
            outbox.push_frame(&ask.line());
        }
        Ok(())
    }

    pub(super) fn ask_for_tip_reports(&mut self, now: Instant) {
        for ask in self.tip_collector.take_due_asks(&mut self.nonces, now) {
            self.sessions.flood_ask(&ask, &mut self.seen_frames);
        }
    }

    /// While a neighbour is full, runs rounds with all who are online and are not neighbours.
    pub(super) fn ask_remote_runs(&mut self, now: Instant, logs: &impl Logs) -> Result<()> {
        if !self.sessions.neighbours().any(|neighbour| neighbour.is_full) {
            self.remote_fetchers.clear();
            return Ok(());
        }
        let neighbours: Vec<RunId> =
            self.sessions.neighbours().map(|neighbour| neighbour.run).collect();
        let runs = self.roster.digests().filter(|(run, _)| !neighbours.contains(run)).collect();
        let ours = self.digests.current(logs)?;
        let send = |ask: &Ask| self.sessions.flood_ask(ask, &mut self.seen_frames);
        self.remote_fetchers.advance(runs, ours, &mut self.nonces, now, logs, send)
    }

    /// Gives `link` its next write, if it can take one and there is anything to say. On a bus, what
    /// is for everyone goes before what is for one member.
    pub(super) fn write_on_link(&mut self, link: LinkId, now: Now, logs: &impl Logs) -> Result<()> {
        if !self.sessions.get(link).is_some_and(|session| session.output().can_write()) {
            return Ok(());
        }
        let hello = self.take_due_hello(link, now, logs)?;
        let Some(session) = self.sessions.get_mut(link) else { return Ok(()) };
        if let Some(lines) = session.output_mut().begin_write(hello, logs)? {
            if self.is_leaving {
                session.output_mut().mark_goodbye_said();
            }
            self.actions.push(RouterAction::Write(link, join_lines(&lines)));
        } else if let Some(write) = session.begin_member_write(logs)? {
            self.actions.push(RouterAction::WriteTo(link, write.member, join_lines(&write.lines)));
        }
        Ok(())
    }

    /// A hello is made at the moment of writing, so that its count and its digest are up to date.
    fn take_due_hello(
        &mut self,
        link: LinkId,
        now: Now,
        logs: &impl Logs,
    ) -> Result<Option<String>> {
        let Some(session) = self.sessions.get_mut(link) else { return Ok(None) };
        if !session.is_hello_due(now.instant) {
            return Ok(None);
        }
        let nonce = self.nonces.draw();
        let fields = session.send_hello(nonce, now.instant);
        let hello = Hello {
            key: self.identity.author(),
            run: self.run,
            link,
            count: session.output().frames_written(),
            nonce,
            echo: fields.echo,
            held: fields.held,
            digest: self.digests.current(logs)?,
            date: now.date,
            wants_reply: fields.wants_reply,
            is_full: logs.is_full(),
            capabilities: Capabilities::of_this_version(),
        };
        Ok(Some(hello.line(&self.identity)))
    }
}

fn join_lines(lines: &[String]) -> String {
    lines.join("\n") + "\n"
}
