//! The entry: its fields, its id, its signature and its seal. Nothing here does IO.

mod code;
mod entropy;
mod identity;
mod ids;
pub mod json;
mod key;
mod refs;
mod sealed;
#[cfg(test)]
mod tests;
mod verified;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

pub use code::{Code, Secret, Seed};
#[cfg(test)]
pub use entropy::SEEDED;
pub use entropy::random;
pub use identity::{BoxKey, Identity};
pub(crate) use ids::hex_type;
pub use ids::{AuthorId, EntryId, Nonce, NotHex, RoomId, Signature, parse_hex};
pub use key::{Base64, Ciphertext, Key, Kid};
pub use refs::{CAUSE, PREV, Refs, SEEN};
pub use verified::Verified;

use crate::limits;

/// The value of `meta.v`.
const FORMAT_VERSION: u64 = 1;

/// Why something is not a valid entry. Every node finds the same answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Invalid {
    #[error("{0}")]
    Malformed(String),
    #[error("it is over the limit of {} for an entry", limits::size(limits::ENTRY_BYTES))]
    TooLarge,
    #[error("it is nested past the limit of {} levels for an entry", limits::ENTRY_DEPTH)]
    TooDeep,
    #[error("it refs more than the limit of {} ids", limits::ENTRY_REFS)]
    TooManyRefs,
    #[error("its signature does not match its author and content")]
    Signature,
    #[error("its prev is not the preceding position of its log")]
    Prev,
    #[error("it refs an entry of another room")]
    OtherRoom,
}

/// Where an entry stands: in whose log of which room, and at which position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "(AuthorId, String, u64)", try_from = "(AuthorId, String, u64)")]
pub struct Head {
    pub author: AuthorId,
    /// `None` in an m0, whose own id is the room's.
    pub room: Option<RoomId>,
    pub position: u64,
}

impl From<Head> for (AuthorId, String, u64) {
    fn from(head: Head) -> Self {
        (head.author, head.room.map(String::from).unwrap_or_default(), head.position)
    }
}

impl TryFrom<(AuthorId, String, u64)> for Head {
    type Error = NotHex;

    fn try_from((author, room, position): (AuthorId, String, u64)) -> Result<Self, NotHex> {
        let room = if room.is_empty() { None } else { Some(room.parse()?) };
        Ok(Self { author, room, position })
    }
}

/// What an entry says about itself.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Meta {
    v: u64,
    /// Milliseconds since 1970 by the author's clock, which may be wrong.
    pub date: i64,
    #[serde(flatten)]
    others: Map<String, Value>,
}

impl Meta {
    pub fn dated(date: i64) -> Self {
        Self { v: FORMAT_VERSION, date, others: Map::new() }
    }

    /// Adds the nonce that makes an m0, and so its room, unlike any other.
    pub fn with_nonce(mut self, nonce: Nonce) -> Self {
        self.others.insert("nonce".to_owned(), nonce.to_string().into());
        self
    }

    pub fn nonce(&self) -> Option<Nonce> {
        self.others.get("nonce")?.as_str()?.parse().ok()
    }
}

/// The fields of an entry that this version knows, with no claim that they were checked.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Entry {
    pub head: Head,
    #[serde(default)]
    pub refs: Refs,
    #[serde(rename = "type")]
    pub kind: String,
    pub data: Value,
    pub meta: Meta,
}

impl Entry {
    pub fn is_m0(&self) -> bool {
        self.head.room.is_none()
    }

    /// Applies the rules that need no other entry.
    fn check(&self) -> Result<(), Invalid> {
        let malformed = |reason: &str| Err(Invalid::Malformed(reason.to_owned()));
        let is_first = self.head.position == 0;
        if self.meta.v != FORMAT_VERSION {
            malformed("its meta.v is not 1")
        } else if self.refs.count() > limits::ENTRY_REFS {
            Err(Invalid::TooManyRefs)
        } else if is_first && self.refs.has(PREV) || !is_first && self.refs.prev().is_none() {
            Err(Invalid::Prev)
        } else if self.is_m0() && (self.refs != Refs::default() || self.meta.nonce().is_none()) {
            malformed("an m0 has position 0, no refs and a 128-bit meta.nonce")
        } else {
            Ok(())
        }
    }
}
