//! The arguments that name the room, the peer or the message that a subcommand acts on.

use clap::Args;

use crate::api::{Place, RoomId};

#[derive(Debug, Args)]
pub struct RoomArg {
    /// A task's id or title
    pub room: String,
}

#[derive(Debug, Args)]
pub struct PeerArg {
    /// A name or a key
    pub peer: String,
}

#[derive(Debug, Args)]
pub struct PlaceArgs {
    /// A task's id or title
    #[arg(long, default_value = RoomId::LOBBY)]
    room: String,
    /// The direct messages with this peer
    #[arg(long, visible_alias = "with", value_name = "PEER", conflicts_with = "room")]
    to: Option<String>,
}

impl From<PlaceArgs> for Place {
    fn from(args: PlaceArgs) -> Self {
        match args.to {
            Some(peer) => Self::Peer(peer),
            None => Self::Room(args.room),
        }
    }
}

#[derive(Debug, Args)]
pub struct MessageArgs {
    #[command(flatten)]
    pub place: PlaceArgs,
    /// The message: its id, or its head, like bob#7
    pub id: String,
}
