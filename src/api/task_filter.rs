//! The filter of `task list` and of the terminal client's tree of tasks.

use serde::{Deserialize, Serialize};

use super::task::Task;
use crate::entry::AuthorId;

/// A task matches if it meets every condition that is set.
///
/// The terminal client stores its filter, so the names of the fields must stay.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct TaskFilter {
    /// The task is assigned to this profile.
    pub mine: bool,
    /// The task is neither done nor dropped.
    pub not_done: bool,
    /// The task has unread messages.
    pub unread: bool,
}

impl TaskFilter {
    pub fn matches(self, task: &Task, me: AuthorId, has_unread: bool) -> bool {
        (!self.mine || task.assignees.contains(&me))
            && (!self.not_done || !task.status.is_closed())
            && (!self.unread || has_unread)
    }

    /// The filter after this one, in a cycle of each condition alone and then none.
    pub fn next(self) -> Self {
        let none = Self::default();
        if self == none {
            Self { mine: true, ..none }
        } else if self.mine {
            Self { not_done: true, ..none }
        } else if self.not_done {
            Self { unread: true, ..none }
        } else {
            none
        }
    }

    /// The conditions in the user's words, or `None` if none is set.
    pub fn description(self) -> Option<String> {
        let mut conditions = Vec::new();
        if self.mine {
            conditions.push("mine");
        }
        if self.not_done {
            conditions.push("not done");
        }
        if self.unread {
            conditions.push("unread");
        }
        if conditions.is_empty() { None } else { Some(conditions.join(", ")) }
    }
}
