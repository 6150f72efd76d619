//! What links tell the node.

use std::net::SocketAddr;

use super::lines::Line;
use super::permit::Permit;
use super::spec::Beacon;
use super::writer::LinkWriter;

/// How a link behaves, whatever its transport.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkKind {
    /// An input and an output that need not lead to the same node.
    Pipes,
    /// A connection that the user has asked for.
    Dialled,
    /// A connection that the node has made by itself, and that is not made again.
    Learned,
    /// Many nodes read and write it.
    #[cfg_attr(not(feature = "nats"), expect(dead_code))]
    Bus,
    /// A port, which carries no lines itself.
    Listener,
    /// A connection to the port with this number.
    Accepted { listener: u32 },
}

/// No `match` here has a wildcard, so a new variant must be handled in each method.
impl LinkKind {
    /// The port that it is a connection to, if it is one.
    pub fn listener(self) -> Option<u32> {
        match self {
            Self::Accepted { listener } => Some(listener),
            Self::Pipes | Self::Dialled | Self::Learned | Self::Bus | Self::Listener => None,
        }
    }

    /// Whether the node has made it on a guess, so that it may well lead to nobody.
    pub fn is_speculative(self) -> bool {
        match self {
            Self::Learned => true,
            Self::Pipes | Self::Dialled | Self::Bus | Self::Listener | Self::Accepted { .. } => {
                false
            }
        }
    }

    /// Whether its error clears only once a peer is heard. A command such as ssh can start, and
    /// then still fail to connect.
    pub fn is_proven_only_by_peer(self) -> bool {
        match self {
            Self::Dialled => true,
            Self::Pipes | Self::Learned | Self::Bus | Self::Listener | Self::Accepted { .. } => {
                false
            }
        }
    }

    pub(super) fn counts_towards_limit(self) -> bool {
        match self {
            Self::Pipes | Self::Dialled | Self::Learned | Self::Bus | Self::Accepted { .. } => true,
            Self::Listener => false,
        }
    }
}

/// What happens on a link. The [module's doc](super) says in which order.
#[derive(Debug)]
pub enum LinkEvent {
    Added {
        kind: LinkKind,
        label: String,
    },
    /// Why the link cannot do its work at present, or `None` once it can again.
    Trouble(Option<String>),
    OutputOpened(LinkWriter),
    /// What the [`LinkWriter`] was given last has been written.
    Written,
    OutputClosed,
    /// Lines without their ends. The link reads on once the permit is dropped.
    Lines(Vec<Line>, Permit),
    InputClosed,
    /// A port has turned a connection away, for the reason given.
    TurnedAway(String),
    /// Someone on the local network, who may be a stranger, announces this at these addresses.
    BeaconFound(Beacon, Vec<SocketAddr>),
    /// The beacon of this name is no longer announced.
    BeaconGone(String),
    /// The offer or answer that the other side of a WebRTC link needs.
    #[cfg_attr(not(feature = "webrtc"), expect(dead_code))]
    Described(String),
    /// Why a link that is tried only once has not opened.
    Failed(String),
    Removed,
}
