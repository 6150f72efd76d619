//! What the network hands to the rest of the node.

use crate::api::Outcome;
use crate::entry::AuthorId;
use crate::link::LinkKind;
use crate::server::reply_to::ReplyTo;
use crate::sync::{LinkId, RouterInput};

pub enum NetworkOutput {
    Route(RouterInput),
    Report(LinkId, LinkReport),
    /// The answer to a `connect` or `pair` command.
    Reply(ReplyTo, Box<Outcome>),
}

/// Something about a link that the user may want to see.
pub enum LinkReport {
    Added {
        kind: LinkKind,
        label: String,
    },
    Removed,
    /// Why it cannot work at present, or `None` once it can again.
    Trouble(Option<String>),
    /// A port has refused a connection.
    TurnedAway {
        reason: String,
    },
    /// A link that is tried only once has not opened. It has a `peer` if the mesh made it.
    Failed {
        peer: Option<AuthorId>,
        reason: String,
    },
}
