//! Entries that another node does not hold.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::entry::{AuthorId, RoomId};

/// The entries of one room that this profile holds, and a node that is online does not.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MissingEntries {
    /// The label of the peer whose node lacks them.
    pub peer: String,
    /// That peer's public key.
    pub key: AuthorId,
    /// The id of the room.
    pub room: RoomId,
    /// The room's title, if it is a task that this profile can read.
    pub title: Option<String>,
    /// The label of the other person, if it has this profile's direct messages.
    pub with: Option<String>,
    /// How many entries they are.
    pub count: u64,
}

impl fmt::Display for MissingEntries {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entries = if self.count == 1 { "entry" } else { "entries" };
        write!(f, "{} has not taken {} {entries} of ", self.peer, self.count)?;
        match (self.room, &self.title, &self.with) {
            (RoomId::Lobby, ..) => f.write_str("the lobby"),
            (RoomId::Hash(_), _, Some(peer)) => write!(f, "your direct messages with {peer}"),
            (RoomId::Hash(_), Some(title), None) => write!(f, "“{title}”"),
            (room @ RoomId::Hash(_), None, None) => write!(f, "others' sealed room {room:.8}"),
        }
    }
}
