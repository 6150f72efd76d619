//! Reading a room a page at a time.

use serde::{Deserialize, Serialize};

use super::message::Row;
use super::place::Place;
use crate::entry::{AuthorId, EntryId, RoomId};
use crate::store::Unread;

/// A point between two messages of a room, or at one of its ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Cursor {
    /// The point before the oldest message.
    Start,
    /// The point just after the message with this id.
    After(EntryId),
    /// The point just after the first unread message, or the end if there is none.
    FirstUnread,
    /// The point after the newest message.
    #[default]
    End,
}

/// Asks for the messages on both sides of a cursor, up to 1024 on each.
///
/// Begin with [`PageQuery::of`], and set the fields that are needed:
///
/// ```
/// use taskchat::api::{Command, PageQuery, RoomId};
///
/// let mut last_twenty = PageQuery::of(RoomId::Lobby.into());
/// last_twenty.before = 20;
/// let command = Command::Page(last_twenty);
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PageQuery {
    /// The room to read.
    #[serde(flatten)]
    pub place: Place,
    /// The point to read around, which is the end of the room by default.
    #[serde(default)]
    pub cursor: Cursor,
    /// How many messages to give from before the cursor.
    #[serde(default)]
    pub before: usize,
    /// How many messages to give from after the cursor.
    #[serde(default)]
    pub after: usize,
    /// Gives only the messages of this peer.
    pub author: Option<String>,
    /// Gives only the chain of this message: itself, what it refs explicitly, and so on.
    pub chain: Option<String>,
    /// Sets [`Row::is_highlighted`] in the chain of this message.
    pub highlight: Option<EntryId>,
    /// The [`Page::read_up_to`] of an earlier page. What was new then is still given as new, even
    /// if the room has been marked as read since.
    pub read_up_to: Option<u64>,
    /// Whether to fill [`Page::logs`].
    #[serde(default)]
    pub wants_logs: bool,
    /// Whether to also give the messages that [were not delivered](crate::api::Task::undelivered),
    /// each in its place among the others.
    #[serde(default)]
    pub with_undelivered: bool,
    /// Whether to give only those.
    #[serde(default)]
    pub only_undelivered: bool,
}

impl PageQuery {
    /// The most rows on each side of the cursor.
    pub(crate) const MAX_ROWS: usize = 1024;

    /// Makes a query for no rows at the end of `place`, with no filter.
    pub fn of(place: Place) -> Self {
        Self {
            place,
            cursor: Cursor::End,
            before: 0,
            after: 0,
            author: None,
            chain: None,
            highlight: None,
            read_up_to: None,
            wants_logs: false,
            with_undelivered: false,
            only_undelivered: false,
        }
    }
}

/// Some consecutive messages of a room, and some facts about the room as a whole.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Page {
    /// The id of the room that the query has named.
    pub room: RoomId,
    /// Who can read the room.
    pub privacy: Privacy,
    /// The messages, the oldest first.
    pub rows: Vec<Row>,
    /// Whether there are more messages before these.
    pub has_older: bool,
    /// Whether there are more messages after these.
    pub has_newer: bool,
    /// What is unread in the whole room.
    pub unread: Unread,
    /// Marks how far the room had been read. It is of use as [`PageQuery::read_up_to`].
    pub read_up_to: u64,
    /// How far each author's log of the room goes, from the first to write in it on. It is empty
    /// unless [`PageQuery::wants_logs`] is set.
    pub logs: Vec<LogSummary>,
}

/// The messages that a [`Command::MarkSeen`](crate::api::Command::MarkSeen) marks as read.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SeenMessages {
    /// The room that they are in.
    #[serde(flatten)]
    pub place: Place,
    /// Their ids. One that is not [unread](Row::is_unread) in that room is ignored.
    pub messages: Vec<EntryId>,
}

impl SeenMessages {
    /// Names `messages` of `place`.
    pub fn new(place: Place, messages: Vec<EntryId>) -> Self {
        Self { place, messages }
    }
}

/// Who can read a room.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Privacy {
    /// Everyone in the network can, as in the lobby and in an open task.
    Open,
    /// Only the two people can whose direct messages these are.
    Direct,
    /// Only the members of the task can.
    Private {
        /// How many members the task has.
        members: usize,
        /// Whether some messages have arrived before their key, and so cannot be read yet.
        lacks_key: bool,
    },
}

/// How far one author's log of a room goes.
///
/// Its JSON is one line of `taskchat clock --json`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LogSummary {
    /// The author's key.
    pub author: AuthorId,
    /// The author's label.
    pub label: String,
    /// The position of the log's last entry, counted from 0.
    pub position: u64,
}

impl LogSummary {
    pub(crate) fn line(&self) -> String {
        format!("{:.16}  {}#{}", self.author, self.label, self.position)
    }
}
