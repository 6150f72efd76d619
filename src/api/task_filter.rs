//! The three filters of `task list` that need no query.

use serde::{Deserialize, Serialize};

use super::task::Task;
use crate::entry::AuthorId;

/// A task matches if it meets every condition that is set.
///
/// The first release's terminal client stored its filter, so the names of the fields must stay.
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

    /// The same conditions as terms of a query.
    pub fn to_query(self) -> String {
        let terms =
            [(self.mine, "assignee:me"), (self.not_done, "is:open"), (self.unread, "is:unread")];
        let set: Vec<&str> =
            terms.into_iter().filter(|(is_set, _)| *is_set).map(|(_, term)| term).collect();
        set.join(" ")
    }
}
