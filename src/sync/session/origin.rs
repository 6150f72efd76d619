//! The sorts of link that the protocol tells apart. It knows nothing more of a transport.

/// How a link came to be, which decides what its other side must show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkOrigin {
    /// Pipes that the user named. They may lead anywhere, and stay silent for ever.
    Pipes,
    /// A connection that this node made. It is dropped, and made again, if it stays silent.
    Dialled,
    /// A connection from anyone, which must prove that a live peer is behind it.
    Accepted,
    /// Many nodes read and write it, and none says hello.
    Bus,
}

/// Each of these names every variant, so that a new one does not compile until it has been decided.
impl LinkOrigin {
    /// Whether both directions lead to one peer, who has to say hello soon after it opens.
    pub(in crate::sync) fn is_connection(self) -> bool {
        match self {
            Self::Dialled | Self::Accepted => true,
            Self::Pipes | Self::Bus => false,
        }
    }

    /// Whether it is a connection to a place that this node has chosen.
    pub(super) fn is_dialled(self) -> bool {
        match self {
            Self::Dialled => true,
            Self::Pipes | Self::Accepted | Self::Bus => false,
        }
    }

    pub(in crate::sync) fn is_bus(self) -> bool {
        match self {
            Self::Bus => true,
            Self::Pipes | Self::Dialled | Self::Accepted => false,
        }
    }

    /// Whether this node can close it.
    pub(super) fn can_hang_up(self) -> bool {
        match self {
            Self::Dialled | Self::Accepted | Self::Bus => true,
            Self::Pipes => false,
        }
    }
}
