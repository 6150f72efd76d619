//! Writing what a node must write by itself, such as the completion of a join.

use std::time::{Duration, Instant};

use anyhow::Result;

use super::backlog::Backlog;
use super::clock;
use super::service::Service;
use crate::sync::Router;

/// It waits this long for a catch-up to end, since half a room calls for needless writes.
const MAX_DELAY: Duration = Duration::from_secs(5);

pub struct Maintenance {
    done_at: Instant,
}

/// What a turn of maintenance has come to.
pub struct Maintained {
    pub has_written: bool,
    /// When there will be more to do.
    pub due: Option<Instant>,
}

impl Maintenance {
    pub fn new(now: Instant) -> Self {
        Self { done_at: now }
    }

    pub fn run(
        &mut self,
        service: &mut Service,
        router: &Router,
        backlog: &mut Backlog,
    ) -> Result<Maintained> {
        let now = clock::now();
        let latest = self.done_at + MAX_DELAY;
        if router.is_catching_up() && now.instant < latest {
            return Ok(Maintained { has_written: false, due: Some(latest) });
        }
        self.done_at = now.instant;

        let mut has_written = false;
        if router.has_caught_up() {
            has_written |= service.introduce()?;
        }
        service.expire_marks(now.date)?;
        if backlog.due().is_none() && service.reconcile_if_due(now.date)? {
            has_written = true;
            if service.store().has_pending_work()? {
                backlog.schedule(now.instant);
            }
        }

        let wait = service.next_mark_expiry().map(|expiry| expiry.abs_diff(now.date));
        let due = wait.and_then(|wait| now.instant.checked_add(Duration::from_millis(wait)));
        Ok(Maintained { has_written, due })
    }
}
