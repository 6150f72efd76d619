//! Making a task with all its fields, and changing several tasks at once.

use serde::{Deserialize, Serialize};

use super::edit::Edit;
use crate::entry::EntryId;

/// A task or a channel for [`Command::MakeTask`](crate::api::Command::MakeTask) to make.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct TaskPlan {
    /// What it is called. If this is empty, the message in `from` gives the title.
    pub title: String,
    /// The task to put it under. With `None`, the lobby or a channel it is at the top.
    pub parent: Option<String>,
    /// Whether everyone in the network can read it. By default that is so only under an open task.
    pub open: Option<bool>,
    /// The message that it is made from, in the room of `parent` or else in the lobby.
    pub from: Option<String>,
    /// Whether it is a channel: a room for talk, which has no status and no parent.
    pub channel: bool,
    /// Its fields. An assignee who could not read the task is invited to it.
    pub edits: Vec<Edit>,
}

impl TaskPlan {
    /// A private task at the top, with no other field than `title`.
    pub fn titled(title: impl Into<String>) -> Self {
        Self { title: title.into(), ..Self::default() }
    }
}

/// The changes for [`Command::EditTasks`](crate::api::Command::EditTasks) to make.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TaskEdits {
    /// The tasks to change.
    pub rooms: Vec<String>,
    /// The changes, which each of the tasks gets.
    pub edits: Vec<Edit>,
    /// Whether all tasks below them that are still open get the changes too.
    #[serde(default)]
    pub subtasks: bool,
    /// Whether to close or archive a task even if it has subtasks that stay open.
    #[serde(default)]
    pub confirm: bool,
}

impl TaskEdits {
    /// Makes `edits` to just the tasks `rooms`, and asks before it leaves subtasks open.
    pub fn new(rooms: Vec<String>, edits: Vec<Edit>) -> Self {
        Self { rooms, edits, subtasks: false, confirm: false }
    }
}

/// What has come of making or changing tasks.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EditReport {
    /// The id of each change, or for a new task only its own id.
    pub written: Vec<EntryId>,
    /// What the user should be told, such as when a task that repeats is due next.
    pub notes: Vec<String>,
}
