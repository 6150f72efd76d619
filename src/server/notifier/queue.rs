//! Which alerts become notifications, and when.
//!
//! What was written while the node ran is notified of however it comes: at once over a link, or in
//! a catch-up after the machine has slept. What is older is only unread, so that neither a first
//! start nor a restart rings for the past. An entry that comes live may be dated a little before
//! the start, since its author's clock may be behind.
//!
//! Alerts wait for a catch-up to end, and for the limit on their rate. If many have then piled up,
//! they share one notification, so none is dropped and there is no flood.

use std::collections::BTreeMap;
use std::num::NonZero;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use governor::{DefaultDirectRateLimiter, RateLimiter};

use super::program::{NotShown, Notifications};
use super::wording::{self, Notification};
use crate::api::{NotifyLevel, RoomId, Update};
use crate::limits;
use crate::server::changes::MAX_MENTION_AGE;
use crate::server::clock;
use crate::server::publisher::Publisher;
use crate::store::{Alert, AlertKind, Changes, Store};

/// More notifications at once than this are replaced by a summary.
const MAX_AT_ONCE: usize = 8;
/// More alerts than this are not even looked at one by one.
const MAX_ALERTS_READ: usize = 64;
const MAX_WAIT_FOR_CATCH_UP: Duration = Duration::from_secs(5);
/// The limit on the rate allows one more after this long.
const RATE_PAUSE: Duration = Duration::from_secs(1);

pub struct Notifier {
    program: Notifications,
    on_failure: Arc<dyn Fn(NotShown) + Send + Sync>,
    /// The date at which the node started.
    started: i64,
    levels: BTreeMap<RoomId, NotifyLevel>,
    waiting: Vec<Alert>,
    waiting_since: Option<Instant>,
    rate_limit: DefaultDirectRateLimiter,
}

impl Notifier {
    /// `on_failure` is called on another thread.
    pub fn new(
        program: Notifications,
        store: &mut Store,
        on_failure: impl Fn(NotShown) + Send + Sync + 'static,
    ) -> Result<Self> {
        let started = clock::date();
        store.collect_alerts_from(started - MAX_MENTION_AGE);
        Ok(Self {
            program,
            on_failure: Arc::new(on_failure),
            started,
            levels: store.notify_levels()?,
            waiting: Vec::new(),
            waiting_since: None,
            rate_limit: RateLimiter::direct(limits::NOTICE_RATE),
        })
    }

    /// `are_live` says that the changes came as they were written, and not in a catch-up.
    pub fn take(&mut self, changes: &Changes, are_live: bool, store: &Store) -> Result<()> {
        if changes.notifying {
            self.levels = store.notify_levels()?;
        }
        for alert in &changes.alerts {
            let is_recent = alert.date >= self.started
                || (are_live && clock::date().saturating_sub(alert.date) < MAX_MENTION_AGE);
            if is_recent && self.is_wanted(alert, store)? {
                self.waiting.push(*alert);
            }
        }
        Ok(())
    }

    fn is_wanted(&self, alert: &Alert, store: &Store) -> Result<bool> {
        let level = self.levels.get(&alert.room).copied().unwrap_or_default();
        Ok(match (level, alert.kind) {
            (NotifyLevel::Nothing, _) | (NotifyLevel::Mentions, AlertKind::Text) => false,
            (_, AlertKind::Personal) | (NotifyLevel::All, AlertKind::Text) => true,
            (_, AlertKind::TaskChange) => is_own_task(store, alert.room)?,
        })
    }

    /// Returns when to call it again, if anything still waits.
    pub fn notify_if_due(
        &mut self,
        is_catching_up: bool,
        store: &Store,
        publisher: &mut Publisher,
    ) -> Result<Option<Instant>> {
        if self.waiting.is_empty() {
            return Ok(None);
        }
        let now = Instant::now();
        let latest = *self.waiting_since.get_or_insert(now) + MAX_WAIT_FOR_CATCH_UP;
        if is_catching_up && now < latest {
            return Ok(Some(latest));
        }
        if self.rate_limit.check().is_err() {
            return Ok(Some(now + RATE_PAUSE));
        }

        self.waiting_since = None;
        let mut alerts = std::mem::take(&mut self.waiting);
        // An edit that adds a name to a reply would be a second alert for it.
        alerts.dedup_by_key(|alert| alert.id);
        for notification in self.word(&alerts, store)? {
            publisher.update_one_screen(Update::Bell);
            let on_failure = Arc::clone(&self.on_failure);
            self.program.show(notification, move |failed| on_failure(failed))?;
        }
        Ok(None)
    }

    /// The rate limit has allowed one notification already.
    fn word(&self, alerts: &[Alert], store: &Store) -> Result<Vec<Notification>> {
        if alerts.len() <= MAX_ALERTS_READ {
            let notifications = wording::one_by_one(store, alerts)?;
            if notifications.len() <= MAX_AT_ONCE && self.allows_more(notifications.len()) {
                return Ok(notifications);
            }
        }
        Ok(vec![wording::summary(store, alerts)?])
    }

    fn allows_more(&self, total: usize) -> bool {
        let more = u32::try_from(total.saturating_sub(1)).ok().and_then(NonZero::new);
        more.is_none_or(|more| matches!(self.rate_limit.check_n(more), Ok(Ok(()))))
    }
}

/// Whether this profile has made the task, or is assigned to it.
fn is_own_task(store: &Store, id: RoomId) -> Result<bool> {
    let me = store.identity().author();
    let is_assigned = store.task(id)?.is_some_and(|task| task.fields.assignees.contains(&me));
    Ok(is_assigned || store.room(id)?.map_or(Ok(false), |room| room.is_own_creation())?)
}
