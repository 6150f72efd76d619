//! Paths of titles, such as `Release/Tests`: writing a task's path, and finding the tasks at one.

use std::collections::{HashMap, HashSet};

use anyhow::Result;

use crate::api::RoomId;
use crate::normalize::{Likeness, Typed};
use crate::store::{Scope, Store, TaskRow};

const SEPARATOR: &str = "/";
/// A path names no more tasks than this. Without a bound, the paths of one long chain of subtasks
/// would take quadratic space.
const MAX_LEVELS: usize = 32;

/// Some tasks and those above them, each with its title and its first parent.
pub struct TaskPaths(HashMap<RoomId, (String, Option<RoomId>)>);

impl TaskPaths {
    pub fn load(store: &Store, rows: &[TaskRow]) -> Result<Self> {
        let mut paths = Self(HashMap::with_capacity(rows.len()));
        let mut missing = paths.add(rows);
        for _ in 1..MAX_LEVELS {
            if missing.is_empty() {
                break;
            }
            missing = paths.add(&store.tasks(Scope::Only(&missing))?);
        }
        Ok(paths)
    }

    /// Gives the parents of `rows` that it lacks.
    fn add(&mut self, rows: &[TaskRow]) -> Vec<RoomId> {
        for row in rows {
            self.0.insert(row.id, (row.fields.title.clone(), row.parents.first().copied()));
        }
        let parents: HashSet<RoomId> =
            rows.iter().filter_map(|row| row.parents.first().copied()).collect();
        parents.into_iter().filter(|parent| !self.0.contains_key(parent)).collect()
    }

    pub fn path(&self, task: RoomId) -> String {
        let mut titles = Vec::new();
        let mut next = Some(task);
        while let Some(id) = next {
            if titles.len() == MAX_LEVELS {
                titles.push("…");
                break;
            }
            let Some((title, parent)) = self.0.get(&id) else { break };
            titles.push(title);
            next = *parent;
        }
        titles.reverse();
        titles.join(SEPARATOR)
    }
}

/// The tasks whose path ends in `typed`, each with the loosest likeness of a title on the way.
///
/// A title may have slashes of its own, so every slash is tried as the end of one.
pub fn tasks_at(store: &Store, typed: &str) -> Result<Vec<(TaskRow, Likeness)>> {
    let mut ends: Vec<usize> = typed.match_indices(SEPARATOR).map(|(index, _)| index).collect();
    if ends.is_empty() || ends.len() > MAX_LEVELS {
        return Ok(Vec::new());
    }
    ends.push(typed.len());
    // For each place where a title may begin, the tasks that the text before it has led to.
    let mut starts: Vec<(usize, Option<HashMap<RoomId, Likeness>>)> = vec![(0, None)];
    let mut found: Vec<(TaskRow, Likeness)> = Vec::new();
    for end in ends {
        found.clear();
        for (start, above) in &starts {
            let title = typed[*start..end].trim();
            let wanted = Typed::new(title);
            for task in store.tasks(Scope::Titled(title))? {
                let so_far = match above {
                    Some(above) => {
                        task.parents.iter().filter_map(|id| above.get(id).copied()).min()
                    }
                    None => Some(Likeness::Identical),
                };
                if let Some(so_far) = so_far
                    && let Some(likeness) = wanted.equals(&task.fields.title)
                    && found.iter().all(|(other, _)| other.id != task.id)
                {
                    found.push((task, likeness.max(so_far)));
                }
            }
        }
        if !found.is_empty() {
            let reached = found.iter().map(|(task, likeness)| (task.id, *likeness)).collect();
            starts.push((end + 1, Some(reached)));
        }
    }
    Ok(found)
}
