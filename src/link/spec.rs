//! What it takes to start each kind of link.

use std::net::SocketAddr;
use std::path::PathBuf;

use serde::Deserialize;

use super::{Address, Beacon, ListenAddress};

/// A link, or a source of links.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Spec {
    Pipes {
        input: PathBuf,
        output: PathBuf,
    },
    Connect(Address),
    Listen {
        address: ListenAddress,
        allows_anyone: bool,
    },
    Exec(String),
    Lan(Beacon),
    Nats(Bus),
    /// One connection, to the first of these that takes it.
    Peer(Vec<SocketAddr>),
    WebRtc(Call),
}

impl Spec {
    pub fn shares_a_pipe_with(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Pipes { input, output }, Self::Pipes { input: i, output: o }) => {
                input == i || output == o
            }
            _ => false,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bus {
    pub url: String,
    /// Tells this bus from others on the same servers.
    pub name: String,
    /// Under this the others reach this node alone.
    pub member: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    pub servers: IceServers,
    /// The other side's, if that is the one to call.
    pub offer: Option<String>,
    /// Whether people pass the descriptions on, and not nodes.
    pub is_pasted: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct IceServers {
    pub stun: Vec<Address>,
    pub turn: Vec<TurnServer>,
}

#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TurnServer {
    pub address: Address,
    pub user: String,
    pub password: String,
}
