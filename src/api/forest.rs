//! Tasks as a tree, in which one can stand under several parents.

use std::collections::{HashMap, HashSet};

use serde::{Deserialize, Serialize};

use super::{AuthorId, RoomId, Task, TaskStatus};

#[derive(Debug, Default)]
pub struct Forest {
    tasks: Vec<Task>,
    places: HashMap<RoomId, usize>,
    /// Those under `None` have no parent here.
    children: HashMap<Option<RoomId>, Vec<usize>>,
    /// Each title that is under one parent more than once.
    twins: HashSet<(Option<RoomId>, String)>,
}

/// One place of a task in the tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Branch {
    pub id: RoomId,
    pub parent: Option<RoomId>,
    pub depth: usize,
    /// Whether the task has stood in an earlier place too.
    pub is_repeat: bool,
    pub is_expanded: bool,
}

/// Which tasks are wanted: those that meet all that is set.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Filter {
    pub mine: bool,
    pub not_done: bool,
    pub unread: bool,
}

impl Filter {
    pub fn admits(self, task: &Task, me: AuthorId, has_unread: bool) -> bool {
        (!self.mine || task.assignees.contains(&me))
            && !(self.not_done && task.status.is_closed())
            && (!self.unread || has_unread)
    }

    /// Each alone in turn, and then none.
    pub fn next(self) -> Self {
        Self {
            mine: self == Self::default(),
            not_done: self.mine,
            unread: self.not_done && !self.mine,
        }
    }

    pub fn words(self) -> Option<String> {
        let words = [(self.mine, "mine"), (self.not_done, "not done"), (self.unread, "unread")];
        let words: Vec<&str> =
            words.into_iter().filter(|(is_set, _)| *is_set).map(|(_, word)| word).collect();
        (!words.is_empty()).then(|| words.join(", "))
    }
}

impl Forest {
    /// `tasks` are in the order that siblings are to have.
    pub fn new(tasks: Vec<Task>) -> Self {
        let places: HashMap<RoomId, usize> =
            tasks.iter().enumerate().map(|(index, task)| (task.id, index)).collect();
        let mut children: HashMap<Option<RoomId>, Vec<usize>> = HashMap::new();
        for (index, task) in tasks.iter().enumerate() {
            let mut parents =
                task.parents.iter().copied().filter(|parent| places.contains_key(parent));
            for parent in [parents.next()].into_iter().chain(parents.map(Some)) {
                children.entry(parent).or_default().push(index);
            }
        }
        let mut titles = HashSet::new();
        let placed = children
            .iter()
            .flat_map(|(parent, below)| below.iter().map(|index| (*parent, &tasks[*index].title)));
        let twins = placed
            .filter(|placed| !titles.insert(*placed))
            .map(|(parent, title)| (parent, title.clone()))
            .collect();
        Self { tasks, places, children, twins }
    }

    /// Replaces the tasks `ids` by `tasks`, which lacks those that are gone.
    pub fn update(&mut self, ids: &[RoomId], tasks: Vec<Task>) {
        let gone: HashSet<RoomId> = ids
            .iter()
            .copied()
            .filter(|id| self.places.contains_key(id) && tasks.iter().all(|task| task.id != *id))
            .collect();
        let mut is_reshaped = !gone.is_empty();
        for task in tasks {
            is_reshaped |= self
                .get(task.id)
                .is_none_or(|old| (&old.parents, &old.title) != (&task.parents, &task.title));
            match self.places.get(&task.id) {
                Some(index) => self.tasks[*index] = task,
                None => self.tasks.push(task),
            }
        }
        if is_reshaped {
            self.tasks.retain(|task| !gone.contains(&task.id));
            *self = Self::new(std::mem::take(&mut self.tasks));
        }
    }

    pub fn tasks(&self) -> &[Task] {
        &self.tasks
    }

    pub fn get(&self, id: RoomId) -> Option<&Task> {
        self.places.get(&id).map(|index| &self.tasks[*index])
    }

    pub fn has_twin(&self, parent: Option<RoomId>, title: &str) -> bool {
        self.twins.contains(&(parent, title.to_owned()))
    }

    pub fn children(&self, parent: Option<RoomId>) -> impl DoubleEndedIterator<Item = &Task> {
        self.children.get(&parent).into_iter().flatten().map(|index| &self.tasks[*index])
    }

    /// How many of its own subtasks are done, as `3/5`. Dropped ones do not count.
    pub fn progress(&self, id: RoomId) -> Option<String> {
        let count = |counts: fn(TaskStatus) -> bool| {
            self.children(Some(id)).filter(|task| counts(task.status)).count()
        };
        let total = count(|status| status != TaskStatus::Dropped);
        (total > 0).then(|| format!("{}/{total}", count(|status| status == TaskStatus::Done)))
    }

    /// The tasks that are `wanted`, and all above them.
    pub fn with_ancestors(&self, wanted: impl Fn(&Task) -> bool) -> HashSet<RoomId> {
        let (mut found, mut rising) =
            (HashSet::new(), Vec::from_iter(self.tasks.iter().filter(|task| wanted(task))));
        while let Some(task) = rising.pop() {
            if found.insert(task.id) {
                rising.extend(task.parents.iter().filter_map(|parent| self.get(*parent)));
            }
        }
        found
    }

    /// The places from `root` down, or of the whole tree, each followed by those under it.
    ///
    /// A task's subtasks are listed at its first place only, unless that `is_toggled` shut or a
    /// later one open. Otherwise shared subtasks could double the list at each level.
    pub fn branches(
        &self,
        root: Option<RoomId>,
        is_shown: impl Fn(RoomId) -> bool,
        is_toggled: impl Fn(&Branch) -> bool,
    ) -> Vec<Branch> {
        let below = |parent: Option<RoomId>, depth: usize| {
            self.children(parent).rev().map(move |task| (task.id, parent, depth))
        };
        let mut stack = root.map_or_else(|| below(None, 0).collect(), |root| vec![(root, None, 0)]);
        let (mut branches, mut seen, mut expanded) = (Vec::new(), HashSet::new(), HashSet::new());
        while let Some((id, parent, depth)) = stack.pop() {
            if !is_shown(id) {
                continue;
            }
            let mut branch =
                Branch { id, parent, depth, is_repeat: !seen.insert(id), is_expanded: false };
            let has_children = self.children.contains_key(&Some(id));
            branch.is_expanded = has_children
                && branch.is_repeat == is_toggled(&branch)
                && expanded.insert((parent, id));
            if branch.is_expanded {
                stack.extend(below(Some(id), depth + 1));
            }
            branches.push(branch);
        }
        branches
    }
}
