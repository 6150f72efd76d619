//! What the router is told.

use std::collections::BTreeSet;

use crate::entry::AuthorId;
use crate::sync::frame::{BadLine, ContactInfo, Frame, LinkId};
use crate::sync::session::LinkOrigin;
use crate::sync::signalling::SessionDescription;

/// Something that has happened.
#[derive(Debug)]
pub enum RouterInput {
    Added(LinkId, LinkOrigin),
    Removed(LinkId),
    OutputOpened(LinkId),
    OutputClosed(LinkId),
    /// Nothing more will be read, until another writer comes.
    InputClosed(LinkId),
    /// The link has taken the last write, and can take another.
    Written(LinkId),
    Received(LinkId, Vec<Result<Frame, BadLine>>),
    /// This node may have written or imported entries. Any that it has are on the disk.
    LogsMayHaveGrown,
    /// The logs would now keep a room that they have let pass.
    WantsMore,
    /// The keys whose links are refused from now on.
    Banned(BTreeSet<AuthorId>),
    /// The node has moved to another network, where nothing that a peer has proven counts.
    SecretChanged,
    /// Everyone who is online is to be asked for their tips, until [`Self::StopCollectingTips`].
    CollectTips,
    StopCollectingTips,
    /// How to contact this node, which its presences tell from now on.
    Advertise(ContactInfo),
    /// To be sent to this peer, sealed so that nobody else can read it.
    Signal(AuthorId, SessionDescription),
    /// The time that the router gave as due has come.
    Tick,
    /// The node is about to stop.
    Leaving,
}
