//! Tasks as the tree that people see.
//!
//! A task can have several parents, so the tasks really form a graph without cycles. It is shown as
//! a tree by giving a task one row under each of its parents. A task none of whose parents is among
//! the given tasks stands at the top.
//!
//! Listing a shared task's subtasks under each of its rows could double the list at every level. So
//! by default only its first row is expanded, and the later ones are *repeats*, which are
//! collapsed. The user can toggle any row. Even then a task is expanded at most once under each
//! parent, so the list cannot grow exponentially.

use std::collections::{HashMap, HashSet};
use std::mem;

use super::task::Task;
use crate::entry::RoomId;
use crate::normalize::compose;
use crate::room::TaskStatus;

#[derive(Debug, Default)]
pub struct TaskTree {
    tasks: Vec<Task>,
    /// Where each task is in `tasks`.
    indexes: HashMap<RoomId, usize>,
    /// The indexes of the tasks under each parent, and under `None` of those at the top.
    children: HashMap<Option<RoomId>, Vec<usize>>,
    /// Each parent with a title that more than one task under it has.
    duplicate_titles: HashSet<(Option<RoomId>, String)>,
}

/// One appearance of a task in the tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TreeRow {
    pub id: RoomId,
    /// The task that this row is under.
    pub parent: Option<RoomId>,
    pub depth: usize,
    /// Whether the task has an earlier row too.
    pub is_repeat: bool,
    /// Whether the rows of its subtasks follow this one.
    pub is_expanded: bool,
}

impl TreeRow {
    fn collapsed(id: RoomId, parent: Option<RoomId>, depth: usize) -> Self {
        Self { id, parent, depth, is_repeat: false, is_expanded: false }
    }
}

impl TaskTree {
    /// `tasks` are in the order that siblings are to have.
    pub fn new(tasks: Vec<Task>) -> Self {
        let indexes = tasks.iter().enumerate().map(|(index, task)| (task.id, index)).collect();
        let children = children_by_parent(&tasks, &indexes);
        let duplicate_titles = duplicate_titles(&tasks, &children);
        Self { tasks, indexes, children, duplicate_titles }
    }

    /// Replaces the tasks `ids` by `tasks`, which lacks those that are gone.
    ///
    /// The tree is built again only if its shape or a title has changed.
    pub fn update(&mut self, ids: &[RoomId], tasks: Vec<Task>) {
        let is_gone =
            |id: &RoomId| self.indexes.contains_key(id) && tasks.iter().all(|task| task.id != *id);
        let gone: HashSet<RoomId> = ids.iter().copied().filter(is_gone).collect();

        let mut needs_rebuild = !gone.is_empty();
        for task in tasks {
            if let Some(&index) = self.indexes.get(&task.id) {
                let old = &mut self.tasks[index];
                needs_rebuild |= old.parents != task.parents || old.title != task.title;
                *old = task;
            } else {
                needs_rebuild = true;
                self.tasks.push(task);
            }
        }
        if needs_rebuild {
            self.tasks.retain(|task| !gone.contains(&task.id));
            *self = Self::new(mem::take(&mut self.tasks));
        }
    }

    pub fn tasks(&self) -> &[Task] {
        &self.tasks
    }

    pub fn get(&self, id: RoomId) -> Option<&Task> {
        self.indexes.get(&id).map(|index| &self.tasks[*index])
    }

    /// Whether more than one task under `parent` has `title`.
    pub fn has_duplicate_title(&self, parent: Option<RoomId>, title: &str) -> bool {
        self.duplicate_titles.contains(&(parent, compose(title).into_owned()))
    }

    /// The tasks directly under `parent`, or for `None` those at the top.
    pub fn children(&self, parent: Option<RoomId>) -> impl DoubleEndedIterator<Item = &Task> {
        let indexes = self.children.get(&parent).map(Vec::as_slice).unwrap_or_default();
        indexes.iter().map(|index| &self.tasks[*index])
    }

