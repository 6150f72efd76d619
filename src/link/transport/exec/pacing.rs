//! How soon a command is run again.
//!
//! Firewalls lock out an address that connects too often, commonly at six times in 30 s. So a command
//! that does not reach a peer gets four tries in the first minute, and then one every few minutes.
//! One that does reach a peer has logged in, and is run again sooner, though never that often either.

use std::time::Duration;

/// The times from the start of one try to the start of the next. The last of each list repeats.
const AFTER_FAILURES: [Duration; 6] = [
    Duration::from_secs(1),
    Duration::from_secs(5),
    Duration::from_secs(30),
    Duration::from_mins(2),
    Duration::from_mins(4),
    Duration::from_mins(5),
];
const AFTER_DROPS: [Duration; 4] = [
    Duration::from_millis(250),
    Duration::from_secs(1),
    Duration::from_secs(4),
    Duration::from_secs(15),
];
/// A connection to a peer that has lasted this long is not counted as dropped.
const STABLE_TIME: Duration = Duration::from_secs(30);

#[derive(Default)]
pub struct Pacing {
    /// The tries since one has reached a peer.
    failures: usize,
    /// The tries that have reached a peer and soon ended, since one has lasted.
    drops: usize,
}

impl Pacing {
    /// Counts a try that has ended, and gives the time from its start to that of the next.
    pub fn next_interval(&mut self, lasted: Duration, has_reached_peer: bool) -> Duration {
        if !has_reached_peer {
            return advance(&AFTER_FAILURES, &mut self.failures);
        }
        self.failures = 0;
        if lasted >= STABLE_TIME {
            self.drops = 0;
            return Duration::ZERO;
        }
        advance(&AFTER_DROPS, &mut self.drops)
    }
}

fn advance(intervals: &[Duration], count: &mut usize) -> Duration {
    let interval = intervals[*count];
    *count = (*count + 1).min(intervals.len() - 1);
    interval
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The second at which each of eight tries begins, if each lasts `seconds`.
    fn starts(pacing: &mut Pacing, seconds: u64, has_reached_peer: bool) -> [u64; 8] {
        let lasted = Duration::from_secs(seconds);
        let mut next = Duration::ZERO;
        std::array::from_fn(|_| {
            let start = next;
            next += pacing.next_interval(lasted, has_reached_peer).max(lasted);
            start.as_secs()
        })
    }

    #[test]
    fn a_failing_command_gets_four_tries_in_the_first_minute_and_then_waits_for_minutes() {
        assert_eq!(starts(&mut Pacing::default(), 0, false), [0, 1, 6, 36, 156, 396, 696, 996]);
        assert_eq!(starts(&mut Pacing::default(), 10, false)[..5], [0, 10, 20, 50, 170]);
    }

    #[test]
    fn a_command_that_connects_and_drops_runs_at_most_five_times_in_half_a_minute() {
        assert_eq!(starts(&mut Pacing::default(), 0, true), [0, 0, 1, 5, 20, 35, 50, 65]);
    }

    #[test]
    fn a_connection_that_has_lasted_is_made_again_at_once_whatever_came_before() {
        let mut pacing = Pacing::default();
        starts(&mut pacing, 0, true);
        starts(&mut pacing, 0, false);
        assert_eq!(pacing.next_interval(STABLE_TIME, true), Duration::ZERO);
        assert_eq!(pacing.next_interval(Duration::ZERO, false), AFTER_FAILURES[0]);
        assert_eq!(pacing.next_interval(Duration::ZERO, true), AFTER_DROPS[0]);
    }
}
