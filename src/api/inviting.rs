//! Asking for invitations, and for the codes that take newcomers into a network.

use serde::{Deserialize, Serialize};

/// Whom a [`Command::InviteAll`](crate::api::Command::InviteAll) invites.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Invitees {
    /// The task to invite them to.
    pub room: String,
    /// The people. If all these words together are one person's name, just that person is meant.
    pub peers: Vec<String>,
}

impl Invitees {
    /// Names `peers` for the task `room`.
    pub fn new(room: impl ToString, peers: Vec<String>) -> Self {
        Self { room: room.to_string(), peers }
    }
}

/// What a [`Command::InviteNewcomer`](crate::api::Command::InviteNewcomer) makes a code for.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NewcomerCode {
    /// The task that the newcomer joins, or the lobby for just the network.
    pub room: String,
}

impl NewcomerCode {
    /// Asks for a code that leads into `room`.
    pub fn of(room: impl ToString) -> Self {
        Self { room: room.to_string() }
    }
}

/// How a [`Command::BeginTeam`](crate::api::Command::BeginTeam) makes this node reachable.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TeamOptions {
    /// `PORT` or `IP:PORT`. By default a port that the node has already will do, and otherwise it
    /// takes the first free one from 7777 on.
    pub listen: Option<String>,
    /// Whether to close the network even though this profile holds others' entries.
    #[serde(default)]
    pub merge: bool,
}
