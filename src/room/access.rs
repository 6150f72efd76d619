//! What one profile can make of a room: which keys it holds, and whose entries count there.
//!
//! Every node can keep the logs of every room, but what they say depends on who reads them. Two
//! questions are asked of each entry: [`Access::accepts`] says whether its author may write in the
//! room, and [`Access::decode`] opens it and says what it is. Only an entry that passes both is
//! shown. The others are still kept and passed on.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::content::Content;
use super::control::{Control, ControlEntry, Invite};
use super::logs::Seq;
use super::membership::Membership;
use super::standing::Standing;
use super::task::TaskCreation;
use crate::entry::{AuthorId, Entry, EntryId, Key, Kid, Verified};

pub enum Access {
    Lobby,
    /// Its creator is always among the owners here, even if the m0 does not list them.
    OpenTask(TaskCreation),
    /// The direct messages between this profile and one peer.
    Direct {
        pair: [AuthorId; 2],
        key: Key,
    },
    Private(Box<PrivateRoom>),
    /// This profile cannot read the room, and keeps its entries only for others.
    Carried,
}

/// A private task that this profile has made or has tried to join.
pub struct PrivateRoom {
    pub creator: AuthorId,
    pub creation: TaskCreation,
    pub membership: Membership,
    /// The keys that this profile holds.
    pub keys: BTreeMap<Kid, Key>,
    /// This profile's own.
    pub standing: Standing,
    /// Whether this profile's last join or leave was a leave that followed from leaving a parent.
    pub has_left_with_parent: bool,
    /// The control entries of all who might be members, in the room's order.
    pub controls: Vec<ControlEntry>,
}

/// An entry that is not sealed or has been opened, and what it says.
pub struct Decoded {
    pub entry: Entry,
    pub content: Content,
}

impl Access {
    /// Whether everyone in the network can read the room.
    pub fn is_open(&self) -> bool {
        matches!(self, Self::Lobby | Self::OpenTask(_))
    }

    pub fn is_direct(&self) -> bool {
        matches!(self, Self::Direct { .. })
    }

    pub fn is_private(&self) -> bool {
        matches!(self, Self::Private(_))
    }

    pub fn is_carried(&self) -> bool {
        matches!(self, Self::Carried)
    }

    pub fn private(&self) -> Option<&PrivateRoom> {
        if let Self::Private(private) = self { Some(private) } else { None }
    }

    /// The private task, if this profile is a member of it now.
    pub fn joined(&self) -> Option<&PrivateRoom> {
        self.private().filter(|private| private.standing == Standing::Member)
    }

    /// Who is in the room, if it is a private task.
    pub fn membership(&self) -> Option<&Membership> {
        self.private().map(|private| &private.membership)
    }

    /// `None` if the room is not a task that this profile can read.
    pub fn creation(&self) -> Option<&TaskCreation> {
        match self {
            Self::OpenTask(creation) => Some(creation),
            Self::Private(private) => Some(&private.creation),
            Self::Lobby | Self::Direct { .. } | Self::Carried => None,
        }
    }

    /// `None` if the room is not a task that this profile can read.
    pub fn owners(&self) -> Option<Vec<AuthorId>> {
        match self {
            Self::OpenTask(creation) => Some(creation.owners.clone()),
            Self::Private(private) => Some(private.membership.owners().collect()),
            Self::Lobby | Self::Direct { .. } | Self::Carried => None,
        }
    }

    fn was_owner(&self, author: AuthorId) -> bool {
        match self {
            Self::OpenTask(creation) => creation.owners.contains(&author),
            Self::Private(private) => private.membership.was_owner(author),
            Self::Lobby | Self::Direct { .. } | Self::Carried => false,
        }
    }

    pub fn key(&self, kid: &Kid) -> Option<Key> {
        match self {
            Self::Direct { key, .. } if key.kid() == *kid => Some(*key),
            Self::Private(private) => private.keys.get(kid).copied(),
            Self::Lobby | Self::OpenTask(_) | Self::Direct { .. } | Self::Carried => None,
        }
    }

