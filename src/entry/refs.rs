//! The named pointers from an entry to earlier ones of its room.
//!
//! The writer's node sets two *automatic* refs, [`PREV`] and [`SEEN`], which together say what the
//! author had when writing. All others are *explicit*: a person has chosen them. An entry is
//! admitted only after all that it refs, and is always shown after them.

use std::collections::BTreeMap;
use std::slice;

use serde::{Deserialize, Serialize};

use super::ids::EntryId;

/// The automatic ref to the author's preceding position.
pub const PREV: &str = "prev";
/// The automatic ref to the room's other tips: the entries that nothing reffed yet.
pub const SEEN: &str = "seen";
/// The explicit ref of a reply.
pub const CAUSE: &str = "cause";

/// One id and a list of one are kept apart, since the difference is signed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
enum Targets {
    One(EntryId),
    Many(Vec<EntryId>),
}

impl Targets {
    fn ids(&self) -> &[EntryId] {
        match self {
            Self::One(id) => slice::from_ref(id),
            Self::Many(ids) => ids,
        }
    }
}

/// Names, each with an id or a list of ids.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Refs(BTreeMap<String, Targets>);

impl Refs {
    /// Whether the writer's node sets the ref of this name, not the person.
    pub fn is_automatic(name: &str) -> bool {
        name == PREV || name == SEEN
    }

    /// Adds `id` under `name`, which becomes a list at its second id. `seen` is always a list.
    pub fn add(&mut self, name: &str, id: EntryId) {
        let targets = match self.0.get(name).map(Targets::ids) {
            Some(ids) if ids.contains(&id) => return,
            Some(ids) => Targets::Many([ids, &[id]].concat()),
            None if name == SEEN => Targets::Many(vec![id]),
            None => Targets::One(id),
        };
        self.0.insert(name.to_owned(), targets);
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    /// `None` also if `prev` is a list, which no valid entry has.
    pub fn prev(&self) -> Option<EntryId> {
        match self.0.get(PREV)? {
            Targets::One(id) => Some(*id),
            Targets::Many(_) => None,
        }
    }

    /// Every id, with the name that it stands under.
    pub fn iter(&self) -> impl Iterator<Item = (&str, EntryId)> {
        self.0
            .iter()
            .flat_map(|(name, targets)| targets.ids().iter().map(|id| (name.as_str(), *id)))
    }

    /// The ids that stand under `name`.
    pub fn get(&self, name: &str) -> &[EntryId] {
        self.0.get(name).map_or(&[], Targets::ids)
    }

    /// The refs that a person chose, the cause first.
    pub fn explicit(&self) -> impl Iterator<Item = (&str, EntryId)> {
        let causes = self.iter().filter(|(name, _)| *name == CAUSE);
        let others = self.iter().filter(|(name, _)| *name != CAUSE && !Self::is_automatic(name));
        causes.chain(others)
    }

    /// How many ids there are under all names.
    pub fn count(&self) -> usize {
        self.iter().count()
    }
}
