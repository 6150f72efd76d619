//! Making a connection again whenever it fails or ends, with a pause that doubles.

use std::time::{Duration, Instant};

use crate::link::context::LinkContext;

/// The bounds of the time from the start of one attempt to the start of the next.
#[derive(Clone, Copy, Debug)]
pub struct Backoff {
    pub first: Duration,
    pub longest: Duration,
}

/// Runs `attempt` again and again. It lasts as long as its connection, and its error is shown as
/// the link's trouble.
pub fn until_stopped(
    link: &LinkContext,
    backoff: Backoff,
    mut attempt: impl FnMut() -> Result<(), String>,
) {
    let mut pause = backoff.first;
    while !link.is_stopped() {
        let started = Instant::now();
        if let Err(reason) = attempt() {
            link.report_trouble(reason);
        }
        // Only a connection that has lasted resets the pause, not one that was hung up at once.
        if started.elapsed() > backoff.longest {
            pause = backoff.first;
        }
        link.pause(pause.saturating_sub(started.elapsed()));
        pause = (2 * pause).min(backoff.longest);
    }
}
