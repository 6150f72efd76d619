//! Whether someone is in a task, and if not, why not.

use serde::{Deserialize, Serialize};

/// How someone stands to a task.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Standing {
    /// The task is open to all.
    Open,
    /// They are in the private task.
    Member,
    /// An invitation awaits their answer.
    Invited,
    /// They have a code, and the room has yet to arrive.
    Joining,
    /// Their code or their join was overtaken by a removal.
    Void,
    /// An owner has removed them.
    Removed,
    /// They have left it.
    Left,
}

impl Standing {
    /// Whether they can read and write in the task.
    pub(crate) fn is_joined(self) -> bool {
        matches!(self, Self::Open | Self::Member)
    }

    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Open => "open",
            Self::Member => "private",
            Self::Invited => "invited",
            Self::Joining => "joining",
            Self::Void => "void",
            Self::Removed => "removed",
            Self::Left => "left",
        }
    }
}
