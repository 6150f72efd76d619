//! What the router does with each kind of frame.

use std::time::Instant;

use anyhow::Result;

use super::fetcher::Fetcher;
use super::frame::{Answer, Ask, BadLine, Frame, Hello, LinkId, Pass, Presence, State, Travelling};
use super::link::{Link, LinkOrigin};
use super::{Now, Router, RouterAction, ranges};
use crate::entry::Verified;
use crate::room::{Admission, Logs};

/// An entry, and how it came.
struct Arrival {
    entry: Verified,
    source: LinkId,
    pass: Option<Pass>,
}

impl Router {
    pub(super) fn receive(
        &mut self,
        id: LinkId,
        frames: Vec<Result<Frame, BadLine>>,
        now: Now,
        logs: &mut impl Logs,
    ) -> Result<()> {
        let outcome = self.receive_in_order(id, frames, now, logs);
        if outcome.is_err() {
            self.suspect_loss(id, now.instant);
        }
        outcome
    }

    /// Entries in a row are admitted together, which makes one commit of many.
    fn receive_in_order(
        &mut self,
        id: LinkId,
        frames: Vec<Result<Frame, BadLine>>,
        now: Now,
        logs: &mut impl Logs,
    ) -> Result<()> {
        let mut entries = Vec::new();
        for frame in frames {
            if !matches!(frame, Ok(Frame::Entry(..))) {
                self.admit(std::mem::take(&mut entries), now.instant, logs)?;
            }
            let Some(link) = self.links.get_mut(&id) else { return Ok(()) };
            if !matches!(frame, Ok(Frame::Hello(_)) | Err(_)) {
                link.greeter.hear_frame(now.instant);
            }
            match frame {
                Err(bad) => self.drop_line(id, bad, now.instant),
                Ok(Frame::Entry(..)) if link.banned.is_some() => {}
                Ok(Frame::Entry(entry, pass)) => entries.push(Arrival { entry, source: id, pass }),
                Ok(Frame::Hello(_)) if link.bus.is_some() => {}
                Ok(Frame::Hello(hello)) => self.hear_hello(id, &hello, now, logs)?,
                Ok(_) if link.is_unproven() => {}
                Ok(Frame::Ask(ask)) => self.hear_ask(id, &ask, now.instant, logs)?,
                Ok(Frame::FarAnswer(answer)) => {
                    self.hear_far_answer(id, &answer, now.instant, logs)?
                }
                Ok(Frame::Answer(answer)) => {
                    link.bus.iter_mut().for_each(|bus| bus.note_progress(false, now.instant));
                    link.fetcher.hear_answer(answer, now.instant, logs)?;
                }
                Ok(Frame::Signal(signal)) => self.hear_signal(id, &signal),
                Ok(Frame::Presence(presence)) => self.hear_presence(id, &presence, now.instant),
                Ok(Frame::Unknown) => {}
            }
        }
        self.admit(entries, now.instant, logs)
    }

    fn suspect_loss(&mut self, id: LinkId, now: Instant) {
        self.links.entry(id).and_modify(|link| link.suspect_loss(None, now));
    }

    fn drop_line(&mut self, id: LinkId, bad: BadLine, now: Instant) {
        self.actions.push(RouterAction::Dropped(id, bad));
        self.suspect_loss(id, now);
    }

    /// Offers `arrivals` to the logs, then those that waited for them, and so on.
    fn admit(
        &mut self,
        mut arrivals: Vec<Arrival>,
        now: Instant,
        logs: &mut impl Logs,
    ) -> Result<()> {
        let was_full = logs.is_full();
        while !arrivals.is_empty() {
            let admissions =
                logs.admit(&Vec::from_iter(arrivals.iter().map(|arrival| &arrival.entry)))?;
            let mut arrived = Vec::new();
            for (arrival, admission) in arrivals.drain(..).zip(admissions) {
                if matches!(admission, Admission::New(_)) {
                    arrived.push(arrival.entry.id());
                }
                self.settle(&arrival, admission, now);
            }
            for (source, link) in self.links.iter_mut().filter(|(_, link)| link.waiting.len() > 0) {
                let released = arrived.iter().flat_map(|id| link.waiting.release(*id));
                arrivals.extend(released.map(|entry| Arrival {
                    entry,
                    source: *source,
                    pass: None,
                }));
            }
        }
        if logs.is_full() != was_full {
            self.links.values_mut().for_each(|link| link.greeter.unsettle(now));
        }
        Ok(())
    }

