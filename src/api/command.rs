//! All that can be asked of a node.

use std::path::PathBuf;

use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;

use super::{Failure, Mark, PageQuery, RoomId, TaskFile, TaskStatus};
use crate::entry::{Nonce, Refs};

/// A command with what identifies it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Request {
    /// Comes back with the reply.
    #[serde(default)]
    pub id: Value,
    /// A request that is repeated with the same token writes only once.
    pub token: Option<Nonce>,
    #[serde(flatten)]
    pub command: Command,
}

/// Something for a node to do. Each says which [`Reply`](super::Reply) it gives.
///
/// `room` is `lobby`, a task's id or its title; `peer` a name or a key; `message` an id, or a head
/// such as `bob#7`. The fields are those of the subcommand of the same purpose.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "command", rename_all = "snake_case")]
#[non_exhaustive]
#[expect(missing_docs, reason = "the fields are explained above, and with their variants")]
pub enum Command {
    /// Writes a message for each text, all or none. Gives `Written`.
    Post {
        #[serde(flatten)]
        place: Place,
        #[serde(alias = "text", deserialize_with = "one_or_many")]
        texts: Vec<String>,
        #[serde(default)]
        refs: Vec<NamedRef>,
    },
    /// Adds a reaction, or takes it back if it is there. Gives `Written`.
    React {
        #[serde(flatten)]
        place: Place,
        message: String,
        emoji: String,
    },
    /// Replaces the text of one's own message. Gives `Written`.
    EditMessage {
        #[serde(flatten)]
        place: Place,
        message: String,
        text: String,
    },
    /// Hides one's own message everywhere. Gives `Written`.
    DeleteMessage {
        #[serde(flatten)]
        place: Place,
        message: String,
    },
    /// Gives `Page`.
    Page(PageQuery),
    /// Gives `Feed`: what became readable `after` a position. Without one, only the position now.
    Feed { after: Option<u64> },
    /// Gives `Inspection`.
    Inspect {
        #[serde(flatten)]
        place: Place,
        message: String,
    },
    /// Finds up to `limit` messages that have each word of `query` in them. Gives `Hits`.
    Search { query: String, limit: Option<usize> },
    /// Gives `Unread`.
    Unread,
    /// Gives `Done`.
    MarkRead {
        #[serde(flatten)]
        place: Place,
    },

    /// Gives `Tasks`: all, `only` some, or the `oldest` so many.
    Tasks { only: Option<Vec<RoomId>>, oldest: Option<usize> },
    /// Gives `Tasks`, with just this one. A part of its title will do.
    Task { room: String },
    /// Gives `Written`, with the room's id. Unless `open` says otherwise, a task is open only under
    /// an open one. `from` is the message of the parent that it is made from, and can give the title.
    NewTask {
        #[serde(default)]
        title: String,
        parent: Option<String>,
        open: Option<bool>,
        from: Option<String>,
    },
    /// Makes all of `edits` or none. Gives `Written`.
    EditTask { room: String, edits: Vec<Edit> },
    /// Puts a task under `parents`: in place of those that it has, or with `add` beside them. Gives
    /// `Written`, or without `confirm` a `Question` if more people could then read it.
    MoveTask {
        room: String,
        parents: Vec<String>,
        #[serde(default)]
        add: bool,
        #[serde(default)]
        confirm: bool,
    },
    /// Makes all the tasks in a file, or none. Gives `Written`, with their ids.
    ImportTasks { file: TaskFile, parent: Option<String>, open: Option<bool> },

    /// The tree of a task, or for the lobby of all, as a Markdown checklist. Gives `Text`, or with
    /// a `file` writes that, which must be new, and gives `Done`.
    ExportTasks {
        room: String,
        #[serde(default)]
        discussion: bool,
        file: Option<PathBuf>,
    },

    /// Gives `Members`.
    Members { room: String },
    /// Sends an invitation. Gives `Peer`.
    Invite { room: String, peer: String },
    /// Gives `Code`.
    InviteByCode {
        room: String,
        #[serde(default)]
        with_secret: bool,
        address: Option<String>,
    },
    /// `target` is a code, or a task that this profile is invited to. Gives `Joined`.
    Join {
        target: String,
        #[serde(default)]
        merge: bool,
    },
    /// Declines an invitation. Gives `Done`.
    Decline { room: String },
    /// Gives `Done`.
    Leave { room: String },
    /// Gives `Done`.
    Remove { room: String, peer: String },

    /// Gives `Peer`. Without a peer it is about this profile.
    Whois { peer: Option<String> },
    /// Gives `Peers`.
    Peers,
    /// Gives `Conversations`.
    Conversations,
    /// Changes this profile's name. Gives `Peer`.
    Nick { name: String },
    /// Sets a mark, for some `seconds` or for good. Gives `Peer`.
    Mark { peer: String, mark: Mark, seconds: Option<u64> },
    /// Gives `Peer`.
    Unmark { peer: String, mark: Mark },

