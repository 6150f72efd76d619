//! Asking for the tasks that match a query, as a list or as a board, and saving a query.

use jiff::ZonedDateTime;
use serde::{Deserialize, Serialize};

use super::dates::now_text;
use super::task::Task;
use crate::entry::RoomId;
use crate::room::TaskStatus;
use crate::store::SavedView;

/// Asks for the tasks that match a query. Channels never do.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct TaskQuery {
    /// Terms such as `label:bug assignee:me not:is:closed sort:due`. With none, all tasks match.
    pub query: String,
    /// The most tasks to give in full, in the list or in each column of the board.
    pub limit: Option<usize>,
    /// Whether tasks that this profile has left or was removed from can match too.
    pub all: bool,
    /// Whether archived tasks match only a query that has `is:archived`. On a board that is always
    /// so.
    pub hide_archived: bool,
    /// The time of whoever asks, as in `2026-03-04T09:30:00+01:00`, which decides what day it is.
    /// With `None` the node goes by its own clock and zone.
    pub now: Option<String>,
}

impl TaskQuery {
    /// Asks for all that match `query`, by the clock and the zone of this process.
    pub fn new(query: impl Into<String>) -> Self {
        Self { query: query.into(), now: Some(now_text(&ZonedDateTime::now())), ..Self::default() }
    }
}

/// The tasks that match a query, in the order that it asks for, or else the oldest first.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TaskMatches {
    /// The ids of all of them.
    pub ids: Vec<RoomId>,
    /// The first of them in full, as many as the limit allows.
    pub tasks: Vec<Task>,
}

/// Those of the tasks on a board that have one status.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BoardColumn {
    /// The status that they have.
    pub status: TaskStatus,
    /// How many there are.
    pub total: usize,
    /// The first of them. Unless the query has a `sort:`, open tasks come the most urgent first,
    /// and closed ones the last to be closed first.
    pub tasks: Vec<Task>,
}

/// A change to the saved views, for [`Command::Views`](crate::api::Command::Views). The default
/// changes nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct ViewChange {
    /// A view to save, in the place of any that has its name.
    pub save: Option<SavedView>,
    /// The name of a view to remove.
    pub remove: Option<String>,
}
