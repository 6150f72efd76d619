//! What a node tells without being asked.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::message::{Hit, Row};
use super::node_role::NodeRole;
use super::people::Peer;
use super::reply::{Outcome, Reply};
use super::status::Status;
use crate::entry::RoomId;
use crate::failure::Failure;
use crate::store::Unread;

/// Something that has happened on a profile.
///
/// A subscriber gets every [`Event::Message`], whether or not the node is running. The other events
/// come from a running node, and of several of one kind a slow subscriber may get only the last.
///
/// In JSON the field `event` has the variant's name in snake case, as in `{"event":"stopped"}`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "event", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Event {
    /// `taskchat api` has started. This is the first line that it prints.
    Ready {
        /// Every message after this position will follow.
        position: u64,
    },
    /// An entry has become readable: a text, a change to a task, a join, an edit and so on.
    Message(Box<Row>),
    /// A command that was given to `taskchat api` has succeeded or failed.
    Reply {
        /// The `id` that the command had, or `null`.
        id: Value,
        /// The reply or the failure. In JSON it is the field `ok` or the field `error`.
        #[serde(flatten, with = "OutcomeForm")]
        outcome: Outcome,
    },
    /// What a room shows has changed, so a page of it that was read earlier is out of date.
    RoomChanged {
        /// The room that has changed.
        room: RoomId,
        /// What is unread in it now.
        unread: Unread,
    },
    /// A message for this profile has come just now, and not in a catch-up. It names or assigns
    /// this profile, or it is a direct message.
    Mention(Box<Hit>),
    /// More of this profile's entries are known to have reached another node, so rows that were
    /// [pending](Row::is_pending) may no longer be.
    Delivered,
    /// A room has been marked as read.
    RoomRead {
        /// The room in which nothing is unread any more.
        room: RoomId,
    },
    /// Some tasks are new, changed or gone, and should be asked for again.
    TasksChanged {
        /// The ids of those tasks, or `None` if any task may have changed.
        rooms: Option<Vec<RoomId>>,
    },
    /// The list of rooms of direct messages has changed, and should be asked for again.
    ConversationsChanged,
    /// Someone's name has changed, or the marks that this profile has set on them.
    PeersChanged,
    /// What this profile is notified of has changed, and should be asked for again.
    NotificationsChanged,
    /// A message has come into the inbox, or an item has been cleared. The inbox also changes with
    /// the tasks, the direct messages and the day.
    InboxChanged,
    /// The saved views have changed, and should be asked for again.
    ViewsChanged,
    /// This person has come online or gone offline, as [`Peer::is_online`] tells.
    Presence(Peer),
    /// The links have changed, or who is online. This is also the first event from a running node.
    Status(Status),
    /// Something that no command has caused needs the user's attention, such as a full disk.
    Notice {
        /// What it is, in words fit to show.
        text: String,
    },
    /// The node has stopped. The messages that subcommands write still come.
    Stopped,
}

/// What a front end is told, whether the node runs in its own process or in another.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Update {
    /// What subscribers get too, or the reply to one of the front end's requests.
    Event(Event),
    /// Stands in for [`Event::RoomChanged`] when the room's only change is one new last message.
    /// It brings that message, so a screen can draw it without reading a page again.
    Appended { row: Box<Row>, unread: Unread },
    /// The node has raised a notification. Only one screen is told.
    Bell,
    /// The program for notifications has not shown this text, so the terminal should.
    NotifierFailed(String),
    /// Another process wants the node to stop. Its own process does that, and no screen replaces it.
    StopRequested,
    /// The screen has gained or lost a node, so all that it shows may be out of date.
    NodeChanged(NodePlace),
    /// With no node to say what, something has changed.
    StoreChanged,
}

/// Where the node of a screen runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum NodePlace {
    /// In the screen's own process.
    Here,
    /// In another process, which goes on when the screen quits.
    Elsewhere(NodeRole),
    Nowhere,
}

impl NodePlace {
    /// Whether the node is meant to run on after every screen has quit.
    pub fn is_lasting(self) -> bool {
        matches!(self, Self::Elsewhere(role) if role.is_lasting())
    }
}

/// Gives the variants of an [`Outcome`] their names in JSON.
#[derive(Serialize, Deserialize)]
#[serde(remote = "Outcome")]
enum OutcomeForm {
    #[serde(rename = "ok")]
    Ok(Reply),
    #[serde(rename = "error")]
    Err(Failure),
}
