//! The real clocks. The router and the store read none, and are handed the time from here.

use std::time::Instant;

use crate::sync::Now;

pub fn now() -> Now {
    Now { instant: Instant::now(), date: date() }
}

/// Milliseconds since 1970.
pub fn date() -> i64 {
    jiff::Timestamp::now().as_millisecond()
}
