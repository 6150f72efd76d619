//! The limit on how many asks from one link are answered.

use std::time::Instant;

use governor::RateLimiter;
use governor::clock::FakeRelativeClock;
use governor::middleware::NoOpMiddleware;
use governor::nanos::Nanos;
use governor::state::{InMemoryState, NotKeyed};

use crate::limits;

/// A token bucket on a clock that only its caller advances, since the router reads none.
#[derive(Debug)]
pub struct AskLimiter {
    bucket: RateLimiter<NotKeyed, InMemoryState, FakeRelativeClock, NoOpMiddleware<Nanos>>,
    advanced_to: Instant,
}

impl AskLimiter {
    pub fn new(now: Instant) -> Self {
        let bucket = RateLimiter::direct_with_clock(limits::ASK_RATE, FakeRelativeClock::default());
        Self { bucket, advanced_to: now }
    }

    /// Takes a token for one more ask. Returns whether there was one.
    pub fn take_token(&mut self, now: Instant) -> bool {
        self.bucket.clock().advance(now - self.advanced_to);
        self.advanced_to = now;
        self.bucket.check().is_ok()
    }
}
