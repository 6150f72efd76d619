//! All that can be asked of a node.

use std::path::PathBuf;

use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;

use super::activity::ActivityQuery;
use super::agenda::AgendaQuery;
use super::edit::Edit;
use super::inbox::InboxQuery;
use super::inviting::{Invitees, NewcomerCode, TeamOptions};
use super::link::{Link, Reconnection};
use super::named_ref::NamedRef;
use super::notifications::NotificationChange;
use super::page::{PageQuery, SeenMessages};
use super::place::Place;
use super::query::{TaskQuery, ViewChange};
use super::search::{RoomLookup, SearchRequest};
use super::stats::StatsQuery;
use super::task_file::TaskFile;
use super::task_import::TaskImport;
use super::task_writing::{TaskEdits, TaskPlan};
use crate::entry::RoomId;
use crate::store::Mark;

/// Something for a node to do. Each variant names the [`Reply`](crate::api::Reply) that it gives.
///
/// Rooms, peers and messages are named by strings, as people type them, and the node looks them up:
///
/// - A room is `lobby`, a task's id, the start of that id, the task's title, or a path of titles
///   such as `Release/Tests`. A command that only reads also takes a part of a title.
/// - A peer is a name, a label such as `bob~1a2b3c4d`, a key, or the start of a key.
/// - A message is an id, or its head in the room, such as `bob#7`.
///
/// In JSON the field `command` has the variant's name in snake case, as in
/// `{"command":"mark_read","room":"lobby"}`. A running node resolves a relative path in its own
/// working folder.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "command", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Command {
    /// Posts a message for each text, all or none. The reply is `Written`.
    Post {
        /// The room to post in.
        #[serde(flatten)]
        place: Place,
        /// The texts, in their order. JSON may also give a single string, and call it `text`.
        #[serde(alias = "text", deserialize_with = "one_or_many")]
        texts: Vec<String>,
        /// The explicit refs that each of the messages gets.
        #[serde(default)]
        refs: Vec<NamedRef>,
    },
    /// Reacts to a message, or takes that reaction back if it is there. The reply is `Written`.
    React {
        /// The room that the message is in.
        #[serde(flatten)]
        place: Place,
        /// The message to react to.
        message: String,
        /// An emoji, or a short word.
        emoji: String,
    },
    /// Replaces the text of a message that this profile wrote. The reply is `Written`.
    EditMessage {
        /// The room that the message is in.
        #[serde(flatten)]
        place: Place,
        /// The message to change.
        message: String,
        /// Its new text.
        text: String,
    },
    /// Hides a message that this profile wrote, on every node. Its bytes stay in the logs. The
    /// reply is `Written`.
    DeleteMessage {
        /// The room that the message is in.
        #[serde(flatten)]
        place: Place,
        /// The message to hide.
        message: String,
    },
    /// Reads some consecutive messages of one room. The reply is `Page`.
    Page(PageQuery),
    /// Reads the messages of all rooms, in the order in which they became readable. The reply is
    /// `Feed`. [`Client::subscribe`](crate::Client::subscribe) does this for its caller.
    Feed {
        /// The position to go on from. With `None` the reply only tells the present position.
        after: Option<u64>,
    },
    /// Reads one entry in full, with its refs and the replies to it. The reply is `Inspection`.
    Inspect {
        /// The room that the entry is in.
        #[serde(flatten)]
        place: Place,
        /// The entry to read.
        message: String,
    },
    /// Finds messages in all rooms. The reply is `Hits`.
    Search {
        /// Words, or parts of words, that a message must all have. `from:PEER` and `in:ROOM` narrow
        /// the search down.
        query: String,
        /// The most messages to give, which is 100 by default.
        limit: Option<usize>,
    },
    /// Finds tasks as well as messages, and also takes phrases and dates. The reply is `Found`.
    SearchAll(SearchRequest),
    /// Tells which room a name means, or which room a message is in. The reply is `Room`.
    Locate(RoomLookup),
    /// Lists what calls for this profile's attention, after clearing what it is told to. The reply
    /// is `Inbox`.
    Inbox(InboxQuery),
    /// Lists what has happened since some time. The reply is `Activity`, or for Markdown `Text`.
    Activity(ActivityQuery),
    /// Counts the unread messages of each room. The reply is `Unread`.
    Unread,
    /// Marks all that is in a room as read. The reply is `Done`.
    MarkRead {
        /// The room to mark.
        #[serde(flatten)]
        place: Place,
    },
    /// Marks just some messages of a room as read. The reply is `Done`.
    MarkSeen(SeenMessages),
    /// Changes what this profile is notified of, or only tells that. The reply is `Notifications`.
    Notifications(NotificationChange),

    /// Lists tasks, also those that this profile is invited to or has left. The reply is `Tasks`.
    Tasks {
        /// Lists only the tasks and channels with these ids.
        only: Option<Vec<RoomId>>,
        /// Lists only this many, from the oldest on. It is ignored if `only` is given.
        oldest: Option<usize>,
    },
    /// Lists the channels. The reply is `Tasks`.
    Channels,
    /// Lists the tasks that match a query. The reply is `Matches`.
    FindTasks(TaskQuery),
    /// Lists them in a column for each status. The reply is `Board`.
    Board(TaskQuery),
    /// Saves or removes a view, or only lists them. The reply is `Views`.
    Views(ViewChange),
    /// Lists someone's open tasks by their urgency. The reply is `Agenda`.
    Agenda(AgendaQuery),
    /// Counts tasks and activity over some days. The reply is `Stats`.
    Stats(StatsQuery),
    /// Reads one task. The reply is `Tasks`, with just that one.
    Task {
        /// The task. Here a part of its title will do.
        room: String,
    },
    /// Makes a task, and with it its room. The reply is `Written`, with the room's id.
    NewTask {
        /// What the task is called. If this is empty, the message in `from` gives the title.
        #[serde(default)]
        title: String,
        /// The task to put it under. With `None` or the lobby it is at the top.
        parent: Option<String>,
        /// Whether everyone in the network can read it. By default that is so only under an open
        /// task.
        open: Option<bool>,
        /// The message that it is made from, in the parent's room or else in the lobby.
        from: Option<String>,
    },
    /// Makes a task with its fields, or a channel, all or nothing. The reply is `Edited`.
    MakeTask(TaskPlan),
    /// Changes the fields of a task. The reply is `Written`, with an id for each change.
    EditTask {
        /// The task to change.
        room: String,
        /// The changes, of which all are made or none.
        edits: Vec<Edit>,
    },
    /// Changes the fields of several tasks, all or none. The reply is `Edited`, or `Question` if
    /// that would close a task with open subtasks and `confirm` is not set.
    EditTasks(TaskEdits),
    /// Puts a task under other tasks. The reply is `Written`, or `Question` if more people could
    /// then read the task and `confirm` is not set.
    MoveTask {
        /// The task to move.
        room: String,
        /// Its new parents. The lobby stands for none.
        parents: Vec<String>,
        /// Whether it also keeps the parents that it has.
        #[serde(default)]
        add: bool,
        /// Whether to move it even if more people could then read it.
        #[serde(default)]
        confirm: bool,
    },
    /// Makes the tasks that a file describes, all or none. The reply is `Written`, with their ids
    /// in the order of the file. Prefer [`Command::ImportTaskFile`], whose reply also says what was
    /// left out.
    ImportTasks {
        /// The file's text, or its path.
        file: TaskFile,
        /// The task to put the file's top tasks under.
        parent: Option<String>,
        /// Whether everyone in the network can read them, as in [`Command::NewTask`].
        open: Option<bool>,
    },
    /// Makes the tasks that a file describes, all or none. The reply is `Imported`.
    ImportTaskFile(TaskImport),
    /// Writes a tree of tasks as a Markdown checklist. The reply is `Text`, or `Done` if the
    /// checklist went into a file.
    ExportTasks {
        /// The task at the top of the tree, or the lobby for all tasks.
        room: String,
        /// Whether to include each task's messages.
        #[serde(default)]
        discussion: bool,
        /// A file to write it to, which must not exist yet.
        file: Option<PathBuf>,
    },

    /// Lists the members and invitees of a private task, or those who have written in any other
    /// room. The reply is `Members`.
    Members {
        /// The room to list.
        room: String,
    },
    /// Invites someone to a private task by a direct message. The reply is `Peer`, with that
    /// person.
    Invite {
        /// The task to invite them to.
        room: String,
        /// The person to invite.
        peer: String,
    },
    /// Invites several people, all or none. The reply is `Peers`, with those people.
    InviteAll(Invitees),
    /// Makes a code with which anyone can join a task. The reply is `Code`.
    InviteByCode {
        /// The task that the code is for.
        room: String,
        /// Whether the code also holds the network's secret.
        #[serde(default)]
        with_secret: bool,
        /// An address as `HOST:PORT`, to which the node of whoever joins will connect.
        address: Option<String>,
    },
    /// Makes a code for someone who is not in the closed network yet. It holds the secret, and the
    /// best address that the running node knows, if it knows any. The reply is `Code`.
    InviteNewcomer(NewcomerCode),
    /// Closes the network unless it is closed, and has the running node listen, now and at its later
    /// starts. The reply is `Code`, with a newcomer's code for the lobby.
    BeginTeam(TeamOptions),
    /// Joins a task. The reply is `Joined`.
    Join {
        /// An invitation code, or a task that this profile is invited to.
        target: String,
        /// Whether to take the code's network secret even though this profile holds others'
        /// entries, which it then carries into that network.
        #[serde(default)]
        merge: bool,
    },
    /// Declines an invitation. The reply is `Done`.
    Decline {
        /// The task that the invitation is for.
        room: String,
    },
    /// Leaves a task and all tasks below it. The reply is `Done`.
    Leave {
        /// The task to leave.
        room: String,
    },
    /// Removes someone from a task and all tasks below it, as only an owner can. The reply is
    /// `Done`.
    Remove {
        /// The task to remove them from.
        room: String,
        /// The person to remove.
        peer: String,
    },
    /// Carries out a `MoveTask`, a `Remove` or a `Leave`, and tells whom that has affected. The reply
    /// is `Consequences`.
    WithConsequences(ConsequenceQuery),
    /// Lists the tasks that this profile has been put out of, and those in which something that it
    /// wrote [was not delivered](crate::api::Task::undelivered). The reply is `Tasks`.
    Setbacks,

    /// Tells what this profile knows of one person. The reply is `Peer`.
    Whois {
        /// The person, or `None` for this profile itself.
        peer: Option<String>,
    },
    /// Lists everyone else who has written, has been marked or is online. The reply is `Peers`.
    Peers,
    /// Lists this profile's rooms of direct messages. The reply is `Conversations`.
    Conversations,
    /// Changes the name that others see for this profile. The reply is `Peer`, with this profile.
    Nick {
        /// The new name.
        name: String,
    },
    /// Marks someone as verified, blocked or banned, on this profile only. The reply is `Peer`.
    Mark {
        /// The person to mark.
        peer: String,
        /// The mark to set.
        mark: Mark,
        /// How long the mark lasts. With `None` it lasts until it is taken off.
        seconds: Option<u64>,
    },
    /// Takes a mark off someone. The reply is `Peer`.
    Unmark {
        /// The person who has the mark.
        peer: String,
        /// The mark to take off.
        mark: Mark,
    },

    /// Tells the state of the running node's links, and who is online. The reply is `Status`.
    Status,
    /// Adds a link to the running node, for as long as that runs. The reply is `Link`.
    Connect {
        /// The link to add.
        link: Link,
    },
    /// Has links that wait to connect again try at once. The reply is `Done`, and does not wait for
    /// the attempt.
    Reconnect(Reconnection),
    /// Ends one of the running node's links. The reply is `Done`.
    Disconnect {
        /// The link's number, as in [`LinkStatus::id`](crate::api::LinkStatus::id).
        link: u32,
        /// Whether the node also stops making direct links to that link's peer by itself, and the
        /// profile no longer keeps the link for later starts.
        #[serde(default)]
        avoid: bool,
    },
    /// Ends the links that the running node has made to a relay. The reply is `Done`, or without
    /// `confirm` a `Question` that names who would be cut off.
    LeaveRelay {
        /// Whether to end the links, and not only to ask.
        #[serde(default)]
        confirm: bool,
    },
    /// Takes one of the three steps by which two people make a WebRTC link between their running
    /// nodes. The reply to the first two is `Code`, for the other person, and to the last `Done`.
    Pair {
        /// `None` makes an offer. The other side's offer gives an answer, and its answer completes
        /// the link.
        code: Option<String>,
    },
    /// Tells the secret of the closed network, and fails if there is none. The reply is `Code`.
    Secret,
    /// Closes the network with a secret, in place of any earlier one. The reply is `Code`, with
    /// that secret.
    SetSecret {
        /// The secret to take, or `None` to make a new one.
        secret: Option<String>,
        /// Whether to do so even though this profile holds others' entries, which it then carries
        /// into the new network.
        #[serde(default)]
        merge: bool,
    },
    /// Lists the addresses that invitation codes have brought, to which the node connects. The
    /// reply is `Addresses`.
    Addresses {
        /// An address to take off the list first.
        forget: Option<String>,
    },

    /// Fetches what any online node has, and then writes `snapshot.json` and `history.json`. The
    /// reply is `Snapshot`.
    Snapshot {
        /// The folder to write the two files into.
        folder: PathBuf,
    },
    /// Checks signed entries, and keeps the new ones. The reply is `Fates`.
    Import {
        /// Entries as `taskchat export` prints them. An empty list ends an import, and joins the
        /// tasks that have come with it.
        entries: Vec<Value>,
    },
    /// Makes the store's indexes again from the logs. The reply is `Done`.
    Rebuild,
    /// Asks each node that is online which of this profile's entries it does not hold. It needs a
    /// running node. The reply is `Missing`.
    Missing,
}

