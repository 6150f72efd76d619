//! The changes that can be made to a task.

use serde::{Deserialize, Serialize};

use crate::room::{Priority, TaskStatus};

/// One change to a task, for [`Command::EditTask`](crate::api::Command::EditTask).
///
/// In JSON it is an object with one field, as in `{"status":"done"}` or `{"assign":"ana"}`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Edit {
    /// Gives the task this title.
    Title(String),
    /// Replaces its description. An empty text clears it.
    Description(String),
    /// Sets its status.
    Status(TaskStatus),
    /// Sets the day on which it is due: a date, `today`, `tomorrow`, a weekday, or a span such as
    /// `+3d` or `in 3 days`. The word `none` clears it.
    Due(String),
    /// Adds this peer to its assignees. The name `me` stands for this profile.
    Assign(String),
    /// Takes this peer off its assignees.
    Unassign(String),
    /// Adds this label.
    Label(String),
    /// Takes this label off.
    Unlabel(String),
    /// Adds or changes something that the task makes, written as `NAME` or `NAME=VALUE`.
    Output(String),
    /// Removes the output of this name.
    DropOutput(String),
    /// Adds or changes something that the task needs.
    Input {
        /// The input, written as `NAME`, or without `from` also as `NAME=VALUE`.
        input: String,
        /// The task that makes it, which must have an output of that name.
        from: Option<String>,
    },
    /// Removes all inputs of this name.
    DropInput(String),
    /// Sets its priority.
    Priority(Priority),
    /// Has it wait until this other task is done or dropped. A cycle of such tasks is refused.
    BlockedBy(String),
    /// Has it wait for this other task no longer.
    Unblock(String),
    /// Puts it aside until this day, which is written as for [`Edit::Due`]. The word `none` brings
    /// it back.
    Snooze(String),
    /// Puts it into the archive, or with `false` takes it out. If this is the only edit, the closed
    /// tasks below it go along.
    Archive(bool),
    /// Has it come due again after a span such as `1w` whenever it is done. The word `none` ends
    /// that.
    Repeat(String),
}
