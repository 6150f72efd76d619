//! One direction of a link in the simulated network, and all that can go wrong on it.

use std::time::{Duration, Instant};

use crate::sync::LinkId;

pub const LATENCY: Duration = Duration::from_millis(2);

/// One link of one node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LinkEnd {
    pub node: usize,
    pub link: LinkId,
}

impl LinkEnd {
    pub fn first_of(node: usize) -> Self {
        Self { node, link: 0 }
    }
}

/// What becomes of one write.
pub struct Delivery<'a> {
    pub to: LinkEnd,
    pub at: Instant,
    pub lines: Vec<&'a [u8]>,
}

/// What is written at one end is read at the other, in order, while both nodes run.
pub struct Wire {
    pub from: LinkEnd,
    pub to: LinkEnd,
    /// The share of lines that vanish, are torn or are repeated, with no sign to either end.
    pub fault_rate: f32,
    /// A write is held up for as long as this, and those behind it wait too.
    pub delay: Duration,
    /// Whether all lines vanish.
    pub is_cut: bool,
    /// All that was written, whether or not it has arrived.
    pub lines: Vec<String>,
    last_arrival: Option<Instant>,
}

impl Wire {
    pub fn new(from: LinkEnd, to: LinkEnd) -> Self {
        Self {
            from,
            to,
            fault_rate: 0.0,
            delay: Duration::ZERO,
            is_cut: false,
            lines: Vec::new(),
            last_arrival: None,
        }
    }

    pub fn heal(&mut self) {
        self.fault_rate = 0.0;
        self.delay = Duration::ZERO;
        self.is_cut = false;
    }

    pub fn carry<'a>(
        &mut self,
        written: &'a str,
        now: Instant,
        random: &mut fastrand::Rng,
    ) -> Delivery<'a> {
        self.lines.extend(written.lines().map(String::from));
        let lines = if self.is_cut { Vec::new() } else { self.damage(written, random) };
        let soonest = now + LATENCY + self.delay.mul_f32(random.f32());
        let at = self.last_arrival.map_or(soonest, |last| last.max(soonest));
        self.last_arrival = Some(at);
        Delivery { to: self.to, at, lines }
    }

    fn damage<'a>(&self, written: &'a str, random: &mut fastrand::Rng) -> Vec<&'a [u8]> {
        const TORN: u8 = 0;
        const REPEATED: u8 = 1;

        let mut arriving = Vec::new();
        for line in written.lines().map(str::as_bytes) {
            if random.f32() >= self.fault_rate {
                arriving.push(line);
                continue;
            }
            match random.u8(..3) {
                TORN => arriving.push(&line[..random.usize(1..line.len())]),
                REPEATED => arriving.extend([line, line]),
                _lost => {}
            }
        }
        arriving
    }

    /// When the other end would learn that the wire has closed, having read all that is on it.
    pub fn drained_at(&self, now: Instant) -> Instant {
        self.last_arrival.unwrap_or(now).max(now + LATENCY)
    }
}
