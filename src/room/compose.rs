//! The automatic refs of a new entry.

use crate::entry::{EntryId, PREV, Refs, SEEN};
use crate::limits;

/// What an author has seen of a room at the moment of writing.
#[derive(Clone, Debug)]
pub struct Frontier {
    /// The id and position at the end of the author's log; after a fork, of its longest branch.
    pub own_tip: Option<(EntryId, u64)>,
    /// The entries of the room that nothing refs yet.
    pub room_tips: Vec<EntryId>,
}

/// The position and refs of the next entry in a log.
#[derive(Clone, Debug)]
pub struct Step {
    pub position: u64,
    pub refs: Refs,
    /// Whether the tips were too many, so that this step is a `merge` and another must follow.
    pub is_merge: bool,
}

impl Frontier {
    /// The most explicit refs that leave room for `prev`.
    pub const MAX_EXPLICIT_REFS: usize = limits::ENTRY_REFS - 1;

    /// The next step towards an entry with the `explicit` refs.
    pub fn next(&self, explicit: &Refs) -> Step {
        let prev = self.own_tip.map(|(id, _)| id);
        let seen: Vec<EntryId> =
            self.room_tips.iter().copied().filter(|tip| Some(*tip) != prev).collect();
        let is_merge = !seen.is_empty() && seen.len() + explicit.count() > Self::MAX_EXPLICIT_REFS;

        let mut refs = if is_merge { Refs::default() } else { explicit.clone() };
        if let Some(prev) = prev {
            refs.add(PREV, prev);
        }
        for tip in seen.into_iter().take(limits::ENTRY_REFS - refs.count()) {
            refs.add(SEEN, tip);
        }
        Step { position: self.own_tip.map_or(0, |(_, position)| position + 1), refs, is_merge }
    }
}
