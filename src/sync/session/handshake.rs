//! Hellos on one link: when to send them, and what those that arrive show about the link.
//!
//! A link's input and output may lead to different nodes, and either may change without notice. So
//! this handshake never ends, and nothing waits for its steps. Each side repeats a signed hello,
//! and each hello tells the whole state.
//!
//! # What a hello shows
//!
//! - Its sender is the *neighbour*, until another says hello or it is silent for [`SILENCE`].
//! - It has a fresh nonce, and echoes the last one that its sender has read. An echo of one of ours
//!   shows a live peer that reads our output, so the link is *two-way*. A mirror or a recording
//!   cannot make one. The echo also gives the round trip.
//! - It counts the frames written before it. If fewer have arrived, some were lost.
//! - It has its sender's date, which shows a clock that is wrong.
//!
//! # When one is sent
//!
//! The link is *settled* when the other side can be taken to know this node's digest. Then a hello
//! goes out every [`KEEPALIVE`], and otherwise every [`REPEAT`]. Any change to the logs ends that
//! state. A two-way link settles when a hello from after the change is echoed. A one-way link gets
//! no echo, so it settles once it has repeated for [`SILENCE`]. Apart from these timers, a hello
//! goes out at once for a new neighbour, and for a two-way neighbour that asks for a reply.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use crate::entry::{AuthorId, Capabilities, Nonce};
use crate::sync::frame::{Hello, LinkId, RunId};
use crate::sync::time::{KEEPALIVE, Now, SILENCE};

/// The pause between hellos while the other side may have missed the last one.
const REPEAT: Duration = Duration::from_millis(500);
/// An echo of one of this many nonces shows a live peer. They span [`SILENCE`] at least.
const NONCES_KEPT: usize = 64;
/// Clocks that differ by more than this deserve a warning.
const CLOCK_TOLERANCE_MILLIS: u64 = 120_000;
/// Hellos that lay in a buffer look like a slow clock, but only until the buffer is read. So a
/// clock has to look slow for this long.
const SLOW_CLOCK_TIME: Duration = Duration::from_secs(3);

/// The run that writes what this link reads.
#[derive(Clone, Debug)]
pub struct Neighbour {
    pub key: AuthorId,
    pub run: RunId,
    /// Its own number for the link.
    pub link: LinkId,
    /// Whether it also reads what this link writes.
    pub is_two_way: bool,
    pub is_full: bool,
    pub capabilities: Capabilities,
    /// Milliseconds by which its clock is ahead, if it is off enough for a warning.
    pub clock_offset: Option<i64>,
    pub round_trip: Option<Duration>,
    clock_off_since: Option<Instant>,
    /// Whether any hello arrives on its own input, from this node or another.
    has_input: bool,
    last_hello_nonce: Nonce,
    last_hello_count: u64,
    last_hello_at: Instant,
    /// The count that its next frame has, unless one is lost.
    expected_count: u64,
    last_frame_at: Instant,
}

impl Neighbour {
    fn has_sent(&self, hello: &Hello) -> bool {
        self.run == hello.run && self.link == hello.link
    }
}

/// What a hello has shown.
#[derive(Clone, Copy, Debug)]
pub struct HelloOutcome {
    /// The neighbour is new, or has begun to read this node's output.
    pub is_new_path: bool,
    /// Frames from the neighbour may have gone missing.
    pub has_gap: bool,
    /// The neighbour whose place the sender has taken.
    pub replaced: Option<RunId>,
}

/// The fields of an outgoing [`Hello`] that follow from the handshake.
#[derive(Clone, Copy, Debug)]
pub struct HelloFields {
    pub echo: Option<Nonce>,
    pub held: Option<u64>,
    pub wants_reply: bool,
}

#[derive(Debug)]
struct SentHello {
    nonce: Nonce,
    at: Instant,
}

/// One of this node's hellos, which the neighbour has echoed.
struct Echo {
    /// How many have been sent after it.
    age: usize,
    round_trip: Option<Duration>,
}

