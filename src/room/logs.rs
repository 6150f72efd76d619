//! What sync needs from a set of logs, without knowing where they are kept.

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::entry::{AuthorId, EntryId, Invalid, RoomId, Verified};

/// An entry's number in one store, counted as it is admitted: always after all that it refs.
pub type Seq = u64;

/// What became of an entry that was offered to the logs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Admission {
    /// It has been stored under this number.
    New(Seq),
    /// It was there already, under this number.
    Known(Seq),
    /// It refs the entry with this id, which must be admitted first.
    Lacks(EntryId),
    /// It does not fit the entries that it refs, and never will.
    Refused(Invalid),
    /// It is of a room that would only be carried, and the quota for those is used up.
    Unkept,
}

/// The last entry of a log, or of one branch of a forked log.
///
/// Whoever holds a tip holds all that leads to it, so the tips stand for the whole store.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tip {
    pub room: RoomId,
    pub author: AuthorId,
    pub position: u64,
    pub id: EntryId,
    /// True unless its holder knows that the room is open.
    #[serde(rename = "sealed", default)]
    pub is_sealed: bool,
}

impl Tip {
    /// The string by which tips are sorted and split into ranges.
    pub fn key(&self) -> String {
        Self::key_of(self.room, self.author, self.id)
    }

    pub fn key_of(room: RoomId, author: AuthorId, id: EntryId) -> String {
        format!("{room}/{author}/{id}")
    }
}

/// The tips whose key is at least `from` and less than `to`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct KeyRange {
    pub from: String,
    pub to: String,
}

impl KeyRange {
    /// The range of every key, since `~` sorts after all the characters that a key can have.
    pub fn all() -> Self {
        Self { from: String::new(), to: "~".to_owned() }
    }
}

/// A request for an entry and its predecessors in its log, back to one of `have`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Want {
    pub id: EntryId,
    pub have: Vec<EntryId>,
}

/// All the logs of one node.
pub trait Logs {
    /// Offers `entries` in their order, and keeps the new ones all together or not at all.
    fn admit(&mut self, entries: &[&Verified]) -> Result<Vec<Admission>>;

    /// Whether the quota is used up for rooms that are only carried for others.
    fn is_full(&self) -> bool;

    /// Whether `tip` is missing, and would be kept if it came.
    fn lacks(&self, tip: &Tip) -> Result<bool>;

    /// The number of the entry admitted last, or 0.
    fn last_seq(&self) -> Result<Seq>;

    /// The text of the entry with this number.
    fn json(&self, seq: Seq) -> Result<Option<String>>;

    /// The tips in `range`, sorted by key.
    fn tips(&self, range: &KeyRange) -> Result<Vec<Tip>>;

    /// The ids of [`Self::tips`], which are much quicker to get.
    fn tip_ids(&self, range: &KeyRange) -> Result<Vec<EntryId>>;

    /// The ids held at one position of the log that `tip` belongs to: more than one at a fork.
    fn ids_at(&self, tip: &Tip, position: u64) -> Result<Vec<EntryId>>;

    /// How many positions are held of the log that `tip` belongs to.
    fn log_length(&self, tip: &Tip) -> Result<u64>;

    /// Calls `found` for each entry that `want` asks for, newest first.
    fn trace(&self, want: &Want, found: impl FnMut(Seq)) -> Result<()>;
}
