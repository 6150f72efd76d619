//! The entries that say who is in a private task and that carry its keys.
//!
//! They are not sealed, so who is a member never depends on which keys a node happens to hold.
//! [`membership`](super::membership) decides which of them count.
//!
//! An invitation is a random *seed*, which stands for a one-off key pair. A member writes an
//! [`Invite`] that names the public key and has the room's keys boxed to it. Whoever is given the
//! seed can open that box, and can sign the proof that their [`Join`] needs.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Not;

use roaring::RoaringTreemap;
use serde::{Deserialize, Serialize};

use super::logs::Seq;
use super::payload;
use crate::entry::{AuthorId, Base64, Entry, EntryId, Kid, RoomId, Seed, Signature};

/// The ref from a join to its invite.
pub const INVITE: &str = "invite";
/// The ref from a removal to the ends of the removed member's log.
pub const KEEPS: &str = "keeps";

/// What a control entry says. The variants' names and fields are those on the wire.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Control {
    Invite(Invite),
    Join(Join),
    Leave {
        /// Its author has left the task above, and comes back if they come back there.
        #[serde(default, skip_serializing_if = "Not::not")]
        with_parent: bool,
    },
    Remove(Removal),
    Key(Keys),
}

/// A control entry with all that is needed to judge it. A join's proof has been checked.
#[derive(Clone, Debug)]
pub struct ControlEntry {
    pub id: EntryId,
    pub seq: Seq,
    pub author: AuthorId,
    pub position: u64,
    pub control: Control,
    /// For a join, the invite that it uses.
    pub invite: Option<EntryId>,
    /// For an invite that is a call to an owner, what it refs as [`Invite::LINEAGE`].
    pub lineage: Vec<EntryId>,
    /// For a removal, the numbers of the removed member's entries that go on counting.
    pub kept: RoaringTreemap,
}

/// Registers the one-off key of an invitation, and boxes the room's keys to it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Invite {
    /// The public key that belongs to the seed.
    pub key: AuthorId,
    /// The only author who may use it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub to: Option<AuthorId>,
    /// Whether its seed goes into the task above, for all who are members there.
    #[serde(rename = "for_parent", default, skip_serializing_if = "Not::not")]
    pub is_for_parent: bool,
    /// The removals that came before it. Nobody can know the id of a later one.
    pub knows: BTreeSet<EntryId>,
    #[serde(rename = "box")]
    pub boxed: Base64,
}

/// Uses the invite that it refs, and so makes its author a member.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Join {
    /// The signature of [`Join::claim`] by the invite's key.
    pub proof: Signature,
    /// The keys that were in the invite.
    pub kids: Vec<Kid>,
    /// Those keys, boxed to the author, who thus needs only their identity and the logs.
    #[serde(rename = "box")]
    pub boxed: Base64,
}

/// Shuts a member out, and voids every invitation that came before it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Removal {
    /// [`AuthorId::NOBODY`] if it is only there to void the invitations and the keys.
    pub member: AuthorId,
    /// The joins that came before it, and the removals that `member` had made.
    pub knows: BTreeSet<EntryId>,
    /// What it follows from: the first removal, in a task above, of which it is a copy, or a move.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub repeats: Option<EntryId>,
}

/// Room keys, boxed to each of some members.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Keys {
    pub kids: Vec<Kid>,
    pub boxes: BTreeMap<AuthorId, Base64>,
    /// Only if the keys are new: the removals and leaves that came before them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub knows: Option<BTreeSet<EntryId>>,
}

/// A *call* is an invitation that a node sends by itself, to an owner who is needed to repeat a
/// removal. Being one has no bearing on whether any entry counts.
impl Invite {
    /// The ref that only the invite of a call has. It lists the task's m0 and its moves, from which
    /// the owner can tell where the task stands.
    pub const LINEAGE: &str = "lineage";
    /// What the seed of a call begins with, so that it is known for one before its invite arrives.
    const CALL_PREFIX: [u8; 8] = *b"taskcall";

    /// Makes a random seed that of a call. It keeps 192 random bits.
    pub fn call_seed(mut seed: Seed) -> Seed {
        seed.0[..Self::CALL_PREFIX.len()].copy_from_slice(&Self::CALL_PREFIX);
        seed
    }

    pub fn is_call(seed: Seed) -> bool {
        seed.0.starts_with(&Self::CALL_PREFIX)
    }
}

impl Join {
    /// What the proof signs. It names the room and the author, so nobody else can reuse it.
    pub fn claim(room: RoomId, author: AuthorId) -> String {
        format!("taskchat/1/join:{room}:{author}")
    }
}

impl Control {
    pub fn of(entry: &Entry) -> Option<Self> {
        // Nearly all entries are sealed or are texts, and a parse that fails is not free.
        if entry.is_sealed() || entry.kind == "text" || entry.is_m0() {
            return None;
        }
        payload::parse(entry)
    }

    pub fn is_removal(&self) -> bool {
        matches!(self, Self::Remove(_))
    }
}

impl ControlEntry {
    pub fn is_join_by(&self, author: AuthorId) -> bool {
        self.author == author && matches!(self.control, Control::Join(_))
    }

    pub fn is_leave_by(&self, author: AuthorId) -> bool {
        self.author == author && matches!(self.control, Control::Leave { .. })
    }

    /// The keys in it that are boxed to `reader`.
    pub fn box_for(&self, reader: AuthorId) -> Option<&Base64> {
        match &self.control {
            Control::Join(join) if self.author == reader => Some(&join.boxed),
            Control::Key(keys) => keys.boxes.get(&reader),
            Control::Invite(_) | Control::Join(_) | Control::Leave { .. } | Control::Remove(_) => {
                None
            }
        }
    }
}
