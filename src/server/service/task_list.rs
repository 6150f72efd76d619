//! Tasks as the API gives them: with the names of people, their paths, and how those stand that
//! they wait for.

use std::collections::{HashMap, HashSet};

use anyhow::Result;

use super::task_paths::TaskPaths;
use crate::api::{Blocker, Input, Output, RoomId, Task, TaskStatus};
use crate::room::{Names, TaskFields};
use crate::store::{Scope, Store, TaskRow, UndeliveredCount};

pub fn list(store: &Store, scope: Scope<'_>) -> Result<Vec<Task>> {
    let rows = store.tasks(scope)?;
    let awaited = awaited_tasks(store, &rows)?;
    let in_cycles = if awaited.is_empty() {
        HashSet::new()
    } else {
        store.unmet_dependencies()?.tasks_in_cycles()
    };
    let context = Context {
        names: &*store.names()?,
        paths: TaskPaths::load(store, &rows)?,
        undelivered: store.undelivered_counts()?,
        awaited,
        in_cycles,
    };
    Ok(rows.into_iter().map(|row| context.describe(row)).collect())
}

/// The tasks `ids`, in that order.
pub fn in_order(store: &Store, ids: &[RoomId]) -> Result<Vec<Task>> {
    if ids.is_empty() {
        return Ok(Vec::new());
    }
    let ranks: HashMap<RoomId, usize> = ids.iter().copied().zip(0..).collect();
    let mut tasks = list(store, Scope::Only(ids))?;
    tasks.sort_by_cached_key(|task| ranks.get(&task.id).copied());
    Ok(tasks)
}

/// The tasks that `rows` take inputs from or are blocked by. Each is read once, however many do.
fn awaited_tasks(store: &Store, rows: &[TaskRow]) -> Result<HashMap<RoomId, TaskRow>> {
    let mut ids = Vec::new();
    for row in rows {
        ids.extend(row.fields.inputs.keys().filter_map(|(_, from)| *from));
        ids.extend(&row.fields.blocked_by);
    }
    if ids.is_empty() {
        return Ok(HashMap::new());
    }
    ids.sort_unstable();
    ids.dedup();
    Ok(store.tasks(Scope::Only(&ids))?.into_iter().map(|task| (task.id, task)).collect())
}

/// All that it takes to describe some tasks, beside their own rows.
struct Context<'a> {
    names: &'a Names,
    paths: TaskPaths,
    undelivered: HashMap<RoomId, UndeliveredCount>,
    awaited: HashMap<RoomId, TaskRow>,
    in_cycles: HashSet<RoomId>,
}

impl Context<'_> {
    fn describe(&self, row: TaskRow) -> Task {
        let TaskRow { id, fields, standing, parents, inviter, is_channel, times } = row;
        let TaskFields {
            title,
            description,
            status,
            due,
            assignees,
            labels,
            outputs,
            inputs,
            priority,
            blocked_by,
            snoozed_until,
            is_archived,
            repeat,
            series: _,
        } = fields;
        let inputs = inputs
            .into_iter()
            .map(|((name, from), value)| describe_input(&self.awaited, name, from, value))
            .collect();
        let undelivered = self.undelivered.get(&id).copied().unwrap_or_default();
        Task {
            id,
            title,
            description,
            status,
            parents,
            due,
            standing,
            assignee_names: assignees.iter().map(|key| self.names.label(*key)).collect(),
            assignees: assignees.into_iter().collect(),
            labels: labels.into_iter().collect(),
            inputs,
            outputs: outputs.into_iter().map(|(name, value)| Output { name, value }).collect(),
            inviter: inviter.map(|inviter| self.names.label(inviter)),
            undelivered: undelivered.texts,
            undelivered_changes: undelivered.changes,
            path: self.paths.path(id),
            priority,
            blockers: blocked_by.iter().map(|id| self.describe_blocker(*id)).collect(),
            blocked_by: blocked_by.into_iter().collect(),
            is_in_cycle: self.in_cycles.contains(&id),
            snooze: snoozed_until,
            repeat,
            is_archived,
            is_channel,
            created: times.map(|times| times.created),
            updated: times.map(|times| times.updated),
            closed: times.and_then(|times| times.closed),
        }
    }

    fn describe_blocker(&self, id: RoomId) -> Blocker {
        let fields = self.awaited.get(&id).map(|task| &task.fields);
        Blocker {
            id,
            title: fields.map(|fields| fields.title.clone()),
            is_waiting: fields.is_none_or(|fields| !fields.status.is_closed()),
        }
    }
}

/// An input that comes `from` another task has the value of that task's output of the same name.
fn describe_input(
    sources: &HashMap<RoomId, TaskRow>,
    name: String,
    from: Option<RoomId>,
    own_value: String,
) -> Input {
    let source = from.and_then(|from| sources.get(&from)).map(|task| &task.fields);
    let output = source.and_then(|source| source.outputs.get(&name));
    let status = source.map(|source| source.status);

    let value = output.cloned().unwrap_or(own_value);
    let is_waiting = from.is_some() && value.is_empty() && status != Some(TaskStatus::Done);
    let will_never_come =
        source.is_some() && (status == Some(TaskStatus::Dropped) || output.is_none());
    Input {
        name,
        value,
        from,
        from_title: source.map(|source| source.title.clone()),
        is_waiting,
        is_stalled: is_waiting && will_never_come,
    }
}
