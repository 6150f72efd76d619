//! All that the protocol knows about one link.

use std::time::{Duration, Instant};

use governor::RateLimiter;
use governor::clock::FakeRelativeClock;
use governor::middleware::NoOpMiddleware;
use governor::nanos::Nanos;
use governor::state::{InMemoryState, NotKeyed};

use super::bus::Bus;
use super::fetcher::Fetcher;
use super::frame::Digest;
use super::greeter::{Greeter, Neighbour};
use super::outbox::Outbox;
use super::waiting::Waiting;
use crate::entry::AuthorId;
use crate::limits;

/// How a link came to be, which decides what its other side must show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkOrigin {
    /// Pipes that the user named. They may lead anywhere, and stay silent for ever.
    Pipes,
    /// A connection that this node made. It is dropped, and made again, if it stays silent.
    Dialled,
    /// A connection from anyone, which must prove that a live peer is behind it.
    Accepted,
    /// Many nodes read and write it, and none says hello.
    Bus,
}

/// A link as people want to know it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LinkView {
    pub neighbour: Option<AuthorId>,
    pub is_two_way: bool,
    pub is_looped: bool,
    pub is_catching_up: bool,
    /// Only in a long catch-up.
    pub percent: Option<u8>,
    /// Whether this node holds just what the other side last said it does.
    pub is_in_step: bool,
    /// Milliseconds by which the neighbour's clock is ahead, if they are far too many either way.
    pub clock_offset: Option<i64>,
    pub waiting_entries: usize,
    pub banned: Option<AuthorId>,
    /// How many others are on it, if it is a bus.
    pub members: usize,
    pub round_trip: Option<Duration>,
    /// Entries that wait to be written.
    pub backlog: u64,
}

#[derive(Debug)]
pub struct Link {
    pub origin: LinkOrigin,
    pub greeter: Greeter,
    pub bus: Option<Bus>,
    pub fetcher: Fetcher,
    pub waiting: Waiting,
    pub outbox: Option<Outbox>,
    /// Frames written so far.
    pub count: u64,
    pub has_said_goodbye: bool,
    /// Until when a connection may take to show that a peer is behind it.
    pub probation: Option<Instant>,
    /// That of the last hello, which outlasts a goodbye.
    pub last_digest: Option<Digest>,
    /// The banned key that said hello last. Nothing but hellos passes meanwhile, either way.
    pub banned: Option<AuthorId>,
    /// Its clock is wound by hand, so that the router reads none.
    asks: RateLimiter<NotKeyed, InMemoryState, FakeRelativeClock, NoOpMiddleware<Nanos>>,
    asked_at: Instant,
}

impl Link {
    pub fn new(origin: LinkOrigin, now: Instant) -> Self {
        Self {
            origin,
            greeter: Greeter::new(now),
            bus: (origin == LinkOrigin::Bus).then(Bus::default),
            fetcher: Fetcher::default(),
            waiting: Waiting::default(),
            outbox: None,
            count: 0,
            has_said_goodbye: false,
            probation: None,
            last_digest: None,
            banned: None,
            asks: RateLimiter::direct_with_clock(limits::ASK_RATE, FakeRelativeClock::default()),
            asked_at: now,
        }
    }

    pub fn open_output(&mut self, now: Instant) {
        self.outbox = Some(Outbox::default());
        // Nothing was kept for the link while it was closed. A gap in the count tells its reader.
        self.count += 1;
        self.probation = matches!(self.origin, LinkOrigin::Dialled | LinkOrigin::Accepted)
            .then_some(now + limits::HELLO_TIME);
        self.greeter.unsettle(now);
        self.greeter.owe();
    }

    pub fn close_output(&mut self) {
        (self.outbox, self.probation) = (None, None);
        self.greeter.forget_output();
    }

    /// Whether those who write to it also read it.
    pub fn is_two_way(&self) -> bool {
        self.bus.is_some() || self.greeter.is_two_way()
    }

    /// Whether the other side may be a stranger, a mirror, a recording, or banned.
    pub fn is_unproven(&self) -> bool {
        self.probation.is_some() || self.banned.is_some()
    }

    pub fn neighbour(&self) -> Option<&Neighbour> {
        self.greeter.neighbour.as_ref().filter(|_| !self.is_unproven())
    }

    /// Something from the link has gone missing, by `author` if that is known.
    pub fn suspect_loss(&mut self, author: Option<AuthorId>, now: Instant) {
        match &mut self.bus {
            Some(bus) => bus.suspect_loss(author, now),
            None => self.fetcher.suspect_loss(now),
        }
    }

    /// Takes a token for one more ask from this link, if there is one.
    pub fn may_ask(&mut self, now: Instant) -> bool {
        self.asks.clock().advance(now - std::mem::replace(&mut self.asked_at, now));
        self.asks.check().is_ok()
    }

    /// The outbox, if more than hellos may be sent.
    pub fn open_outbox(&mut self) -> Option<&mut Outbox> {
        if self.is_unproven() { None } else { self.outbox.as_mut() }
    }

    pub fn can_write(&self) -> bool {
        self.outbox.as_ref().is_some_and(|outbox| !outbox.is_writing)
    }

    /// When the link next needs attention.
    pub fn due(&self) -> Option<Instant> {
        let own = self
            .bus
            .as_ref()
            .map_or_else(|| self.can_write().then(|| self.greeter.due()), Bus::due);
        [own, self.fetcher.due(), self.greeter.silent_at(), self.probation]
            .into_iter()
            .flatten()
            .min()
    }

    /// `ours` is this node's digest, if that is known.
    pub fn view(&self, ours: Option<Digest>) -> LinkView {
        let neighbour = self.neighbour();
        LinkView {
            neighbour: neighbour.map(|neighbour| neighbour.key),
            is_two_way: self.is_two_way(),
            is_looped: self.greeter.is_looped(),
            is_catching_up: self.fetcher.is_catching_up(),
            percent: self.fetcher.percent(),
            is_in_step: ours.is_some_and(|ours| {
                self.last_digest == Some(ours)
                    || self.bus.as_ref().is_some_and(|bus| bus.has_holder_of(ours))
            }),
            clock_offset: neighbour.and_then(|neighbour| neighbour.clock_offset),
            waiting_entries: self.waiting.len(),
            banned: self.banned,
            members: self.bus.as_ref().map_or(0, Bus::len),
            round_trip: neighbour.and_then(|neighbour| neighbour.round_trip),
            backlog: self.outbox.as_ref().map_or(0, |outbox| outbox.backlog.len()),
        }
    }
}
