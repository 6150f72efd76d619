//! What it takes to start each kind of link.

use std::net::SocketAddr;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::{Address, Beacon, ListenAddress};

/// A link, or a source of links.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LinkSpec {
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
    Nats(NatsSpec),
    /// One connection, to the first of these that takes it.
    Peer(Vec<SocketAddr>),
    WebRtc(WebRtcSpec),
}

/// Each of these names every kind, so that a new one does not compile until it has been decided.
impl LinkSpec {
    /// Whether the node keeps making it, to a place where others meet. `leave-relay` ends those.
    pub fn leads_to_relay(&self) -> bool {
        match self {
            Self::Connect(_) | Self::Exec(_) | Self::Nats(_) => true,
            Self::Pipes { .. }
            | Self::Listen { .. }
            | Self::Lan(_)
            | Self::Peer(_)
            | Self::WebRtc(_) => false,
        }
    }

    /// Whether the user has named it, and it stays within this machine.
    pub fn is_local(&self) -> bool {
        match self {
            Self::Pipes { .. } => true,
            Self::Connect(address) => address.is_loopback(),
            Self::Listen { address, .. } => {
                matches!(address, ListenAddress::Host(host) if host.is_loopback())
            }
            Self::Exec(_) | Self::Lan(_) | Self::Nats(_) | Self::Peer(_) | Self::WebRtc(_) => false,
        }
    }

    /// Whether it leaves a command or an announcement behind, unless the node stops it first.
    pub fn outlives_process(&self) -> bool {
        match self {
            Self::Exec(_) | Self::Lan(_) => true,
            Self::Pipes { .. }
            | Self::Connect(_)
            | Self::Listen { .. }
            | Self::Nats(_)
            | Self::Peer(_)
            | Self::WebRtc(_) => false,
        }
    }

    pub fn shares_a_pipe_with(&self, other: &Self) -> bool {
        let (Some(own), Some(other)) = (self.pipes(), other.pipes()) else { return false };
        own.0 == other.0 || own.1 == other.1
    }

    /// The pipe that it reads and the one that it writes.
    fn pipes(&self) -> Option<(&Path, &Path)> {
        match self {
            Self::Pipes { input, output } => Some((input, output)),
            Self::Connect(_)
            | Self::Listen { .. }
            | Self::Exec(_)
            | Self::Lan(_)
            | Self::Nats(_)
            | Self::Peer(_)
            | Self::WebRtc(_) => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NatsSpec {
    pub url: String,
    /// Tells this bus from others on the same servers.
    pub name: String,
    /// Under this the others reach this node alone.
    pub member: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WebRtcSpec {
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