#[derive(Debug)]
pub struct Handshake {
    neighbour: Option<Neighbour>,
    /// When this node last read a hello of its own on the link.
    looped_at: Option<Instant>,
    /// The hellos sent lately, newest last.
    sent: VecDeque<SentHello>,
    changed_at: Instant,
    sent_since_change: usize,
    /// Whether the neighbour has echoed one of those, and so knows what this node holds.
    is_change_confirmed: bool,
    last_sent_at: Instant,
    /// When the timer calls for the next hello.
    scheduled_at: Instant,
    /// Whether a hello is to go out at once, whatever the timer says.
    is_hello_requested: bool,
}

impl Handshake {
    pub fn new(now: Instant) -> Self {
        Self {
            neighbour: None,
            looped_at: None,
            sent: VecDeque::new(),
            changed_at: now,
            sent_since_change: 0,
            is_change_confirmed: false,
            last_sent_at: now,
            scheduled_at: now,
            is_hello_requested: false,
        }
    }

    pub fn neighbour(&self) -> Option<&Neighbour> {
        self.neighbour.as_ref()
    }

    pub fn is_two_way(&self) -> bool {
        self.neighbour().is_some_and(|neighbour| neighbour.is_two_way)
    }

    pub fn is_looped(&self) -> bool {
        self.looped_at.is_some()
    }

    /// When the next hello should go out.
    pub fn hello_due(&self) -> Instant {
        if self.is_hello_requested { self.last_sent_at } else { self.scheduled_at }
    }

    /// When whoever was heard last will count as gone.
    pub fn silence_deadline(&self) -> Option<Instant> {
        let heard_at = self.neighbour().map(|neighbour| neighbour.last_frame_at).or(self.looped_at);
        heard_at.map(|heard_at| heard_at + SILENCE)
    }

    fn is_settled(&self, now: Instant) -> bool {
        match &self.neighbour {
            Some(neighbour) if neighbour.is_two_way => self.is_change_confirmed,
            Some(neighbour) => neighbour.has_input && now >= self.changed_at + SILENCE,
            None => self.is_looped(),
        }
    }

    /// Makes the next hello due at once.
    pub fn request_hello(&mut self) {
        self.is_hello_requested = true;
    }

    /// What the other side knows of this node is out of date, so hellos are repeated.
    pub fn mark_stale(&mut self, now: Instant) {
        self.changed_at = now;
        self.sent_since_change = 0;
        self.is_change_confirmed = false;
        self.scheduled_at = self.scheduled_at.min(now + REPEAT);
    }

    /// Records that a hello with `nonce` goes out, and gives what it is to say.
    pub fn send_hello(&mut self, nonce: Nonce, now: Instant) -> HelloFields {
        let is_settled = self.is_settled(now);
        // A reply never asks for one, or two busy nodes would exchange nothing but hellos.
        let wants_reply = !is_settled && now >= self.scheduled_at;

        if self.sent.len() == NONCES_KEPT {
            self.sent.pop_front();
        }
        self.sent.push_back(SentHello { nonce, at: now });
        self.sent_since_change += 1;
        self.is_hello_requested = false;
        self.last_sent_at = now;
        self.scheduled_at = now + if is_settled { KEEPALIVE } else { REPEAT };

        let held = self.neighbour().map(|neighbour| now - neighbour.last_hello_at);
        HelloFields {
            echo: self.neighbour().map(|neighbour| neighbour.last_hello_nonce),
            held: held.and_then(|held| held.as_micros().try_into().ok()),
            wants_reply,
        }
    }

    /// Counts a frame other than a hello.
    pub fn count_frame(&mut self, now: Instant) {
        if let Some(neighbour) = &mut self.neighbour {
            neighbour.expected_count += 1;
            neighbour.last_frame_at = now;
        }
    }

    pub fn on_own_hello(&mut self, now: Instant) {
        self.looped_at = Some(now);
    }

