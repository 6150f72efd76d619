//! The automatic refs of a new entry.
//!
//! A new entry refs its author's last entry as `prev`, and all other tips of the room as `seen`,
//! so it sorts after everything that its author had before their eyes. An entry has room for only
//! so many refs. When the tips are too many, `merge` entries take them up first, and the real
//! entry follows.

use crate::entry::{EntryId, PREV, Refs, SEEN};
use crate::limits;

/// The last entry of a log, or of one branch of a forked log.
#[derive(Clone, Copy, Debug)]
pub struct LogEnd {
    pub id: EntryId,
    pub position: u64,
}

/// What an author has seen of a room at the moment of writing.
#[derive(Clone, Debug)]
pub struct Frontier {
    /// The end of the author's own log. After a fork, that of its longest branch.
    pub own_end: Option<LogEnd>,
    /// The entries of the room that nothing refs yet.
    pub room_tips: Vec<EntryId>,
}

/// The position and refs of the next entry in a log.
#[derive(Clone, Debug)]
pub struct NextEntry {
    pub position: u64,
    pub refs: Refs,
    /// Whether the tips were too many, so that this is a `merge` and another entry must follow.
    pub is_merge: bool,
}

impl Frontier {
    /// The most explicit refs that leave room for `prev`.
    pub const MAX_EXPLICIT_REFS: usize = limits::ENTRY_REFS - 1;

    /// The entry with the `explicit` refs, or a merge that must come before it.
    pub fn next_entry(&self, explicit: &Refs) -> NextEntry {
        let prev = self.own_end.map(|end| end.id);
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
        NextEntry { position: self.own_end.map_or(0, |end| end.position + 1), refs, is_merge }
    }
}