    fn settle(&mut self, arrival: &Arrival, admission: Admission, now: Instant) {
        let Arrival { ref entry, source, pass } = *arrival;
        let Some(link) = self.links.get_mut(&source) else { return };
        match admission {
            Admission::New(seq) => {
                link.fetcher.count_entry();
                link.bus
                    .iter_mut()
                    .filter(|_| link.fetcher.is_catching_up())
                    .for_each(|bus| bus.note_progress(true, now));
                self.pass_on(seq, Some(source), now);
            }
            Admission::Known(seq) => {
                if let Some(outbox) = link.outbox.as_mut().filter(|_| link.greeter.is_two_way()) {
                    outbox.backlog.remove(seq);
                }
            }
            Admission::Unkept => self.pass_unkept(entry, pass, source),
            Admission::Lacks(id) => {
                self.far.values_mut().for_each(|fetcher| fetcher.suspect_loss(now));
                link.suspect_loss(Some(entry.head.author), now);
                if link.waiting.hold(entry, id) {
                    self.actions.push(RouterAction::Dropped(source, BadLine::TooManyWaiting));
                }
            }
            Admission::Refused(invalid) => {
                self.actions.push(RouterAction::Dropped(source, BadLine::Entry(invalid)))
            }
        }
    }

    fn hear_hello(&mut self, id: LinkId, hello: &Hello, now: Now, logs: &impl Logs) -> Result<()> {
        if self.check_ban(id, Some(hello.key), now.instant) {
            return Ok(());
        }
        let ours = self.digest(logs)?;
        let Some(link) = self.links.get_mut(&id) else { return Ok(()) };
        if hello.run == self.run {
            link.greeter.hear_self(now.instant);
            return Ok(());
        }
        let former =
            link.greeter.neighbour.as_ref().map(|neighbour| (neighbour.run, neighbour.link));
        let Some(heard) = link.greeter.hear(hello, now) else { return Ok(()) };
        if let Some((run, _)) = former.filter(|former| *former != (hello.run, hello.link)) {
            link.fetcher = Fetcher::default();
            self.roster.lose(id, Some(run), now.instant);
        }
        if link.origin == LinkOrigin::Dialled || link.greeter.is_two_way() {
            link.probation = None;
        }
        if link.is_unproven() {
            return Ok(());
        }
        link.last_digest = Some(hello.digest);
        link.fetcher.hear_digest(
            hello.digest,
            ours,
            heard.has_gap || heard.is_new_path,
            now.instant,
        );
        if heard.is_new_path {
            link.fetcher.hurry(now.instant);
            self.roster.call();
        }
        self.note_held(hello.digest);
        Ok(())
    }

    fn hear_ask(
        &mut self,
        source: LinkId,
        ask: &Travelling<Ask>,
        now: Instant,
        logs: &impl Logs,
    ) -> Result<()> {
        if !self.is_first_sight(ask.id) {
            return Ok(());
        }
        if ask.to != self.run {
            if let Some(line) = ask.onward() {
                self.flood(&line, Some(source));
            }
            return Ok(());
        }
        let Some(link) = self.links.get_mut(&source) else { return Ok(()) };
        // An ask that is dropped is asked again.
        if !link.may_ask(now) {
            return Ok(());
        }
        if let Some((bus, asker)) = link.bus.as_mut().zip(ask.from) {
            return bus.answer(ask, asker, logs);
        }
        // A far asker is answered the way that its ask came, or on a ring by every way.
        let way_back = ask.link.or(link.is_two_way().then_some(source));
        let ways = self.links.iter_mut().filter(|(id, _)| way_back.is_none_or(|way| way == **id));
        let id = ask.link.is_none().then(|| self.nonces.draw());
        for outbox in ways.filter_map(|(_, link)| link.open_outbox()) {
            for want in &ask.wants {
                logs.trace(want, |seq| _ = outbox.backlog.insert(seq))?;
            }
            if !outbox.is_answering(ask.question) {
                outbox.push_answer(Answer { id, ..ranges::describe(ask, logs)? }, logs.last_seq()?);
            }
        }
        id.into_iter().for_each(|id| _ = self.is_first_sight(id));
        Ok(())
    }

    fn hear_presence(&mut self, source: LinkId, presence: &Travelling<Presence>, now: Instant) {
        if let Some(Link { bus: Some(bus), .. }) = self.links.get_mut(&source)
            && presence.is_first_hand()
            && presence.run != self.run
            && !self.banned.contains(&presence.key)
        {
            bus.hear(presence, now);
        }
        if !self.roster.hear(presence, source, now) {
            return;
        }
        presence.digest.into_iter().for_each(|digest| self.note_held(digest));
        if let Some(line) = presence.onward() {
            self.flood(&line, Some(source));
        }
        match presence.state {
            State::Here => {}
            State::Calling => self.hurry(now),
            State::Leaving => {
                let leads_to_it = |link: &Link| {
                    link.greeter
                        .neighbour
                        .as_ref()
                        .is_some_and(|n| (n.run, n.key) == (presence.run, presence.key))
                };
                let ids: Vec<LinkId> = self
                    .links
                    .iter()
                    .filter(|(_, link)| leads_to_it(link))
                    .map(|(id, _)| *id)
                    .collect();
                ids.into_iter().for_each(|id| self.lose_neighbour(id, now));
            }
        }
    }
}
