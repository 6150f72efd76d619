//! What it takes to start each kind of link.

use std::net::SocketAddr;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::address::{Address, ListenAddress};

/// A link, or a source of links.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LinkSpec {
    /// Two named pipes, which are made if they are missing.
    Pipes {
        input: PathBuf,
        output: PathBuf,
    },
    /// A TCP connection that is made again whenever it ends.
    Connect(Address),
    /// A TCP port.
    Listen {
        address: ListenAddress,
        allows_anyone: bool,
    },
    /// A shell command, which is run again whenever it ends.
    Exec(String),
    /// A TCP port that is announced on the local network.
    Lan(Beacon),
    Nats(NatsSpec),
    /// One TCP connection, to the first of these that takes it.
    Peer(Vec<SocketAddr>),
    WebRtc(WebRtcSpec),
}

/// No `match` here has a wildcard, so a new variant must be handled in each method.
impl LinkSpec {
    /// Whether it is an outgoing link that reconnects by itself. `leave-relay` ends those.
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

    /// Whether it is a link of the user's that stays within this machine. While a node has one, it
    /// also dials the loopback addresses that peers tell it.
    pub fn is_local(&self) -> bool {
        match self {
            Self::Pipes { .. } => true,
            Self::Connect(address) => address.is_loopback(),
            Self::Listen { address, .. } => match address {
                ListenAddress::Host(host) => host.is_loopback(),
                ListenAddress::Port(_) => false,
            },
            Self::Exec(_) | Self::Lan(_) | Self::Nats(_) | Self::Peer(_) | Self::WebRtc(_) => false,
        }
    }

    pub fn shares_a_pipe_with(&self, other: &Self) -> bool {
        let Some((own_input, own_output)) = self.pipes() else { return false };
        let Some((other_input, other_output)) = other.pipes() else { return false };
        own_input == other_input || own_output == other_output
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

/// All that is announced on the local network, apart from the addresses and the port.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Beacon {
    /// It stands for the host too, whose own name may be its user's.
    pub name: String,
    pub token: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NatsSpec {
    /// One URL, or several with commas between them.
    pub url: String,
    /// Tells this bus from others on the same servers.
    pub name: String,
    /// The name under which others write to this node alone.
    pub member: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WebRtcSpec {
    pub servers: IceServers,
    /// The offer to answer. Without one, this side makes the offer.
    pub offer: Option<String>,
    /// Whether people pass the descriptions on, and not nodes.
    pub is_pasted: bool,
}

/// The servers that help a WebRTC link through NATs.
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
