//! The entries that say who is in a private task and that carry its keys.
//!
//! They are not sealed, so who is a member never depends on which keys a node happens to hold.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Not;

use serde::{Deserialize, Serialize};

use super::{Names, content};
use crate::entry::{AuthorId, Base64, Entry, EntryId, Kid, RoomId, Signature};

/// The ref from a join to its invite.
pub const INVITE: &str = "invite";
/// The ref from a removal to the ends of the removed member's log.
pub const KEEPS: &str = "keeps";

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

/// Registers the one-off key of an invitation, and boxes the room's keys to it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Invite {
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

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Join {
    /// The invite's key has signed [`Join::claim`].
    pub proof: Signature,
    pub kids: Vec<Kid>,
    /// Those keys, boxed to the author, who thus needs only their identity and the logs.
    #[serde(rename = "box")]
    pub boxed: Base64,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Removal {
    pub member: AuthorId,
    /// The joins and removals that came before it.
    pub knows: BTreeSet<EntryId>,
    /// The first removal, in a task above, of which this is a copy.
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

impl Join {
    pub fn claim(room: RoomId, author: AuthorId) -> String {
        format!("taskchat/1/join:{room}:{author}")
    }
}

impl Control {
    pub fn of(entry: &Entry) -> Option<Self> {
        // Nearly all entries are of these two types, and a failed reading is not free.
        let may_be_one = !entry.is_sealed() && entry.kind != "text" && !entry.is_m0();
        may_be_one.then(|| content::read(entry))?
    }

    /// The box in it that is for `reader`, given that `author` wrote it.
    pub fn box_for(&self, reader: AuthorId, author: AuthorId) -> Option<&Base64> {
        match self {
            Self::Join(join) if author == reader => Some(&join.boxed),
            Self::Key(keys) => keys.boxes.get(&reader),
            _ => None,
        }
    }

    pub(super) fn words(&self, names: &Names) -> String {
        match self {
            Self::Invite(Invite { to: Some(to), .. }) => format!("invited {}", names.label(*to)),
            Self::Invite(_) => "made an invitation code".to_owned(),
            Self::Join(_) => "joined the task".to_owned(),
            Self::Leave { .. } => "left the task".to_owned(),
            Self::Remove(removal) => format!("removed {}", names.label(removal.member)),
            Self::Key(_) => "handed out keys".to_owned(),
        }
    }
}
