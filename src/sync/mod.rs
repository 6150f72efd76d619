//! Who lacks what, forwarding and presence: inputs and the time go in, actions come out.
//!
//! Nothing here owns a socket, starts a thread or reads a clock, so a simulator can drive it.
//! `docs/protocol.md` describes the protocol as a whole.

mod bus;
mod envelope;
mod far;
mod fetcher;
mod frame;
mod greeter;
mod link;
mod outbox;
mod ranges;
mod reach;
mod receive;
mod roster;
mod router;
mod survey;
#[cfg(test)]
mod tests;
mod waiting;

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

pub use envelope::Envelope;
#[cfg(any(test, feature = "fuzzing"))]
pub use frame::SKIPS_SIGNATURES;
pub use frame::{BadLine, Frame, LinkId, RunId};
pub use link::{LinkOrigin, LinkView};
pub use reach::{ContactInfo, SessionDescription};
pub use router::Router;
pub use survey::TipReport;

use crate::entry::AuthorId;

/// The pause between hellos, and between presences, when nothing happens.
const KEEPALIVE: Duration = Duration::from_secs(10);
/// A peer that has been silent for this long is offline.
const SILENCE: Duration = Duration::from_secs(30);

/// The time, by both clocks.
#[derive(Clone, Copy, Debug)]
pub struct Now {
    pub instant: Instant,
    /// Milliseconds since 1970.
    pub date: i64,
}

/// Something that has happened.
#[derive(Debug)]
pub enum RouterInput {
    Added(LinkId, LinkOrigin),
    Removed(LinkId),
    OutputOpened(LinkId),
    OutputClosed(LinkId),
    /// Nothing more will be read, until another writer comes.
    InputClosed(LinkId),
    /// The link has taken the last [`RouterAction::Write`] and can take another.
    Written(LinkId),
    Received(LinkId, Vec<Result<Frame, BadLine>>),
    /// This node has written entries of its own, and they are on the disk.
    Posted,
    /// The logs would now keep a room that they have let pass.
    WantsMore,
    /// The keys whose links are refused from now on.
    Banned(BTreeSet<AuthorId>),
    /// The node has moved to another network, where nothing that was shown so far counts.
    SecretChanged,
    /// Everyone who is online is to be asked for their tips, until [`RouterInput::StopCollectingTips`].
    CollectTips,
    StopCollectingTips,
    /// The ways to this node, which its presences tell from now on.
    Advertise(ContactInfo),
    /// To be sent to this peer, for their eyes only.
    Signal(AuthorId, SessionDescription),
    /// [`Router::due`] has come.
    Tick,
    /// The node is about to stop.
    Leaving,
}

/// Something that must be done.
#[derive(Debug)]
pub enum RouterAction {
    /// Write these whole lines, then report [`RouterInput::Written`].
    Write(LinkId, String),
    /// The same on a bus, for this member alone.
    WriteTo(LinkId, RunId, String),
    /// This peer has sent this.
    Signal(AuthorId, SessionDescription),
    /// Close this connection, for the reason given.
    HangUp(LinkId, String),
    /// Tell the user that something from this link was dropped.
    Dropped(LinkId, BadLine),
    /// Tell the user that the logs failed. What was lost by it is asked for again.
    LogsFailed(anyhow::Error),
}
