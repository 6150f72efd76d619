//! Where a task sits: its parents after all its moves, and what to do when moves make a cycle.

use std::collections::{BTreeSet, HashMap, HashSet};

use serde::{Deserialize, Serialize};

use super::Founding;
use crate::entry::{EntryId, RoomId};

/// The data of a `move` entry, which counts only if an owner wrote it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Move {
    /// All of them from now on.
    pub parents: Vec<RoomId>,
    /// The removals in the new parents that came before it, and so need no repeating.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub knows: BTreeSet<EntryId>,
}

#[derive(Clone, Debug, Default)]
pub struct Lineage {
    pub parents: Vec<RoomId>,
    pub knows: BTreeSet<EntryId>,
    /// The last move that left a parent, be it only that of a concurrent move which it overrode.
    pub last_leaving: Option<EntryId>,
}

impl Lineage {
    /// `moves` are in the order of the view.
    pub fn of(founding: &Founding, moves: impl IntoIterator<Item = (EntryId, Move)>) -> Self {
        let mut lineage = Self {
            parents: founding.parents.clone(),
            knows: founding.knows.clone(),
            last_leaving: None,
        };
        for (id, Move { parents, knows }) in moves {
            if lineage.parents.iter().any(|parent| !parents.contains(parent)) {
                lineage.last_leaving = Some(id);
            }
            lineage.parents = parents;
            lineage.knows.extend(knows);
        }
        lineage
    }
}

/// A child and one of its parents.
pub type Edge = (RoomId, RoomId);

/// Those of `edges` that close a cycle with the ones before them, and so are not shown.
pub fn closing_edges(edges: &[Edge]) -> HashSet<Edge> {
    let (mut parents, mut closing): (HashMap<RoomId, Vec<RoomId>>, _) = Default::default();
    let mut has_children = HashSet::new();
    for &(child, parent) in edges {
        // Most tasks are placed before they have any subtask, and then there is nothing to search.
        let mut above =
            Vec::from_iter((child == parent || has_children.contains(&child)).then_some(parent));
        let mut seen = HashSet::new();
        while let Some(room) = above.pop_if(|room| *room != child) {
            above.extend(
                parents.get(&room).into_iter().flatten().filter(|next| seen.insert(**next)),
            );
        }
        if above.is_empty() {
            parents.entry(child).or_default().push(parent);
            has_children.insert(parent);
        } else {
            HashSet::insert(&mut closing, (child, parent));
        }
    }
    closing
}
