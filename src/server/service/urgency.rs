//! How urgent a task is, and in which part of an agenda it stands.
//!
//! Urgency is a sum of points, so that it can be explained. `docs/planning.md` has the table.

use std::cmp::Reverse;

use jiff::ZonedDateTime;
use jiff::civil::Date;

use crate::api::{AgendaPart, Priority, TaskStatus, UrgencyFactor, counted, days_between};
use crate::room::DependencyGraph;
use crate::store::TaskSummary;

const WEEK_MILLISECONDS: i64 = 7 * 24 * 60 * 60 * 1000;

#[derive(Clone, Copy)]
enum Factor {
    /// In so many days, which is negative once it is overdue.
    Due(i64),
    Priority(Priority),
    /// So many open tasks wait for it.
    Blocks(i64),
    /// In whole weeks.
    Age(i64),
}

impl Factor {
    fn points(self) -> i64 {
        match self {
            Self::Due(days @ ..0) => 100 + 2 * (-days).min(10),
            Self::Due(0) => 90,
            Self::Due(days) => (80 - 5 * days).max(10),
            Self::Priority(Priority::Urgent) => 80,
            Self::Priority(Priority::High) => 40,
            Self::Priority(Priority::Normal) => 0,
            Self::Priority(Priority::Low) => -30,
            Self::Blocks(tasks) => 15 * tasks.min(3),
            Self::Age(weeks) => weeks.clamp(0, 10),
        }
    }

    fn reason(self) -> String {
        match self {
            Self::Due(days @ ..0) => format!("{} late", counted(-days, "day")),
            Self::Due(0) => "due today".to_owned(),
            Self::Due(days) => format!("due in {}", counted(days, "day")),
            Self::Priority(priority) => format!("{} priority", priority.word()),
            Self::Blocks(tasks) => format!("blocks {}", counted(tasks, "task")),
            Self::Age(weeks) => format!("{} old", counted(weeks, "week")),
        }
    }
}

/// Judges tasks as they stand at one moment.
pub struct Ranking {
    today: Date,
    now: i64,
    unmet: DependencyGraph,
}

impl Ranking {
    pub fn new(now: &ZonedDateTime, unmet: DependencyGraph) -> Self {
        Self { today: now.date(), now: now.timestamp().as_millisecond(), unmet }
    }

    pub fn is_overdue(&self, task: &TaskSummary) -> bool {
        !task.status.is_closed() && task.brief.due.is_some_and(|due| due < self.today)
    }

    pub fn is_snoozed(&self, task: &TaskSummary) -> bool {
        !task.status.is_closed() && task.brief.snoozed_until.is_some_and(|day| day > self.today)
    }

    pub fn is_waiting(&self, task: &TaskSummary) -> bool {
        task.status == TaskStatus::Blocked || self.unmet.is_waiting(task.id)
    }

    /// Whether someone could work on it now.
    pub fn is_ready(&self, task: &TaskSummary) -> bool {
        !task.status.is_closed()
            && !task.brief.is_archived
            && !self.is_snoozed(task)
            && !self.is_waiting(task)
    }

    /// For a task that is open.
    pub fn part(&self, task: &TaskSummary) -> AgendaPart {
        if self.is_snoozed(task) {
            return AgendaPart::Snoozed;
        }
        if self.is_waiting(task) {
            return AgendaPart::Waiting;
        }
        match task.brief.due.map(|due| days_between(self.today, due)) {
            Some(..0) => AgendaPart::Overdue,
            Some(0) => AgendaPart::Today,
            Some(1..=6) => AgendaPart::ThisWeek,
            Some(7..) | None => AgendaPart::NextUp,
        }
    }

    fn factors(&self, task: &TaskSummary) -> impl Iterator<Item = Factor> + use<> {
        let due = task.brief.due.map(|due| Factor::Due(days_between(self.today, due)));
        let blocked = i64::try_from(self.unmet.count_waiting_for(task.id)).unwrap_or(i64::MAX);
        let weeks = self.now.saturating_sub(task.times.created) / WEEK_MILLISECONDS;
        let others =
            [Factor::Priority(task.brief.priority), Factor::Blocks(blocked), Factor::Age(weeks)];
        due.into_iter().chain(others)
    }

    pub fn urgency(&self, task: &TaskSummary) -> i64 {
        self.factors(task).map(Factor::points).sum()
    }

    /// Puts the most urgent first, but after all others those that wait, are snoozed or are closed.
    pub fn sort_key(&self, task: &TaskSummary) -> impl Ord + use<> {
        let apart = (task.status.is_closed(), self.is_snoozed(task), self.is_waiting(task));
        (apart, Reverse(self.urgency(task)))
    }

    /// The factors that add to its urgency or take from it, the weightiest first.
    pub fn explain(&self, task: &TaskSummary) -> Vec<UrgencyFactor> {
        let mut factors: Vec<Factor> =
            self.factors(task).filter(|factor| factor.points() != 0).collect();
        factors.sort_by_key(|factor| Reverse(factor.points()));
        let describe =
            |factor: Factor| UrgencyFactor { points: factor.points(), reason: factor.reason() };
        factors.into_iter().map(describe).collect()
    }
}