    /// Gives `Status`. This and the next four need a running node.
    Status,
    /// Adds a link for as long as the node runs. Gives `Link`.
    Connect { link: Link },
    /// Ends the link with this number. With `avoid` the mesh makes no other to its peer. Gives `Done`.
    Disconnect {
        link: u32,
        #[serde(default)]
        avoid: bool,
    },
    /// Ends the links that the node has made to a relay. Gives `Done`, or without `confirm` a
    /// `Question` that names who would be cut off.
    LeaveRelay {
        #[serde(default)]
        confirm: bool,
    },
    /// Makes a WebRTC link by hand. Gives `Code`: without a `code` an offer, and for an offer its
    /// answer. For an answer it gives `Done`.
    Pair { code: Option<String> },
    /// Gives `Code`, with the network secret.
    Secret,
    /// Without a secret it makes one. Gives `Code`.
    SetSecret {
        secret: Option<String>,
        #[serde(default)]
        merge: bool,
    },
    /// Gives `Addresses`: those that codes have brought, less the one to `forget`.
    Addresses { forget: Option<String> },

    /// Fetches what any online node has, and writes two files into `folder`. Gives `Snapshot`.
    Snapshot { folder: PathBuf },
    /// Checks signed entries and keeps the new ones. Gives `Fates`. With none it ends an import,
    /// and joins the tasks that have come with it.
    Import { entries: Vec<Value> },
    /// Makes the indexes again from the logs. Gives `Done`.
    Rebuild,
}

impl Command {
    /// Posts `text` in `room`.
    pub fn post(room: impl ToString, text: impl Into<String>) -> Self {
        Self::Post {
            place: Place::Room(room.to_string()),
            texts: vec![text.into()],
            refs: Vec::new(),
        }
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

/// A room, as people name one. In JSON it is the field `room` or `peer`, or for the lobby neither.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Place {
    /// `lobby`, an id, or a title.
    Room(String),
    /// The direct messages with this peer.
    Peer(String),
}

impl<'de> Deserialize<'de> for Place {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        struct Fields {
            room: Option<String>,
            #[serde(alias = "to", alias = "with")]
            peer: Option<String>,
        }
        match Fields::deserialize(deserializer)? {
            Fields { room: Some(_), peer: Some(_) } => {
                Err(serde::de::Error::custom("give a room or a peer, not both"))
            }
            Fields { room, peer } => {
                Ok(peer.map(Self::Peer).or(room.map(Self::Room)).unwrap_or(RoomId::Lobby.into()))
            }
        }
    }
}

impl From<RoomId> for Place {
    fn from(room: RoomId) -> Self {
        Self::Room(room.to_string())
    }
}

/// An explicit ref that a message is to have.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct NamedRef {
    /// `cause` makes the message a reply.
    pub name: String,
    /// A message of the same room.
    pub target: String,
}

impl NamedRef {
    /// Refuses a name that a person may not give to a ref.
    pub(crate) fn check_name(name: &str) -> Result<(), Failure> {
        if Refs::is_automatic(name) {
            Err(Failure::new(format!("the ref \"{name}\" is automatic"), "choose another name"))
        } else if name.is_empty() || name.contains(char::is_whitespace) {
            Err(Failure::new("a ref's name is one word", "try one like fixes or see"))
        } else {
            Ok(())
        }
    }
}

/// One change to a task.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Edit {
    /// Renames it.
    Title(String),
    /// An empty one clears it.
    Description(String),
    /// Sets its status.
    Status(TaskStatus),
    /// An ISO date, `today`, `tomorrow`, a weekday, a span like `+3d`, or `none`.
    Due(String),
    /// Adds a peer to its assignees; `me` stands for this profile.
    Assign(String),
    /// Takes one off.
    Unassign(String),
    /// Adds a label.
    Label(String),
    /// Takes one off.
    Unlabel(String),
    /// `NAME` or `NAME=VALUE`: something that it makes.
    Output(String),
    /// Removes the output of this name.
    DropOutput(String),
    /// Something that it needs.
    Input {
        /// `NAME`, or without `from` also `NAME=VALUE`.
        input: String,
        /// The task whose output of that name it is.
        from: Option<String>,
    },
    /// Removes the inputs of this name.
    DropInput(String),
}

/// A link to add to a running node. The fields are those of the flags.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
#[expect(missing_docs, reason = "the fields are explained above")]
pub enum Link {
    /// Two named pipes.
    Pipes { input: PathBuf, output: PathBuf },
    /// A TCP port.
    Listen {
        address: String,
        #[serde(default)]
        allow_anyone: bool,
    },
    /// A TCP connection, made again whenever it drops.
    Connect { address: String },
    /// A shell command's standard input and output. It is run again whenever it ends.
    Exec { command: String },
    /// Links to those on the local network who have the same secret.
    Lan {},
    /// A NATS server, or several of one cluster with commas between.
    Nats { url: String },
}
