//! Searching tasks and messages together, and finding a room.

use jiff::ZonedDateTime;
use serde::{Deserialize, Serialize};

use super::dates::now_text;
use super::message::Hit;
use super::task::Task;
use crate::entry::EntryId;

/// What [`Command::SearchAll`](crate::api::Command::SearchAll) looks for.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SearchRequest {
    /// Words, parts of words and `"phrases"` that must all be there. `from:PEER`, `in:ROOM`,
    /// `after:DATE` and `before:DATE` narrow the search down.
    pub query: String,
    /// The most messages to give, and the most tasks. It is 100 by default.
    pub limit: Option<usize>,
    /// Whether to look at no message.
    #[serde(default)]
    pub only_tasks: bool,
    /// The time of whoever asks, as in [`TaskQuery::now`](crate::api::TaskQuery::now).
    pub now: Option<String>,
}

impl SearchRequest {
    /// Looks for `query`, by the clock and the zone of this process.
    pub fn new(query: impl Into<String>) -> Self {
        let now = Some(now_text(&ZonedDateTime::now()));
        Self { query: query.into(), limit: None, only_tasks: false, now }
    }
}

/// What a search of tasks and messages has found.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SearchResults {
    /// The tasks and channels that have the words in their title, description and labels. The last
    /// to be changed comes first.
    pub tasks: Vec<TaskHit>,
    /// The messages that have them, the newest first.
    pub hits: Vec<Hit>,
    /// How many entries were not searched, as in [`Reply::Hits`](crate::api::Reply::Hits).
    pub unindexed: u64,
}

/// A task that a search has found.
///
/// Its JSON is one line of `taskchat search --all --json`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TaskHit {
    /// The entry that made the task, by which `from:` and the dates go. In JSON its fields stand
    /// beside `task`.
    #[serde(flatten)]
    pub hit: Hit,
    /// The task as it stands now.
    pub task: Task,
}

/// How [`Command::Locate`](crate::api::Command::Locate) is to find a room. One of the two is given.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RoomLookup {
    /// The room, as a command that writes would name it.
    pub room: Option<String>,
    /// The whole id of a message in it.
    pub message: Option<EntryId>,
}

impl RoomLookup {
    /// Asks which room `room` means.
    pub fn named(room: impl Into<String>) -> Self {
        Self { room: Some(room.into()), message: None }
    }

    /// Asks where `message` is.
    pub fn of_message(message: EntryId) -> Self {
        Self { room: None, message: Some(message) }
    }
}
