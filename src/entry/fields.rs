//! The fields of an entry, and the rules for them that need no other entry.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::ids::{AuthorId, Nonce, NotHex, RoomId};
use super::invalid::Invalid;
use super::refs::{PREV, Refs};
use crate::limits;

/// The value of `meta.v`.
const FORMAT_VERSION: u64 = 1;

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
    /// Whether it is the entry that begins a task's room.
    pub fn is_m0(&self) -> bool {
        self.head.room.is_none()
    }

    pub(super) fn check(&self) -> Result<(), Invalid> {
        if self.meta.v != FORMAT_VERSION {
            return Err(Invalid::Malformed("its meta.v is not 1".to_owned()));
        }
        if self.refs.count() > limits::ENTRY_REFS {
            return Err(Invalid::TooManyRefs);
        }
        let has_proper_prev =
            if self.head.position == 0 { !self.refs.has(PREV) } else { self.refs.prev().is_some() };
        if !has_proper_prev {
            return Err(Invalid::Prev);
        }
        // With no refs it has no `prev`, so the rule above has made sure of position 0.
        if self.is_m0() && (self.refs != Refs::default() || self.meta.nonce().is_none()) {
            let rule = "an m0 has position 0, no refs and a 128-bit meta.nonce";
            return Err(Invalid::Malformed(rule.to_owned()));
        }
        Ok(())
    }
}

/// Where an entry stands: in whose log of which room, and at which position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "HeadList", try_from = "HeadList")]
pub struct Head {
    pub author: AuthorId,
    /// `None` in an m0, whose own id is the room's.
    pub room: Option<RoomId>,
    pub position: u64,
}

/// In JSON a head is the list `[author, room, position]`, with an empty room in an m0.
type HeadList = (AuthorId, String, u64);

impl From<Head> for HeadList {
    fn from(head: Head) -> Self {
        (head.author, head.room.map(String::from).unwrap_or_default(), head.position)
    }
}

impl TryFrom<HeadList> for Head {
    type Error = NotHex;

    fn try_from((author, room, position): HeadList) -> Result<Self, NotHex> {
        let room = if room.is_empty() { None } else { Some(room.parse()?) };
        Ok(Self { author, room, position })
    }
}

/// What an entry says about itself. It is signed, and never sealed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Meta {
    v: u64,
    /// Milliseconds since 1970 by the author's clock, which may be wrong.
    pub date: i64,
    /// The nonce of an m0, and any fields of a later version.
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
