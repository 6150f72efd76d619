//! How a command names a room that may also be one of direct messages.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};

use crate::entry::RoomId;

/// A room, as people name one.
///
/// In JSON it is one field of the command: `room`, or `peer`, which may also be called `to` or
/// `with`. A command that has neither is for the lobby.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Place {
    /// The lobby as `lobby`, or a task by its id or its title.
    Room(String),
    /// The direct messages with the peer of this name or key.
    Peer(String),
}

impl<'de> Deserialize<'de> for Place {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(expecting = "struct Fields")]
        struct RoomOrPeer {
            room: Option<String>,
            #[serde(alias = "to", alias = "with")]
            peer: Option<String>,
        }
        let given = RoomOrPeer::deserialize(deserializer)?;
        match (given.room, given.peer) {
            (Some(_), Some(_)) => Err(Error::custom("give a room or a peer, not both")),
            (Some(room), None) => Ok(Self::Room(room)),
            (None, Some(peer)) => Ok(Self::Peer(peer)),
            (None, None) => Ok(RoomId::Lobby.into()),
        }
    }
}

impl From<RoomId> for Place {
    fn from(room: RoomId) -> Self {
        Self::Room(room.to_string())
    }
}
