//! One direction of a link in the simulated network, and all that can go wrong on it.

use std::time::{Duration, Instant};

use crate::sync::LinkId;

/// A node's number and one of its links.
pub type End = (usize, LinkId);

pub const LATENCY: Duration = Duration::from_millis(2);

/// What is written at one end is read at the other, in order, while both nodes run.
pub struct Wire {
    pub from: End,
    pub to: End,
    /// The share of lines that vanish, are torn or are repeated, with no sign to either end.
    pub faults: f32,
    /// A write is held up for as long as this, and those behind it wait too.
    pub delay: Duration,
    /// Whether all lines vanish.
    pub is_cut: bool,
    pub lines: Vec<String>,
    arrives_at: Option<Instant>,
}

impl Wire {
    pub fn new(from: End, to: End) -> Self {
        Self {
            from,
            to,
            faults: 0.0,
            delay: Duration::ZERO,
            is_cut: false,
            lines: vec![],
            arrives_at: None,
        }
    }

    pub fn heal(&mut self) {
        (self.faults, self.delay, self.is_cut) = (0.0, Duration::ZERO, false);
    }

    /// When the other end reads which lines.
    pub fn carry<'a>(
        &mut self,
        lines: &'a str,
        now: Instant,
        random: &mut fastrand::Rng,
    ) -> (Instant, Vec<&'a [u8]>) {
        self.lines.extend(lines.lines().map(String::from));
        let mut arriving = vec![];
        for line in lines.lines().map(str::as_bytes).filter(|_| !self.is_cut) {
            match (random.f32() < self.faults).then(|| random.u8(..3)) {
                None => arriving.push(line),
                Some(0) => arriving.push(&line[..random.usize(1..line.len())]),
                Some(1) => arriving.extend([line, line]),
                Some(_) => {}
            }
        }
        let soonest = now + LATENCY + self.delay.mul_f32(random.f32());
        (
            *self.arrives_at.insert(self.arrives_at.map_or(soonest, |last| last.max(soonest))),
            arriving,
        )
    }

    /// When the other end would learn that it has closed.
    pub fn drained_at(&self, now: Instant) -> Instant {
        self.arrives_at.unwrap_or(now).max(now + LATENCY)
    }
}
