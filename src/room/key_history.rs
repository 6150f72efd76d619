//! The keys of a private task as its control entries tell of them: which there are, what each came
//! after, and who has been given which. Only the ids of keys appear here, never a key itself.

use std::collections::BTreeSet;

use super::control::Keys;
use crate::entry::{AuthorId, EntryId, Kid};

/// A key that a member has made.
#[derive(Debug)]
struct MadeKey {
    kid: Kid,
    /// The removals and leaves that came before it.
    knows: BTreeSet<EntryId>,
}

#[derive(Debug)]
pub struct KeyHistory {
    /// Oldest first.
    made: Vec<MadeKey>,
    held: BTreeSet<(AuthorId, Kid)>,
}

impl KeyHistory {
    /// Begins with the key that `creator` has sealed the m0 with.
    pub(super) fn new(creator: AuthorId, first_key: Kid) -> Self {
        Self {
            held: BTreeSet::from([(creator, first_key.clone())]),
            made: vec![MadeKey { kid: first_key, knows: BTreeSet::new() }],
        }
    }

    /// Notes the keys that a join has brought to its author.
    pub(super) fn add_join(&mut self, author: AuthorId, kids: &[Kid]) {
        for kid in kids {
            self.held.insert((author, kid.clone()));
        }
    }

    /// Notes a `key` entry, which may make new keys or only hand out old ones.
    pub(super) fn add_key_entry(&mut self, author: AuthorId, keys: &Keys) {
        for kid in &keys.kids {
            for holder in keys.boxes.keys().chain([&author]) {
                self.held.insert((*holder, kid.clone()));
            }
            if let Some(knows) = &keys.knows {
                self.made.push(MadeKey { kid: kid.clone(), knows: knows.clone() });
            }
        }
    }

    /// Every key that a member has made.
    pub fn kids(&self) -> impl Iterator<Item = &Kid> {
        self.made.iter().map(|key| &key.kid)
    }

    /// The keys that were made after all of `departures`, newest first.
    pub(super) fn made_after(&self, departures: BTreeSet<EntryId>) -> impl Iterator<Item = &Kid> {
        let newest_first = self.made.iter().rev();
        newest_first.filter(move |key| key.knows.is_superset(&departures)).map(|key| &key.kid)
    }

    pub fn is_held_by(&self, member: AuthorId, kid: &Kid) -> bool {
        self.held.contains(&(member, kid.clone()))
    }
}
