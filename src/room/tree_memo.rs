//! Remembering what a task has from the tasks above it, such as its depth.
//!
//! Walking to the top for each task would make all work on a chain of tasks quadratic. So a task's
//! value is worked out from those of its parents, and is kept until it or a task above it changes.
//! Work that goes down a chain then takes one step for each task. Forgetting visits only what has
//! been remembered, and so costs no more than remembering did.
//!
//! Others can write a chain of any length, and concurrent moves can close a cycle. So nothing here
//! recurses, and every walk ends in a cycle too.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};

use anyhow::Result;

use crate::entry::RoomId;

pub struct TreeMemo<T> {
    values: RefCell<HashMap<RoomId, T>>,
    /// For each task, those whose values were worked out from its own.
    children: RefCell<HashMap<RoomId, HashSet<RoomId>>>,
}

impl<T> Default for TreeMemo<T> {
    fn default() -> Self {
        Self { values: RefCell::default(), children: RefCell::default() }
    }
}

impl<T: Clone + Default> TreeMemo<T> {
    /// The value of `room`. `combine` makes a task's value from those of its parents, less any
    /// parent that closes a cycle.
    pub fn get(
        &self,
        room: RoomId,
        parents_of: impl Fn(RoomId) -> Result<Vec<RoomId>>,
        combine: impl Fn(RoomId, Vec<T>) -> Result<T>,
    ) -> Result<T> {
        if let Some(value) = self.remembered(room) {
            return Ok(value);
        }
        let is_remembered = |task| self.values.borrow().contains_key(&task);
        let unknown_parents =
            |task| if is_remembered(task) { Ok(Vec::new()) } else { parents_of(task) };

        let mut found: HashMap<RoomId, T> = HashMap::new();
        let mut has_cycle = false;
        for (task, parents) in top_down(room, unknown_parents)? {
            let mut inherited = Vec::new();
            for parent in parents {
                self.children.borrow_mut().entry(parent).or_default().insert(task);
                match found.get(&parent) {
                    Some(value) => inherited.push(value.clone()),
                    None => has_cycle = true,
                }
            }
            let value = match self.remembered(task) {
                Some(value) => value,
                None => combine(task, inherited)?,
            };
            found.insert(task, value);
        }
        if has_cycle {
            // The others may lack what comes to them around the cycle.
            found.retain(|task, _| *task == room);
        }
        self.values.borrow_mut().extend(found);
        Ok(self.remembered(room).unwrap_or_default())
    }

    fn remembered(&self, room: RoomId) -> Option<T> {
        self.values.borrow().get(&room).cloned()
    }

    /// Forgets the value of `room`, and all that rest on it.
    pub fn forget(&self, room: RoomId) {
        let mut values = self.values.borrow_mut();
        let mut children = self.children.borrow_mut();
        let mut to_forget = vec![room];
        while let Some(task) = to_forget.pop() {
            values.remove(&task);
            to_forget.extend(children.remove(&task).unwrap_or_default());
        }
    }

    pub fn clear(&self) {
        self.values.take();
        self.children.take();
    }
}

/// `room` and every task above it, each once and with its parents. A task comes after all its
/// parents, except for one that closes a cycle, and `room` comes last.
pub fn top_down(
    room: RoomId,
    parents_of: impl Fn(RoomId) -> Result<Vec<RoomId>>,
) -> Result<Vec<(RoomId, Vec<RoomId>)>> {
    enum Step {
        Visit(RoomId),
        List(RoomId, Vec<RoomId>),
    }
    let mut listed = Vec::new();
    let mut seen = HashSet::new();
    let mut steps = vec![Step::Visit(room)];
    while let Some(step) = steps.pop() {
        match step {
            Step::Visit(task) => {
                if seen.insert(task) {
                    let parents = parents_of(task)?;
                    steps.push(Step::List(task, parents.clone()));
                    steps.extend(parents.into_iter().map(Step::Visit));
                }
            }
            Step::List(task, parents) => listed.push((task, parents)),
        }
    }
    Ok(listed)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::entry::EntryId;

    fn task(number: u32) -> RoomId {
        let mut id = [0; 32];
        id[..4].copy_from_slice(&number.to_be_bytes());
        RoomId::Hash(EntryId(id))
    }

    #[test]
    fn a_very_long_chain_does_not_overflow_the_stack() {
        let parents: HashMap<RoomId, RoomId> =
            (0..30_000).map(|n| (task(n + 1), task(n))).collect();
        let memo = TreeMemo::<usize>::default();
        let parents_of = |room| Ok(parents.get(&room).copied().into_iter().collect());
        let depth =
            memo.get(task(30_000), parents_of, |_, above| Ok(above.iter().sum::<usize>() + 1));
        assert_eq!(depth.unwrap(), 30_001);
        memo.forget(task(0));
        assert_eq!(memo.remembered(task(30_000)), None);
    }

    #[test]
    fn every_task_of_a_cycle_inherits_from_all_the_others() {
        let parents: HashMap<RoomId, RoomId> =
            (0..3).map(|n| (task(n), task((n + 1) % 3))).collect();
        let memo = TreeMemo::<BTreeSet<RoomId>>::default();
        for number in 0..3 {
            let above = memo.get(
                task(number),
                |room| Ok(vec![parents[&room]]),
                |room, above| Ok(above.into_iter().flatten().chain([room]).collect()),
            );
            assert_eq!(above.unwrap().len(), 3);
        }
    }
}
