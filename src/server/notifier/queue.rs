//! Which alerts become notifications, and when.
//!
//! An entry is notified of when it first arrives: at once over a link, or in a catch-up after a night
//! with the machine off. What is over a week old by then is only unread.
//!
//! Alerts wait for a catch-up to end, and for the limit on their rate. If many have then piled up,
//! they share one notification, so none is dropped and there is no flood.

use std::collections::{BTreeMap, VecDeque};
use std::num::NonZero;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use governor::{DefaultDirectRateLimiter, RateLimiter};

use super::program::{NotShown, Notifications};
use super::wording::{self, Notification};
use crate::api::{EntryId, NotifyLevel, RoomId, Update};
use crate::limits;
use crate::server::changes::MAX_MENTION_AGE;
use crate::server::clock;
use crate::server::publisher::Publisher;
use crate::store::{Alert, AlertKind, Changes, Store};

/// More notifications at once than this are replaced by a summary.
const MAX_AT_ONCE: usize = 8;
/// More alerts than this are not even looked at one by one.
const MAX_ALERTS_READ: usize = 64;
/// In milliseconds, as dates are.
const MAX_AGE: i64 = 7 * 24 * 60 * 60 * 1000;
/// So many of the last notifications are known by their messages, which an edit could alert again.
const MAX_REMEMBERED: usize = 256;
/// What has only just been written waits no longer than this.
const MAX_WAIT_FOR_CATCH_UP: Duration = Duration::from_secs(5);
/// The limit on the rate allows one more after this long.
const RATE_PAUSE: Duration = Duration::from_secs(1);

pub struct Notifier {
    program: Notifications,
    on_failure: Arc<dyn Fn(NotShown) + Send + Sync>,
    notified: VecDeque<EntryId>,
    levels: BTreeMap<RoomId, NotifyLevel>,
    waiting: Vec<Alert>,
    /// Until when a catch-up may hold them back, if not until its end.
    latest: Option<Instant>,
    rate_limit: DefaultDirectRateLimiter,
}

impl Notifier {
    /// `on_failure` is called on another thread.
    pub fn new(
        program: Notifications,
        store: &mut Store,
        on_failure: impl Fn(NotShown) + Send + Sync + 'static,
    ) -> Result<Self> {
        store.collect_alerts_from(clock::date() - MAX_AGE);
        Ok(Self {
            program,
            on_failure: Arc::new(on_failure),
            notified: VecDeque::new(),
            levels: store.notify_levels()?,
            waiting: Vec::new(),
            latest: None,
            rate_limit: RateLimiter::direct(limits::NOTICE_RATE),
        })
    }

    pub fn take(&mut self, changes: &Changes, store: &Store) -> Result<()> {
        if changes.notifying {
            self.levels = store.notify_levels()?;
        }
        for alert in &changes.alerts {
            let age = clock::date().saturating_sub(alert.date);
            if age >= MAX_AGE || !self.is_wanted(alert, store)? || self.notified.contains(&alert.id)
            {
                continue;
            }
            if self.notified.len() == MAX_REMEMBERED {
                self.notified.pop_front();
            }
            self.notified.push_back(alert.id);
            self.waiting.push(*alert);
            if age < MAX_MENTION_AGE {
                self.latest.get_or_insert_with(|| Instant::now() + MAX_WAIT_FOR_CATCH_UP);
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

    /// Returns when to call it again, unless that is only after the next job.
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
        if is_catching_up && self.latest.is_none_or(|latest| now < latest) {
            return Ok(self.latest);
        }
        if self.rate_limit.check().is_err() {
            return Ok(Some(now + RATE_PAUSE));
        }

        self.latest = None;
        let alerts = std::mem::take(&mut self.waiting);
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
