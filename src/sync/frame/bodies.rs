//! The fields of each kind of frame. Their names are part of the wire format.

use std::collections::BTreeSet;
use std::net::SocketAddr;

use serde::{Deserialize, Serialize};

use crate::entry::{AuthorId, BoxKey, Capabilities, Ciphertext, Nonce, hex_type, lenient_flag};
use crate::room::{KeyRange, Tip, Want};

hex_type!(
    /// One run of one process. Frames address runs, since a copied profile has its key twice.
    RunId, 16
);
hex_type!(
    /// Stands for a set of tips, and so for all the entries that lead to them.
    Digest, 16
);

/// A link's number in the node that has it.
pub type LinkId = u32;

/// Tells the reader of a link who writes to it and what they hold. It is never forwarded.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Hello {
    pub key: AuthorId,
    pub run: RunId,
    /// The sender's number for this link, by which an [`Ask`] names it.
    pub link: LinkId,
    /// The frames written on the link before this one, so that the reader can notice a loss.
    pub count: u64,
    pub nonce: Nonce,
    /// The nonce of the last hello that the sender has read on the link.
    pub echo: Option<Nonce>,
    /// The microseconds since it read that hello, which are no part of the round trip.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub held: Option<u64>,
    pub digest: Digest,
    pub date: i64,
    pub wants_reply: bool,
    /// Whether the sender carries no more of the rooms that it cannot read.
    #[serde(rename = "full", default)]
    pub is_full: bool,
    #[serde(default)]
    pub capabilities: Capabilities,
}

/// Tells the whole network that a run is online.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Presence {
    pub key: AuthorId,
    pub run: RunId,
    /// Rises with each presence of the run.
    pub count: u64,
    pub state: PresenceState,
    /// Runs that the sender heard through a link that has closed, with the count last heard.
    pub lost: Vec<(RunId, u64)>,
    pub digest: Option<Digest>,
    /// As in a hello, which only neighbours get.
    #[serde(rename = "full", default, deserialize_with = "lenient_flag")]
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_full: bool,
    #[serde(flatten)]
    pub contact: ContactInfo,
}

/// What a run says about itself in a [`Presence`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum PresenceState {
    /// It has a new link, and asks everyone to reply with a presence.
    Calling,
    Leaving,
    /// A state from a later version also reads as this.
    #[serde(other)]
    Here,
}

/// How to link to a run directly, as its [`Presence`] tells it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct ContactInfo {
    /// Strings, so that a kind of address from a later version spoils nothing.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub addresses: Vec<String>,
    /// It takes WebRTC offers that are sealed for this key.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub webrtc: Option<BoxKey>,
    /// Those who are not to link to it by themselves, since its user has ended their link.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub avoids: BTreeSet<AuthorId>,
}

impl ContactInfo {
    /// The addresses that this version can use.
    pub fn sockets(&self) -> impl Iterator<Item = SocketAddr> {
        self.addresses.iter().filter_map(|address| address.parse().ok())
    }
}

/// Brings the run `to` a WebRTC session description that only it can open.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Signal {
    pub id: Nonce,
    pub key: AuthorId,
    pub box_key: BoxKey,
    pub to: RunId,
    #[serde(flatten)]
    pub ciphertext: Ciphertext,
}

/// Asks the run `to` about its tips, or for entries.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Ask {
    /// New at each attempt, so that each attempt passes every node once.
    pub id: Nonce,
    /// The same at each attempt, and repeated in the answer.
    pub question: Nonce,
    pub to: RunId,
    /// On a bus, the asker, to whom alone the answer goes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from: Option<RunId>,
    /// The link of `to` on which the asker reads the answer. Only its neighbours can name one.
    pub link: Option<LinkId>,
    pub ranges: Vec<KeyRange>,
    pub wants: Vec<Want>,
}

/// Describes the ranges of an [`Ask`], and follows the entries that it wanted.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Answer {
    /// Only an answer that is flooded to a remote asker has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<Nonce>,
    pub question: Nonce,
    pub tips: Vec<Tip>,
    pub parts: Vec<Part>,
}

/// A piece of a range that has too many tips to list.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Part {
    #[serde(flatten)]
    pub range: KeyRange,
    pub digest: Digest,
}

/// Goes with an entry that is forwarded by a node which does not keep it. Such a node cannot tell
/// from its logs that the entry has come by before, so it needs an id and a hop limit.
#[derive(Clone, Copy, Debug, Deserialize)]
pub struct ForwardTag {
    pub id: Nonce,
    pub hops: u8,
}
