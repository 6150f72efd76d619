//! What someone should do next.

use jiff::ZonedDateTime;
use serde::{Deserialize, Serialize};

use super::dates::now_text;
use super::task::Task;

/// Asks for the open tasks of one person: those that they are assigned to, and those that they have
/// made and nobody is assigned to. Archived tasks are left out.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct AgendaQuery {
    /// The person, or `all` for everyone. With `None` it is this profile.
    pub peer: Option<String>,
    /// The most tasks to give in each section.
    pub limit: Option<usize>,
    /// Whether to give only the tasks that are due today or earlier, which is quicker.
    pub only_due: bool,
    /// The time of whoever asks, as in [`TaskQuery::now`](crate::api::TaskQuery::now).
    pub now: Option<String>,
}

impl AgendaQuery {
    /// Asks for this profile's whole agenda, by the clock and the zone of this process.
    pub fn mine() -> Self {
        Self { now: Some(now_text(&ZonedDateTime::now())), ..Self::default() }
    }
}

/// The parts of an agenda, in their order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum AgendaPart {
    /// They were due before today.
    Overdue,
    /// They are due today.
    Today,
    /// They are due in the next six days.
    ThisWeek,
    /// They are due later, or have no due date.
    NextUp,
    /// They wait for another task, or have the status `blocked`.
    Waiting,
    /// They are put aside until a later day.
    Snoozed,
}

impl AgendaPart {
    pub(crate) fn heading(self) -> &'static str {
        match self {
            Self::Overdue => "Overdue",
            Self::Today => "Today",
            Self::ThisWeek => "This week",
            Self::NextUp => "Next up",
            Self::Waiting => "Waiting",
            Self::Snoozed => "Snoozed",
        }
    }
}

/// One part of an agenda, which is not empty.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AgendaSection {
    /// Which part it is.
    pub section: AgendaPart,
    /// How many tasks it has.
    pub total: usize,
    /// The most urgent of them, the most urgent first.
    pub items: Vec<AgendaItem>,
}

/// A task on an agenda.
///
/// Its JSON is one line of `taskchat agenda --json`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AgendaItem {
    /// The task. In JSON its fields stand beside the others.
    #[serde(flatten)]
    pub task: Task,
    /// The part that it is in.
    pub section: AgendaPart,
    /// The sum of the points in `why`.
    pub urgency: i64,
    /// What makes it more or less urgent, the weightiest first.
    pub why: Vec<UrgencyFactor>,
}

impl AgendaItem {
    /// As in `urgency 130: due today +90, high priority +40`.
    pub(crate) fn explanation(&self) -> String {
        let factors: Vec<String> = self
            .why
            .iter()
            .map(|factor| format!("{} {:+}", factor.reason, factor.points))
            .collect();
        if factors.is_empty() {
            return "urgency 0: no due date, normal priority".to_owned();
        }
        format!("urgency {}: {}", self.urgency, factors.join(", "))
    }
}

/// One thing that adds to a task's urgency, or takes from it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct UrgencyFactor {
    /// How much it adds.
    pub points: i64,
    /// What it is, in words such as `due today` or `blocks 2 tasks`.
    pub reason: String,
}
