//! Hellos on one link: when to send them, and what those that arrive show about the link.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use super::frame::{Hello, LinkId, RunId};
use super::{KEEPALIVE, Now, SILENCE};
use crate::entry::{AuthorId, Nonce};

/// The pause between hellos while the other side may have missed the last one.
const REPEAT: Duration = Duration::from_millis(500);
/// An echo of one of this many nonces shows a live peer. They span [`SILENCE`] at least.
const NONCES_KEPT: usize = 64;
/// Clocks that differ by more than this many milliseconds deserve a warning.
const CLOCK_TOLERANCE: u64 = 120_000;
/// Hellos that lay in a buffer look like a slow clock, but only until the buffer is read.
const CLOCK_PATIENCE: Duration = Duration::from_secs(3);

/// The run that writes what this link reads.
#[derive(Clone, Debug)]
pub struct Neighbour {
    pub key: AuthorId,
    pub run: RunId,
    pub link: LinkId,
    /// Whether it also reads what this link writes.
    pub is_two_way: bool,
    pub is_full: bool,
    /// Milliseconds by which its clock is ahead, if they are far too many either way.
    pub clock_offset: Option<i64>,
    pub round_trip: Option<Duration>,
    /// When its last hello was read.
    greeted_at: Instant,
    nonce: Nonce,
    /// Whether it hears nobody.
    is_deaf: bool,
    hello_count: u64,
    /// The count that its next frame has, unless one is lost.
    next_count: u64,
    heard_at: Instant,
    clock_off_since: Option<Instant>,
}

/// What a hello has shown.
#[derive(Clone, Copy, Debug)]
pub struct Heard {
    /// A new neighbour, or the news that it hears this node.
    pub is_new_path: bool,
    /// Frames from the neighbour may have gone missing.
    pub has_gap: bool,
}

#[derive(Debug)]
pub struct Greeter {
    pub neighbour: Option<Neighbour>,
    /// When this node last heard itself on the link.
    looped_at: Option<Instant>,
    /// The nonces sent lately, newest last.
    nonces: VecDeque<(Nonce, Instant)>,
    /// How many of the newest nonces went out since the store last changed.
    current_nonces: usize,
    /// Whether the neighbour has echoed one of those, and so knows what this node holds.
    is_confirmed: bool,
    changed_at: Instant,
    sent_at: Instant,
    due: Instant,
    is_owed: bool,
}

impl Greeter {
    pub fn new(now: Instant) -> Self {
        Self {
            neighbour: None,
            looped_at: None,
            nonces: VecDeque::new(),
            current_nonces: 0,
            is_confirmed: false,
            changed_at: now,
            sent_at: now,
            due: now,
            is_owed: false,
        }
    }

    pub fn is_two_way(&self) -> bool {
        self.neighbour.as_ref().is_some_and(|neighbour| neighbour.is_two_way)
    }

    pub fn is_looped(&self) -> bool {
        self.looped_at.is_some()
    }

    /// Whether keepalives are enough. A one-way link gets no confirmation, so it repeats a while.
    fn is_settled(&self, now: Instant) -> bool {
        match &self.neighbour {
            Some(neighbour) if neighbour.is_two_way => self.is_confirmed,
            Some(neighbour) => !neighbour.is_deaf && now >= self.changed_at + SILENCE,
            None => self.is_looped(),
        }
    }

    /// When the next hello should go out.
    pub fn due(&self) -> Instant {
        if self.is_owed { self.sent_at } else { self.due }
    }

    /// Makes the next hello due at once.
    pub fn owe(&mut self) {
        self.is_owed = true;
    }

    /// The other side no longer knows what this node holds.
    pub fn unsettle(&mut self, now: Instant) {
        (self.current_nonces, self.is_confirmed, self.changed_at) = (0, false, now);
        self.due = self.due.min(now + REPEAT);
    }

    /// Notes a hello with `nonce` as sent, and returns its `echo` and `wants_reply`.
    pub fn send(&mut self, nonce: Nonce, now: Instant) -> (Option<Nonce>, bool) {
        let is_settled = self.is_settled(now);
        // A reply never asks for one, or two busy nodes would do nothing but greet.
        let wants_reply = !is_settled && now >= self.due;
        if self.nonces.len() == NONCES_KEPT {
            self.nonces.pop_front();
        }
        self.nonces.push_back((nonce, now));
        self.current_nonces += 1;
        (self.is_owed, self.sent_at) = (false, now);
        self.due = now + if is_settled { KEEPALIVE } else { REPEAT };
        (self.neighbour.as_ref().map(|neighbour| neighbour.nonce), wants_reply)
    }

