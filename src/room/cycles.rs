//! Breaking cycles in the tree of tasks.
//!
//! A node refuses a move that would put a task under itself. But two nodes that are apart can each
//! make a move that is fine alone, A under B and B under A, and both moves count once they meet.
//!
//! No entry is written to mend that. Every node takes the edges from child to parent in the same
//! order, oldest first, and leaves out each edge that would close a cycle with those that it has
//! kept. So all nodes that can read the same tasks show the same tree, and an edge that was left
//! out comes back by itself when a later move opens the cycle.

use std::collections::{HashMap, HashSet};

use crate::entry::RoomId;

/// A task and one of its parents.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Edge {
    pub child: RoomId,
    pub parent: RoomId,
}

/// Those of `edges` that close a cycle with the ones before them, and so are not shown.
pub fn closing_edges(edges: &[Edge]) -> HashSet<Edge> {
    let mut kept = AcyclicGraph::default();
    let mut closing = HashSet::new();
    for &edge in edges {
        if kept.would_close_cycle(edge) {
            closing.insert(edge);
        } else {
            kept.add(edge);
        }
    }
    closing
}

#[derive(Default)]
struct AcyclicGraph {
    parents: HashMap<RoomId, Vec<RoomId>>,
    has_children: HashSet<RoomId>,
}

impl AcyclicGraph {
    fn add(&mut self, Edge { child, parent }: Edge) {
        self.parents.entry(child).or_default().push(parent);
        self.has_children.insert(parent);
    }

    /// Whether the child is the parent itself, or is above it.
    fn would_close_cycle(&self, Edge { child, parent }: Edge) -> bool {
        // Most tasks get their parents before they have a subtask, and so cannot be above any.
        if child != parent && !self.has_children.contains(&child) {
            return false;
        }
        let mut to_visit = vec![parent];
        let mut seen = HashSet::new();
        while let Some(room) = to_visit.pop() {
            if room == child {
                return true;
            }
            let Some(parents) = self.parents.get(&room) else { continue };
            for &above in parents {
                if seen.insert(above) {
                    to_visit.push(above);
                }
            }
        }
        false
    }
}
