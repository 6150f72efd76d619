//! Waiting for a condition, with a deadline.

use std::fmt::Debug;
use std::thread;
use std::time::{Duration, Instant};

/// Only a test that fails waits this long.
const TIMEOUT: Duration = Duration::from_secs(60);
const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// Calls `look` until it gives something that `is_right`, and returns that. After the timeout the
/// test fails, and shows the last thing that `look` gave.
#[track_caller]
pub fn wait_for<T: Debug>(mut look: impl FnMut() -> T, is_right: impl Fn(&T) -> bool) -> T {
    let deadline = Instant::now() + TIMEOUT;
    loop {
        let seen = look();
        if is_right(&seen) {
            return seen;
        }
        assert!(
            Instant::now() < deadline,
            "gave up waiting, at: {:.4000}",
            format!("{seen:#?}").replace("\\n", "\n")
        );
        thread::sleep(POLL_INTERVAL);
    }
}