    /// Whether the entry with this id, author, position and number counts in the room.
    pub fn accepts(&self, id: EntryId, author: AuthorId, position: u64, seq: Seq) -> bool {
        match self {
            Self::Lobby | Self::OpenTask(_) => true,
            Self::Direct { pair, .. } => pair.contains(&author),
            Self::Private(private) => match private.membership.verdict(id) {
                Some(counts) => counts,
                None => private.membership.accepts(author, position, seq),
            },
            Self::Carried => false,
        }
    }

    /// Gives `None` if `entry` cannot be opened, or says something that has no place in this room.
    pub fn decode(&self, entry: &Verified) -> Option<Decoded> {
        let (opened, content) = self.read(entry)?;
        Some(Decoded { entry: opened.into_owned(), content })
    }

    /// The content alone of [`Self::decode`], which spares a copy of the entry.
    pub fn content_of(&self, entry: &Verified) -> Option<Content> {
        self.read(entry).map(|(_, content)| content)
    }

    fn read<'a>(&self, entry: &'a Verified) -> Option<(Cow<'a, Entry>, Content)> {
        let opened: Cow<'a, Entry> = if self.is_open() {
            Cow::Borrowed(entry)
        } else if let Some(kid) = entry.kid() {
            Cow::Owned(entry.open(&self.key(&kid)?)?)
        } else {
            let control = Content::Control(self.control_in(entry)?);
            return Some((Cow::Borrowed(entry), control));
        };
        let content = Content::of(&opened);
        if matches!(content, Content::Move(_)) && !self.was_owner(entry.head.author) {
            return None;
        }
        if matches!(content, Content::Set(_)) && self.creation().is_none() {
            return None;
        }
        Some((opened, content))
    }

    /// In a sealed room, the only entries that may be in the clear are the control entries.
    fn control_in(&self, entry: &Verified) -> Option<Control> {
        let is_judged = self.membership()?.verdict(entry.id()).is_some();
        if is_judged { Control::of(entry) } else { None }
    }
}

impl PrivateRoom {
    /// Whether the invite `id` is for the members of a parent, or is a call to an owner above.
    pub fn is_invite_from_above(&self, id: EntryId) -> bool {
        self.controls.iter().find(|entry| entry.id == id).is_some_and(|entry| {
            !entry.lineage.is_empty()
                || matches!(&entry.control, Control::Invite(invite) if invite.is_for_parent)
        })
    }

    /// Whether the node of `person` can judge this task's control entries. That takes the first key,
    /// which every join has, even a void one, and which nobody loses by going.
    pub fn is_known_to(&self, person: AuthorId) -> bool {
        person == self.creator || self.controls.iter().any(|entry| entry.is_join_by(person))
    }

    /// Whether the user has left the task itself, and not just along with a parent.
    pub fn has_chosen_to_leave(&self) -> bool {
        self.standing == Standing::Left && !self.has_left_with_parent
    }

    /// The invites that name the one-off key `key`, whether or not they count.
    pub fn invites_with_key(&self, key: AuthorId) -> impl Iterator<Item = (EntryId, &Invite)> {
        self.controls.iter().filter_map(move |entry| {
            let Control::Invite(invite) = &entry.control else { return None };
            (invite.key == key).then_some((entry.id, invite))
        })
    }

    /// Whether the removal `origin` or a repeat of it has arrived, whether or not it counts.
    pub fn has_seen_removal(&self, origin: EntryId) -> bool {
        self.controls.iter().any(|entry| {
            let Control::Remove(removal) = &entry.control else { return false };
            removal.repeats.unwrap_or(entry.id) == origin
        })
    }

    /// The newest key that nobody who has gone can hold, if this profile has one.
    pub fn safe_key(&self) -> Option<Key> {
        self.membership.safe_keys().find_map(|kid| self.keys.get(kid).copied())
    }
}
