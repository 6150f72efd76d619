//! All that a node tells: replies to commands, and events that nobody asked for.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{
    Conversation, EntryId, Failure, Hit, Inspection, Member, Page, Peer, RoomId, Row, Standing,
    Status, Task, Unread,
};

/// What a [`Command`](super::Command) gives when it succeeds.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Reply {
    /// The ids of new entries, which are on the disk.
    Written(Vec<EntryId>),
    /// A stretch of a room.
    Page(Page),
    /// Some of what has become readable, oldest first.
    Feed {
        /// It can be empty although there is more.
        rows: Vec<Row>,
        /// Where to go on from.
        position: u64,
        /// Whether there is anything after that yet.
        has_more: bool,
    },
    /// One entry in full.
    Inspection(Box<Inspection>),
    /// What a search has found.
    Hits {
        /// The newest first.
        hits: Vec<Hit>,
        /// How many entries it has not looked at yet. Each search looks at more.
        unindexed: u64,
    },
    /// Each room with something unread.
    Unread(Vec<(RoomId, Unread)>),
    /// Oldest first.
    Tasks(Vec<Task>),
    /// Nothing was done, and the user should be asked this first.
    Question(String),
    /// A whole document.
    Text(String),
    /// Owners first.
    Members(Vec<Member>),
    /// An invitation code, a network secret, or a WebRTC offer or answer.
    Code(String),
    /// What has come of joining.
    Joined {
        /// The task.
        room: RoomId,
        /// [`Standing::Joining`] until it has arrived.
        standing: Standing,
    },
    /// One person.
    Peer(Peer),
    /// All who are known, this profile aside.
    Peers(Vec<Peer>),
    /// Oldest first.
    Conversations(Vec<Conversation>),
    /// The node's links and peers.
    Status(Status),
    /// The number of a new link.
    Link(u32),
    /// As `HOST:PORT`.
    Addresses(Vec<String>),
    /// The files are written.
    Snapshot(Snapshot),
    /// One for each entry that was to be imported.
    Fates(Vec<Fate>),
    /// There is nothing more to say.
    Done,
}

/// How a snapshot went.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Snapshot {
    /// Where `snapshot.json` and `history.json` are.
    pub folder: PathBuf,
    /// The labels of those who said how far their logs go.
    pub answered: Vec<String>,
    /// Those who were online and did not, within five seconds.
    pub silent: Vec<String>,
    /// Whether it has all that those who answered have.
    #[serde(rename = "complete")]
    pub is_complete: bool,
}

impl Snapshot {
    pub(crate) fn summary(&self) -> String {
        let list = |what: &str, labels: &[String]| {
            (!labels.is_empty()).then(|| format!("; {what}: {}", labels.join(", ")))
        };
        let answered =
            list("answered", &self.answered).unwrap_or("; no other node answered".to_owned());
        let silent = list("did not answer", &self.silent).unwrap_or_default();
        let gap = if self.is_complete { "" } else { "; some of what they have did not arrive" };
        format!(
            "wrote snapshot.json and history.json in {}{answered}{silent}{gap}",
            self.folder.display()
        )
    }
}

/// What became of an entry that was to be imported.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Fate {
    /// It is kept now.
    New(EntryId),
    /// It was there already.
    Known(EntryId),
    /// It is not kept, and can be offered again after one that it refs.
    Waiting {
        /// Its own id.
        id: EntryId,
        /// The one that is missing.
        lacks: EntryId,
    },
    /// It is not kept, for this reason.
    Refused(String),
}

/// Something that has happened. Of several of one kind, a slow subscriber may get only the last,
/// but it gets every [`Event::Message`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "event", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Event {
    /// The first line of `taskchat api`.
    Ready {
        /// Every message after this one will follow.
        position: u64,
    },
    /// An entry has become readable: a text, a change to a task, a join, an edit and so on.
    Message(Box<Row>),
    /// The outcome of a command.
    Reply {
        /// The `id` that the command had.
        id: Value,
        /// In JSON, the field `ok` or `error`.
        #[serde(flatten, with = "OutcomeForm")]
        outcome: Outcome,
    },
    /// A room shows something else now.
    RoomChanged {
        /// Which one.
        room: RoomId,
        /// What is unread in it now.
        unread: Unread,
    },
    /// A message that names or assigns this profile, or is direct, has come just now, and not in a
    /// catch-up.
    Mention(Box<Hit>),
    /// Another node has more of this profile's entries than was known.
    Delivered,
    /// Nothing is unread in a room any more.
    RoomRead {
        /// Which one.
        room: RoomId,
    },
    /// Tasks are new, changed or gone.
    TasksChanged {
        /// `None` if any may have.
        rooms: Option<Vec<RoomId>>,
    },
    /// The list of direct conversations has changed.
    ConversationsChanged,
    /// Someone's name has changed, or what this profile has marked them as.
    PeersChanged,
    /// Someone has come online, or gone offline.
    Presence(Peer),
    /// The links or the peers are different. It is also the first event from a running node.
    Status(Status),
    /// Something that no command asked for needs the user's attention.
    Notice {
        /// In words fit to show.
        text: String,
    },
    /// The node has stopped. Messages that subcommands write still come.
    Stopped,
}

/// What a node tells the front end that runs in its own process.
#[derive(Debug)]
pub enum Update {
    /// What subscribers get too, or the reply to one of the front end's requests.
    Event(Event),
    /// Stands in for [`Event::RoomChanged`] when the room's only change is one new last message.
    /// It brings that message, so a screen can draw it without reading a page again.
    Appended { row: Box<Row>, unread: Unread },
}

pub(crate) type Outcome = Result<Reply, Failure>;

#[derive(Serialize, Deserialize)]
#[serde(remote = "Outcome")]
enum OutcomeForm {
    #[serde(rename = "ok")]
    Ok(Reply),
    #[serde(rename = "error")]
    Err(Failure),
}
