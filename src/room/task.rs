//! A task's fields: a fold over its view, in which the last change to each wins.

use std::collections::{BTreeMap, BTreeSet};
use std::str::FromStr;

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use super::Glossary;
use crate::entry::{AuthorId, RoomId};
use crate::failure::Failure;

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
            Failure::new(
                format!("there is no status \"{text}\""),
                "choose todo, doing, blocked, done or dropped",
            )
        })
    }
}

/// The data of a `set` entry. Each assignee, label, input and output is a field of its own, so
/// that two which are added at once both stay.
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
    },
    Assignee {
        key: AuthorId,
        value: bool,
    },
    Label {
        name: String,
        value: bool,
    },
    /// An empty value is one that is not known yet, and none removes it.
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
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Fields {
    pub title: String,
    pub description: String,
    pub status: TaskStatus,
    pub due: Option<Date>,
    pub assignees: BTreeSet<AuthorId>,
    pub labels: BTreeSet<String>,
    pub outputs: BTreeMap<String, String>,
    pub inputs: BTreeMap<(String, Option<RoomId>), String>,
}

impl Change {
    /// The same for all changes that replace one another.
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
        }
    }

    pub(super) fn words(&self, glossary: &Glossary<'_>) -> String {
        let valued = |name: &str, value: &str| {
            if value.is_empty() {
                format!("“{name}”")
            } else {
                format!("“{name}” = {value}")
            }
        };
        match self {
            Self::Title { value } => format!("renamed the task to “{value}”"),
            Self::Description { value } if value.is_empty() => "cleared the description".to_owned(),
            Self::Description { value } => format!("described the task: {value}"),
            Self::Status { value } => format!("set the status to {}", value.word()),
            Self::Due { value: Some(date) } => format!("set the due date to {date}"),
            Self::Due { value: None } => "cleared the due date".to_owned(),
            Self::Assignee { key, value: true } => {
                format!("assigned {}", glossary.names.label(*key))
            }
            Self::Assignee { key, .. } => format!("unassigned {}", glossary.names.label(*key)),
            Self::Label { name, value: true } => format!("added the label “{name}”"),
            Self::Label { name, .. } => format!("removed the label “{name}”"),
            Self::Output { name, value: Some(value) } => {
                format!("set the output {}", valued(name, value))
            }
            Self::Output { name, .. } => format!("removed the output “{name}”"),
            Self::Input { name, value: None, .. } => format!("removed the input “{name}”"),
            Self::Input { name, from: Some(from), .. } => {
                format!("added the input “{name}” from {}", glossary.task(*from))
            }
            Self::Input { name, value: Some(value), .. } => {
                format!("set the input {}", valued(name, value))
            }
        }
    }
}

impl Fields {
    pub fn apply(&mut self, change: Change) {
        match change {
            Change::Title { value } => self.title = value,
            Change::Description { value } => self.description = value,
            Change::Status { value } => self.status = value,
            Change::Due { value } => self.due = value,
            Change::Assignee { key, value: true } => _ = self.assignees.insert(key),
            Change::Assignee { key, .. } => _ = self.assignees.remove(&key),
            Change::Label { name, value: true } => _ = self.labels.insert(name),
            Change::Label { name, .. } => _ = self.labels.remove(&name),
            Change::Output { name, value: Some(value) } => _ = self.outputs.insert(name, value),
            Change::Output { name, .. } => _ = self.outputs.remove(&name),
            Change::Input { name, from, value: Some(value) } => {
                _ = self.inputs.insert((name, from), value)
            }
            Change::Input { name, from, .. } => _ = self.inputs.remove(&(name, from)),
        }
    }
}