    /// How many of a task's direct subtasks are done, as `3/5`. Dropped ones do not count.
    pub fn progress(&self, id: RoomId) -> Option<String> {
        let statuses = || self.children(Some(id)).map(|task| task.status);
        let total = statuses().filter(|status| *status != TaskStatus::Dropped).count();
        if total == 0 {
            return None;
        }
        let done = statuses().filter(|status| *status == TaskStatus::Done).count();
        Some(format!("{done}/{total}"))
    }

    /// The ids of the tasks that are wanted, and of all tasks above them.
    pub fn with_ancestors(&self, is_wanted: impl Fn(&Task) -> bool) -> HashSet<RoomId> {
        let mut found = HashSet::new();
        let mut to_visit: Vec<&Task> = self.tasks.iter().filter(|task| is_wanted(task)).collect();
        while let Some(task) = to_visit.pop() {
            let is_new = found.insert(task.id);
            if is_new {
                to_visit.extend(task.parents.iter().filter_map(|parent| self.get(*parent)));
            }
        }
        found
    }

    /// The rows from `root` down, or those of the whole tree, each followed by those under it.
    ///
    /// A task that is not shown is left out with all under it. A toggled row does the opposite of
    /// the default: a task's first row is collapsed, and a repeat is expanded.
    pub fn rows(
        &self,
        root: Option<RoomId>,
        is_shown: impl Fn(RoomId) -> bool,
        is_toggled: impl Fn(&TreeRow) -> bool,
    ) -> Vec<TreeRow> {
        // In reverse, so that the first of them is the next to be taken from the stack.
        let rows_under = |parent: Option<RoomId>, depth: usize| {
            self.children(parent).rev().map(move |task| TreeRow::collapsed(task.id, parent, depth))
        };
        let mut stack = match root {
            Some(root) => vec![TreeRow::collapsed(root, None, 0)],
            None => rows_under(None, 0).collect(),
        };
        let mut rows = Vec::new();
        let mut listed = HashSet::new();
        let mut expanded = HashSet::new();
        while let Some(mut row) = stack.pop() {
            if !is_shown(row.id) {
                continue;
            }
            row.is_repeat = !listed.insert(row.id);
            if self.children.contains_key(&Some(row.id)) {
                let is_open = if row.is_repeat { is_toggled(&row) } else { !is_toggled(&row) };
                if is_open {
                    // False if the task has been expanded under this parent already.
                    row.is_expanded = expanded.insert((row.parent, row.id));
                }
            }
            if row.is_expanded {
                stack.extend(rows_under(Some(row.id), row.depth + 1));
            }
            rows.push(row);
        }
        rows
    }
}

fn children_by_parent(
    tasks: &[Task],
    indexes: &HashMap<RoomId, usize>,
) -> HashMap<Option<RoomId>, Vec<usize>> {
    let mut children: HashMap<Option<RoomId>, Vec<usize>> = HashMap::new();
    for (index, task) in tasks.iter().enumerate() {
        let mut is_at_top = true;
        for parent in task.parents.iter().filter(|parent| indexes.contains_key(parent)) {
            children.entry(Some(*parent)).or_default().push(index);
            is_at_top = false;
        }
        if is_at_top {
            children.entry(None).or_default().push(index);
        }
    }
    children
}

fn duplicate_titles(
    tasks: &[Task],
    children: &HashMap<Option<RoomId>, Vec<usize>>,
) -> HashSet<(Option<RoomId>, String)> {
    let mut seen = HashSet::new();
    let mut duplicates = HashSet::new();
    for (parent, siblings) in children {
        for index in siblings {
            let title = compose(&tasks[*index].title);
            let is_new = seen.insert((*parent, title.clone()));
            if !is_new {
                duplicates.insert((*parent, title.into_owned()));
            }
        }
    }
    duplicates
}
