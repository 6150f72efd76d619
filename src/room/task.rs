//! What a task is created with, and the fields that change afterwards.
//!
//! Each `set` entry holds one [`Change`]. Changes that replace one another share a *slot*, and in
//! each slot the last one in the room's order wins. So concurrent changes to different fields all
//! survive, and every node settles concurrent changes to one field in the same way.

use std::collections::{BTreeMap, BTreeSet};
use std::str::FromStr;

use jiff::civil::Date;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;

use super::priority::Priority;
use super::repeat::Repeat;
use crate::entry::{AuthorId, EntryId, RoomId, lenient_flag};
use crate::failure::Failure;

/// What a task was created with: the data of its m0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct TaskCreation {
    pub title: String,
    /// The parents' owners, then the creator.
    #[serde(default)]
    pub owners: Vec<AuthorId>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub parents: Vec<RoomId>,
    /// The removals of members from the tasks above that its creator had seen. They came before
    /// this task, so they need not be repeated in it.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub knows: BTreeSet<EntryId>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub origin: Option<Origin>,
    /// Whether it is a room for talk, which has no status. Level 1 takes it for a task.
    #[serde(rename = "channel", default, deserialize_with = "lenient_flag")]
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_channel: bool,
}

/// The message that a task was made from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Origin {
    pub room: RoomId,
    pub id: EntryId,
}

/// How far a task has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum TaskStatus {
    /// Not begun.
    #[default]
    Todo,
    /// Under way.
    Doing,
    /// Held up by something else.
    Blocked,
    /// Finished.
    Done,
    /// Given up.
    Dropped,
}

impl TaskStatus {
    pub(crate) const ALL: [Self; 5] =
        [Self::Todo, Self::Doing, Self::Blocked, Self::Done, Self::Dropped];

    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Todo => "todo",
            Self::Doing => "doing",
            Self::Blocked => "blocked",
            Self::Done => "done",
            Self::Dropped => "dropped",
        }
    }

    pub(crate) fn is_closed(self) -> bool {
        matches!(self, Self::Done | Self::Dropped)
    }
}

impl FromStr for TaskStatus {
    type Err = Failure;

    fn from_str(text: &str) -> Result<Self, Failure> {
        let status = Self::ALL.into_iter().find(|status| status.word().eq_ignore_ascii_case(text));
        status.ok_or_else(|| {
            Failure::invalid(format!("there is no status \"{text}\""))
                .with_hint("choose todo, doing, blocked, done or dropped")
        })
    }
}

/// The data of a `set` entry. Each assignee, label, input, output and blocker is a field of its
/// own, so that two which are added at once both stay.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "field", rename_all = "snake_case")]
pub enum Change {
    Title {
        value: String,
    },
    Description {
        value: String,
    },
    Status {
        value: TaskStatus,
    },
    Due {
        value: Option<Date>,
        /// Says that a task which repeats was finished, and has the first due date of its series.
        #[serde(default, deserialize_with = "lenient_date")]
        #[serde(skip_serializing_if = "Option::is_none")]
        series: Option<Date>,
    },
    Assignee {
        key: AuthorId,
        value: bool,
    },
    Label {
        name: String,
        value: bool,
    },
    /// An empty value is one that is not known yet, and `None` removes the output.
    Output {
        name: String,
        value: Option<String>,
    },
    /// With `from`, it is that task's output of the same name.
    Input {
        name: String,
        from: Option<RoomId>,
        value: Option<String>,
    },
    Priority {
        value: Priority,
    },
    BlockedBy {
        task: RoomId,
        value: bool,
    },
    /// The day on which the task comes back.
    Snooze {
        value: Option<Date>,
    },
    Archived {
        value: bool,
    },
    Repeat {
        value: Option<Repeat>,
    },
}

/// Level 1 ignores the field whatever it holds, so no value of it may make the change invalid here.
fn lenient_date<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Date>, D::Error> {
    Ok(Date::deserialize(Value::deserialize(deserializer)?).ok())
}

/// A task's fields, after the changes that have won.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TaskFields {
    pub title: String,
    pub description: String,
    pub status: TaskStatus,
    pub due: Option<Date>,
    pub assignees: BTreeSet<AuthorId>,
    pub labels: BTreeSet<String>,
    pub outputs: BTreeMap<String, String>,
    /// By name, and by the task that each comes from, if any.
    pub inputs: BTreeMap<(String, Option<RoomId>), String>,
    pub priority: Priority,
    pub blocked_by: BTreeSet<RoomId>,
    pub snoozed_until: Option<Date>,
    pub is_archived: bool,
    pub repeat: Option<Repeat>,
    /// The first due date of the series, unless the due date has been set by hand since.
    pub series: Option<Date>,
}

impl Change {
    /// Sets the due date by hand.
    pub fn due(value: Option<Date>) -> Self {
        Self::Due { value, series: None }
    }

    /// A name that is the same for all changes that replace one another.
    pub fn slot(&self) -> String {
        match self {
            Self::Title { .. } => "title".to_owned(),
            Self::Description { .. } => "description".to_owned(),
            Self::Status { .. } => "status".to_owned(),
            Self::Due { .. } => "due".to_owned(),
            Self::Assignee { key, .. } => format!("assignee/{key}"),
            Self::Label { name, .. } => format!("label/{name}"),
            Self::Output { name, .. } => format!("output/{name}"),
            Self::Input { name, from, .. } => {
                format!("input/{}/{name}", from.map(String::from).unwrap_or_default())
            }
            Self::Priority { .. } => "priority".to_owned(),
            Self::BlockedBy { task, .. } => format!("blocked_by/{task}"),
            Self::Snooze { .. } => "snooze".to_owned(),
            Self::Archived { .. } => "archived".to_owned(),
            Self::Repeat { .. } => "repeat".to_owned(),
        }
    }
}

impl TaskFields {
    /// The fields of a task that has had no change.
    pub fn titled(title: String) -> Self {
        Self { title, ..Self::default() }
    }

    pub fn apply(&mut self, change: Change) {
        match change {
            Change::Title { value } => self.title = value,
            Change::Description { value } => self.description = value,
            Change::Status { value } => self.status = value,
            Change::Due { value, series } => {
                self.due = value;
                self.series = series;
            }
            Change::Assignee { key, value } => set_presence(&mut self.assignees, key, value),
            Change::Label { name, value } => set_presence(&mut self.labels, name, value),
            Change::Output { name, value } => set_or_remove(&mut self.outputs, name, value),
            Change::Input { name, from, value } => {
                set_or_remove(&mut self.inputs, (name, from), value);
            }
            Change::Priority { value } => self.priority = value,
            Change::BlockedBy { task, value } => set_presence(&mut self.blocked_by, task, value),
            Change::Snooze { value } => self.snoozed_until = value,
            Change::Archived { value } => self.is_archived = value,
            Change::Repeat { value } => self.repeat = value,
        }
    }
}

fn set_presence<T: Ord>(set: &mut BTreeSet<T>, item: T, is_present: bool) {
    if is_present {
        set.insert(item);
    } else {
        set.remove(&item);
    }
}

fn set_or_remove<K: Ord>(map: &mut BTreeMap<K, String>, key: K, value: Option<String>) {
    match value {
        Some(value) => map.insert(key, value),
        None => map.remove(&key),
    };
}