    /// Takes the hello of another run. An old one, repeated or overtaken, shows nothing.
    pub fn on_hello(&mut self, hello: &Hello, now: Now) -> Option<HelloOutcome> {
        let known = self.neighbour().filter(|neighbour| neighbour.has_sent(hello));
        if known.is_some_and(|known| hello.count <= known.last_hello_count) {
            return None;
        }
        let echo = self.find_echo(hello, now.instant);
        let is_two_way = echo.is_some();
        let outcome = match known {
            Some(known) => HelloOutcome {
                is_new_path: is_two_way && !known.is_two_way,
                has_gap: hello.count != known.expected_count,
                replaced: None,
            },
            None => HelloOutcome {
                is_new_path: true,
                has_gap: true,
                replaced: self.neighbour().map(|former| former.run),
            },
        };
        // The reply to its first hello is under way, and will show it that the link is two-way.
        let has_just_replied = known.is_some() && now.instant < self.last_sent_at + REPEAT;
        let clock = ClockCheck::new(hello, known.and_then(|known| known.clock_off_since), now);

        self.neighbour = Some(Neighbour {
            key: hello.key,
            run: hello.run,
            link: hello.link,
            is_two_way,
            is_full: hello.is_full,
            capabilities: hello.capabilities,
            clock_offset: clock.offset_to_warn_of,
            round_trip: echo.as_ref().and_then(|echo| echo.round_trip),
            clock_off_since: clock.off_since,
            has_input: hello.echo.is_some(),
            last_hello_nonce: hello.nonce,
            last_hello_count: hello.count,
            last_hello_at: now.instant,
            expected_count: hello.count + 1,
            last_frame_at: now.instant,
        });
        self.looped_at = None;
        self.is_change_confirmed = echo.is_some_and(|echo| echo.age < self.sent_since_change);

        // On a one-way link a reply would go to the wrong node, and round the ring for ever.
        let is_reply_wanted = is_two_way && hello.wants_reply;
        if is_reply_wanted || (outcome.is_new_path && !has_just_replied) {
            self.request_hello();
        }
        self.scheduled_at = if self.is_settled(now.instant) {
            self.last_sent_at + KEEPALIVE
        } else {
            self.scheduled_at.min(now.instant + REPEAT)
        };
        Some(outcome)
    }

    fn find_echo(&self, hello: &Hello, now: Instant) -> Option<Echo> {
        let nonce = hello.echo?;
        let (age, sent) =
            self.sent.iter().rev().enumerate().find(|(_, sent)| sent.nonce == nonce)?;
        let round_trip =
            hello.held.map(|held| (now - sent.at).saturating_sub(Duration::from_micros(held)));
        Some(Echo { age, round_trip })
    }

    /// Nothing more will be read from the neighbour.
    pub fn forget_neighbour(&mut self, now: Instant) -> Option<Neighbour> {
        self.mark_stale(now);
        self.looped_at = None;
        self.neighbour.take()
    }

    /// No earlier echo says anything about the next reader of an output that has closed.
    pub fn on_output_closed(&mut self) {
        self.sent.clear();
        if let Some(neighbour) = &mut self.neighbour {
            neighbour.is_two_way = false;
        }
    }
}

/// How the date in a hello compares with this node's.
struct ClockCheck {
    off_since: Option<Instant>,
    offset_to_warn_of: Option<i64>,
}

impl ClockCheck {
    /// `off_since` is that of the same neighbour's last hello.
    fn new(hello: &Hello, off_since: Option<Instant>, now: Now) -> Self {
        let offset = hello.date.saturating_sub(now.date);
        if offset.unsigned_abs() <= CLOCK_TOLERANCE_MILLIS {
            return Self { off_since: None, offset_to_warn_of: None };
        }
        let off_since = off_since.unwrap_or(now.instant);
        let is_certain = offset > 0 || now.instant >= off_since + SLOW_CLOCK_TIME;
        Self { off_since: Some(off_since), offset_to_warn_of: is_certain.then_some(offset) }
    }
}
