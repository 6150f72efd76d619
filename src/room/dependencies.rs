//! Which tasks wait for which, and whether any wait for each other.
//!
//! A node refuses a dependency that would close a cycle. But two nodes that are apart can each add
//! one that is fine alone. Unlike a cycle of parents, that breaks nothing, so every edge is kept,
//! and the tasks in the cycle say so until someone takes an edge away.

use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};

use crate::entry::RoomId;

#[derive(Debug, Default)]
pub struct DependencyGraph {
    /// For each task, those that it waits for.
    awaited: BTreeMap<RoomId, Vec<RoomId>>,
    /// For each task, those that wait for it.
    waiting: HashMap<RoomId, Vec<RoomId>>,
}

impl DependencyGraph {
    pub fn add(&mut self, task: RoomId, awaited: RoomId) {
        self.awaited.entry(task).or_default().push(awaited);
        self.waiting.entry(awaited).or_default().push(task);
    }

    pub fn is_waiting(&self, task: RoomId) -> bool {
        self.awaited.contains_key(&task)
    }

    /// How many tasks wait for `task` directly.
    pub fn count_waiting_for(&self, task: RoomId) -> usize {
        self.waiting.get(&task).map_or(0, Vec::len)
    }

    fn awaited_by(&self, task: RoomId) -> &[RoomId] {
        self.awaited.get(&task).map_or(&[], Vec::as_slice)
    }

    /// The shortest chain from `first` to `last`, both included, in which each waits for the next.
    pub fn chain(&self, first: RoomId, last: RoomId) -> Option<Vec<RoomId>> {
        let mut reached_from = HashMap::from([(first, None)]);
        let mut queue = VecDeque::from([first]);
        while let Some(task) = queue.pop_front() {
            if task == last {
                let backwards = std::iter::successors(Some(last), |task| reached_from[task]);
                let mut chain: Vec<RoomId> = backwards.collect();
                chain.reverse();
                return Some(chain);
            }
            for &next in self.awaited_by(task) {
                reached_from.entry(next).or_insert_with(|| {
                    queue.push_back(next);
                    Some(task)
                });
            }
        }
        None
    }

    /// The tasks that wait for themselves, directly or through others.
    ///
    /// These are the strongly connected components with an edge in them, by Kosaraju's algorithm.
    pub fn tasks_in_cycles(&self) -> HashSet<RoomId> {
        let mut in_cycles = HashSet::new();
        let mut assigned = HashSet::new();
        for root in self.in_order_of_finishing().into_iter().rev() {
            if !assigned.insert(root) {
                continue;
            }
            let mut component = vec![root];
            let mut index = 0;
            while let Some(task) = component.get(index) {
                let waiting = self.waiting.get(task).into_iter().flatten().copied();
                component.extend(waiting.filter(|other| assigned.insert(*other)));
                index += 1;
            }
            if component.len() > 1 || self.awaited_by(root).contains(&root) {
                in_cycles.extend(component);
            }
        }
        in_cycles
    }

    /// A depth-first search with a stack of its own, since a chain can be as long as a peer likes.
    fn in_order_of_finishing(&self) -> Vec<RoomId> {
        let mut finished = Vec::new();
        let mut visited = HashSet::new();
        for &root in self.awaited.keys() {
            if !visited.insert(root) {
                continue;
            }
            let mut stack = vec![(root, self.awaited_by(root).iter())];
            while let Some((task, rest)) = stack.last_mut() {
                if let Some(&next) = rest.find(|next| visited.insert(**next)) {
                    stack.push((next, self.awaited_by(next).iter()));
                } else {
                    finished.push(*task);
                    stack.pop();
                }
            }
        }
        finished
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::entry::EntryId;

    fn task(number: u8) -> RoomId {
        RoomId::Hash(EntryId([number; 32]))
    }

    #[test]
    fn a_task_is_in_a_cycle_just_if_a_chain_leads_back_to_it() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let mut graph = DependencyGraph::default();
            for _ in 0..random.usize(..14) {
                graph.add(task(random.u8(..9)), task(random.u8(..9)));
            }
            let leads_back = |id: &RoomId| {
                graph.awaited_by(*id).iter().any(|next| graph.chain(*next, *id).is_some())
            };
            assert_eq!(graph.tasks_in_cycles(), (0..9).map(task).filter(leads_back).collect());
        }
    }
}