    /// The `held` of a hello that goes out `now`.
    pub fn held(&self, now: Instant) -> Option<u64> {
        (now - self.neighbour.as_ref()?.greeted_at).as_micros().try_into().ok()
    }

    /// Notes a frame other than a hello.
    pub fn hear_frame(&mut self, now: Instant) {
        if let Some(neighbour) = &mut self.neighbour {
            neighbour.next_count += 1;
            neighbour.heard_at = now;
        }
    }

    pub fn hear_self(&mut self, now: Instant) {
        self.looped_at = Some(now);
    }

    /// Notes the hello of another run. An old one, repeated or overtaken, shows nothing.
    pub fn hear(&mut self, hello: &Hello, now: Now) -> Option<Heard> {
        let known = self.neighbour.as_ref().filter(|n| (n.run, n.link) == (hello.run, hello.link));
        if known.is_some_and(|known| hello.count <= known.hello_count) {
            return None;
        }
        let echo_age = self.nonces.iter().rev().position(|(nonce, _)| Some(*nonce) == hello.echo);
        let echoed =
            self.nonces.iter().find(|(nonce, _)| Some(*nonce) == hello.echo).zip(hello.held);
        let round_trip = echoed.map(|((_, sent_at), held)| {
            (now.instant - *sent_at).saturating_sub(Duration::from_micros(held))
        });
        let is_two_way = echo_age.is_some();
        let heard = Heard {
            is_new_path: known.is_none_or(|known| is_two_way && !known.is_two_way),
            has_gap: known.is_none_or(|known| hello.count != known.next_count),
        };
        // The reply to its first hello is under way, and will show it all that this one shows here.
        let is_echoed = known.is_some() && now.instant < self.sent_at + REPEAT;
        let offset = hello.date.saturating_sub(now.date);
        let clock_off_since = (offset.unsigned_abs() > CLOCK_TOLERANCE)
            .then(|| known.and_then(|known| known.clock_off_since).unwrap_or(now.instant));
        let is_clock_off = |since: Instant| offset > 0 || now.instant >= since + CLOCK_PATIENCE;

        self.neighbour = Some(Neighbour {
            key: hello.key,
            run: hello.run,
            link: hello.link,
            is_two_way,
            clock_offset: clock_off_since.is_some_and(is_clock_off).then_some(offset),
            round_trip,
            greeted_at: now.instant,
            is_full: hello.is_full,
            nonce: hello.nonce,
            is_deaf: hello.echo.is_none(),
            hello_count: hello.count,
            next_count: hello.count + 1,
            heard_at: now.instant,
            clock_off_since,
        });
        self.looped_at = None;
        self.is_confirmed = echo_age.is_some_and(|age| age < self.current_nonces);
        // On a one-way link a reply would reach the wrong node, and go round the ring for ever.
        self.is_owed |= heard.is_new_path && !is_echoed || is_two_way && hello.wants_reply;
        self.due = match self.is_settled(now.instant) {
            true => self.sent_at + KEEPALIVE,
            false => self.due.min(now.instant + REPEAT),
        };
        Some(heard)
    }

    /// When whoever was heard last will count as gone.
    pub fn silent_at(&self) -> Option<Instant> {
        let heard_at = self.neighbour.as_ref().map(|neighbour| neighbour.heard_at);
        heard_at.or(self.looped_at).map(|heard_at| heard_at + SILENCE)
    }

    /// Nothing more will be read from the neighbour.
    pub fn forget_neighbour(&mut self, now: Instant) -> Option<Neighbour> {
        self.unsettle(now);
        self.looped_at = None;
        self.neighbour.take()
    }

    /// The output has closed, so no earlier echo says anything about its next reader.
    pub fn forget_output(&mut self) {
        self.nonces.clear();
        if let Some(neighbour) = &mut self.neighbour {
            neighbour.is_two_way = false;
        }
    }
}