impl Command {
    /// Makes the [`Command::Post`] that posts one `text` in `room`, with no refs.
    pub fn post(room: impl ToString, text: impl Into<String>) -> Self {
        Self::Post {
            place: Place::Room(room.to_string()),
            texts: vec![text.into()],
            refs: Vec::new(),
        }
    }

    /// Whether a screen should take keys, and make other requests, before this one is answered.
    pub(crate) fn may_take_long(&self) -> bool {
        matches!(self, Self::ImportTaskFile(_) | Self::ExportTasks { .. } | Self::Snapshot { .. })
    }

    /// The task that it names, if it is one of the commands that can put people out.
    pub(crate) fn room_with_consequences(&self) -> Option<&str> {
        if let Self::MoveTask { room, .. } | Self::Remove { room, .. } | Self::Leave { room } = self
        {
            Some(room)
        } else {
            None
        }
    }

    /// The same command, made to tell its consequences if it can have any.
    pub(crate) fn with_consequences(self) -> Self {
        if self.room_with_consequences().is_some() {
            Self::WithConsequences(ConsequenceQuery::of(self))
        } else {
            self
        }
    }
}

/// What a [`Command::WithConsequences`] is to carry out.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ConsequenceQuery {
    /// A [`Command::MoveTask`], a [`Command::Remove`] or a [`Command::Leave`].
    pub of: Box<Command>,
}

impl ConsequenceQuery {
    /// Asks for `command` to be carried out, and for its consequences.
    pub fn of(command: Command) -> Self {
        Self { of: Box::new(command) }
    }
}

fn one_or_many<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "a text, or a list of texts")]
    enum Texts {
        One(String),
        Many(Vec<String>),
    }
    Ok(match Texts::deserialize(deserializer)? {
        Texts::One(text) => vec![text],
        Texts::Many(texts) => texts,
    })
}
