//! What a server has refused, and when to try that again.
//!
//! A server that refuses a subscription or a message sends an error, and keeps the connection. It says
//! nothing when it allows one, nor when its permissions change, and the client library never repeats
//! a subscription by itself. So whatever was refused is tried again at each check, and counts as
//! allowed once a check finds that no error has answered the last try.

use std::time::{Duration, Instant};

const CHECK_INTERVAL: Duration = Duration::from_secs(2);

/// What the link has to do after a check.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Retries {
    pub subscribes: bool,
    pub publishes: bool,
}

struct Refusal {
    reason: String,
    /// Whether it has been tried again since the last error.
    is_retried: bool,
}

#[derive(Default)]
pub struct Refusals {
    subscribing: Option<Refusal>,
    publishing: Option<Refusal>,
    checked_at: Option<Instant>,
}

impl Refusals {
    /// Takes an error from the server. Only its words tell what it is about.
    pub fn add(&mut self, reason: String, now: Instant) {
        if self.reason().is_none() {
            self.checked_at = Some(now);
        }
        let is_about_subscribing = reason.to_lowercase().contains("subscription");
        let slot = if is_about_subscribing { &mut self.subscribing } else { &mut self.publishing };
        // Two subjects may be refused in turn, and the state should not flicker between them.
        slot.get_or_insert(Refusal { reason, is_retried: false }).is_retried = false;
    }

    /// What to show as the link's trouble.
    pub fn reason(&self) -> Option<&str> {
        let refusal = self.subscribing.as_ref().or(self.publishing.as_ref())?;
        Some(&refusal.reason)
    }

    pub fn is_subscription_refused(&self) -> bool {
        self.subscribing.is_some()
    }

    /// Gives `None` if no check is due.
    pub fn check(&mut self, now: Instant) -> Option<Retries> {
        if self.reason().is_none() || now < self.checked_at? + CHECK_INTERVAL {
            return None;
        }
        self.checked_at = Some(now);
        Some(Retries {
            subscribes: retry_or_clear(&mut self.subscribing),
            publishes: retry_or_clear(&mut self.publishing),
        })
    }
}

/// Returns whether it is to be tried again.
fn retry_or_clear(slot: &mut Option<Refusal>) -> bool {
    slot.take_if(|refusal| refusal.is_retried);
    let Some(refusal) = slot else { return false };
    refusal.is_retried = true;
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_refusal_is_shown_until_a_try_of_it_has_met_no_error() {
        const SUBSCRIBING: &str = "Permissions Violation for Subscription to \"a\"";
        const PUBLISHING: &str = "Permissions Violation for Publish to \"a\"";
        let mut refusals = Refusals::default();
        let start = Instant::now();
        let after = |checks: u32| start + CHECK_INTERVAL * checks;
        refusals.add(PUBLISHING.to_owned(), start);
        refusals.add(SUBSCRIBING.to_owned(), start);
        assert_eq!(refusals.check(start), None);
        assert_eq!(refusals.check(after(1)), Some(Retries { subscribes: true, publishes: true }));
        assert_eq!(refusals.reason(), Some(SUBSCRIBING));

        refusals.add(PUBLISHING.to_owned(), after(1));
        assert_eq!(refusals.check(after(2)), Some(Retries { subscribes: false, publishes: true }));
        assert_eq!(refusals.reason(), Some(PUBLISHING));

        assert_eq!(refusals.check(after(3)), Some(Retries::default()));
        assert_eq!(refusals.reason(), None);
        assert_eq!(refusals.check(after(4)), None);
    }
}
