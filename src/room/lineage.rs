//! Which parents a task has, after all its moves.
//!
//! A task is created under some parents, and each `move` entry replaces them all. Of concurrent
//! moves, the last in the room's order wins.
//!
//! The parents also decide who may read a private task, so two more things are kept track of:
//!
//! - A removal from a parent must be repeated in the task, unless it came before the task was put
//!   there. The creation and each move list those earlier removals in `knows`.
//! - When the task leaves a parent, those who came in through that parent must be shut out. The
//!   last move that left one is what calls for this.
//!
//! Moves of different tasks can also make a cycle, which [`cycles`](super::cycles) breaks.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::task::TaskCreation;
use crate::entry::{AuthorId, EntryId, RoomId};

/// The data of a `move` entry, which counts only if an owner wrote it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TaskMove {
    /// All of the task's parents from now on.
    pub parents: Vec<RoomId>,
    /// The removals in the new parents that came before it, and so need no repeating.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub knows: BTreeSet<EntryId>,
}

/// Where a task's creation and its moves have put it.
#[derive(Clone, Debug, Default)]
pub struct Lineage {
    pub parents: Vec<RoomId>,
    /// The removals above the task that need no repeating in it.
    pub known_removals: BTreeSet<EntryId>,
    /// The last move that left a parent, even if only a concurrent move had given it that parent.
    pub last_move_away: Option<EntryId>,
    /// In the room's order.
    pub moves: Vec<EntryId>,
    /// For each parent that a move has ever added, who made the last such move.
    pub movers: BTreeMap<RoomId, AuthorId>,
}

impl Lineage {
    /// The lineage of a task that has not been moved.
    pub fn new(creation: &TaskCreation) -> Self {
        Self {
            parents: creation.parents.clone(),
            known_removals: creation.knows.clone(),
            ..Self::default()
        }
    }

    /// Follows the move `id`. Moves must be applied in the room's order.
    pub fn apply(&mut self, id: EntryId, mover: AuthorId, TaskMove { parents, knows }: TaskMove) {
        if self.parents.iter().any(|parent| !parents.contains(parent)) {
            self.last_move_away = Some(id);
        }
        for parent in &parents {
            if !self.parents.contains(parent) {
                self.movers.insert(*parent, mover);
            }
        }
        self.moves.push(id);
        self.parents = parents;
        self.known_removals.extend(knows);
    }
}
