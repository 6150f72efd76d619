//! The arguments that name the room, the peer or the message that a subcommand acts on.

use clap::Args;

use crate::api::{Place, RoomId};

#[derive(Debug, Args)]
pub struct RoomArg {
    /// A task's id, title or path
    pub room: String,
}

#[derive(Debug, Args)]
pub struct RoomArgs {
    /// Each task's id, title or path
    #[arg(required = true, value_name = "ROOM")]
    pub rooms: Vec<String>,
}

#[derive(Debug, Args)]
pub struct PeerArg {
    /// A name or a key
    pub peer: String,
}

#[derive(Debug, Args)]
pub struct PlaceArgs {
    /// A task or a channel, by its id, title or path [default: lobby]
    #[arg(short, long)]
    room: Option<String>,
    /// The direct messages with this peer
    #[arg(long, visible_alias = "with", value_name = "PEER", conflicts_with = "room")]
    to: Option<String>,
}

impl PlaceArgs {
    /// The place, if a flag has named one.
    pub fn named(self) -> Option<Place> {
        self.to.map(Place::Peer).or(self.room.map(Place::Room))
    }
}

impl From<PlaceArgs> for Place {
    fn from(args: PlaceArgs) -> Self {
        args.named().unwrap_or(RoomId::Lobby.into())
    }
}

#[derive(Debug, Args)]
pub struct MessageArgs {
    #[command(flatten)]
    pub place: PlaceArgs,
    /// The message: its id, or its head, like bob#7. A full id needs no --room
    pub id: String,
}
