//! What the router asks of the node.

use crate::entry::AuthorId;
use crate::sync::frame::{BadLine, LinkId, RunId};
use crate::sync::signalling::SessionDescription;

/// Something that must be done.
#[derive(Debug)]
pub enum RouterAction {
    /// Write these whole lines, and then tell the router that they are written.
    Write(LinkId, String),
    /// The same on a bus, for this member alone.
    WriteTo(LinkId, RunId, String),
    /// Act on this description, which this peer has sent.
    Signal(AuthorId, SessionDescription),
    /// Close this connection, for the reason given.
    HangUp(LinkId, String),
    /// Tell the user that something from this link was dropped.
    Dropped(LinkId, BadLine),
    /// Tell the user that the logs failed. What was lost by it is asked for again.
    LogsFailed(anyhow::Error),
}
