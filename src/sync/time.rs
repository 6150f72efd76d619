//! The time as the protocol is given it, and the two periods that all its parts share.

use std::time::{Duration, Instant};

/// The pause between hellos, and between presences, when nothing happens.
pub const KEEPALIVE: Duration = Duration::from_secs(10);
/// A peer that has been silent for this long is offline.
pub const SILENCE: Duration = Duration::from_secs(30);

/// The time, by both clocks.
#[derive(Clone, Copy, Debug)]
pub struct Now {
    /// The monotonic clock, which all timers use.
    pub instant: Instant,
    /// The calendar, in milliseconds since 1970.
    pub date: i64,
}
