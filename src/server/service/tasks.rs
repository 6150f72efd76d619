//! Commands that make, move and list tasks. Changes to their fields are in `task_edits`.

use std::collections::HashMap;

use anyhow::{Result, bail};

use super::checks::{check_parents, check_title};
use super::resolve;
use super::room_reader::RoomReader;
use super::write::write_entries;
use crate::api::{AuthorId, Failure, Input, Output, Reply, RoomId, Task, TaskStatus};
use crate::entry::Nonce;
use crate::failure::hints;
use crate::room::{Names, Origin, TaskFields};
use crate::server::clock;
use crate::store::{NewTask, Scope, Store, TaskRow, UndeliveredCount};

/// A title that is taken from a message has at most this many of its first characters.
const TITLE_CHARS: usize = 80;

pub fn list(store: &Store, scope: Scope<'_>) -> Result<Vec<Task>> {
    let names = store.names()?;
    let rows = store.tasks(scope)?;
    let sources = input_sources(store, &rows)?;
    let undelivered = store.undelivered_counts()?;
    let mut tasks = Vec::with_capacity(rows.len());
    for row in rows {
        let count = undelivered.get(&row.id).copied().unwrap_or_default();
        tasks.push(describe(row, &names, &sources, count));
    }
    Ok(tasks)
}

/// The fields of the tasks that `rows` take inputs from. Each is read once, however many do.
fn input_sources(store: &Store, rows: &[TaskRow]) -> Result<HashMap<RoomId, TaskFields>> {
    let mut ids = Vec::new();
    for row in rows {
        ids.extend(row.fields.inputs.keys().filter_map(|(_, from)| *from));
    }
    if ids.is_empty() {
        return Ok(HashMap::new());
    }
    ids.sort_unstable();
    ids.dedup();
    Ok(store.tasks(Scope::Only(&ids))?.into_iter().map(|task| (task.id, task.fields)).collect())
}

/// A list of the one task that has `typed` in its title.
pub fn show(store: &Store, typed: &str) -> Result<Vec<Task>> {
    let room = resolve::room_by_part(store, typed)?;
    let task = require_task(store, &RoomReader::open(store, room)?)?;
    list(store, Scope::Only(&[task.id]))
}

fn describe(
    row: TaskRow,
    names: &Names,
    sources: &HashMap<RoomId, TaskFields>,
    undelivered: UndeliveredCount,
) -> Task {
    let TaskRow { id, fields, standing, parents, inviter } = row;
    let TaskFields { title, description, status, due, assignees, labels, outputs, inputs } = fields;
    let inputs = inputs
        .into_iter()
        .map(|((name, from), value)| describe_input(sources, name, from, value))
        .collect();
    Task {
        id,
        title,
        description,
        status,
        parents,
        due,
        standing,
        assignee_names: assignees.iter().map(|key| names.label(*key)).collect(),
        assignees: assignees.into_iter().collect(),
        labels: labels.into_iter().collect(),
        inputs,
        outputs: outputs.into_iter().map(|(name, value)| Output { name, value }).collect(),
        inviter: inviter.map(|inviter| names.label(inviter)),
        undelivered: undelivered.texts,
        undelivered_changes: undelivered.changes,
    }
}

/// An input that comes `from` another task has the value of that task's output of the same name.
fn describe_input(
    sources: &HashMap<RoomId, TaskFields>,
    name: String,
    from: Option<RoomId>,
    own_value: String,
) -> Input {
    let source = from.and_then(|from| sources.get(&from));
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

/// The task that people mean by `typed`, if this profile can read it.
pub fn resolve_task(store: &Store, typed: &str) -> Result<TaskRow> {
    require_task(store, &RoomReader::named(store, typed)?)
}

pub fn require_task(store: &Store, reader: &RoomReader<'_>) -> Result<TaskRow> {
    match store.task(reader.id())? {
        Some(task) => Ok(task),
        None => bail!(Failure::invalid("this room is not a task").with_hint(hints::LIST_TASKS)),
    }
}

/// Gives `None` for the lobby, under which a task is at the top.
pub fn resolve_parent(store: &Store, typed: Option<&str>) -> Result<Option<RoomId>> {
    let Some(typed) = typed else { return Ok(None) };
    let room = RoomReader::named(store, typed)?.id();
    Ok(store.task(room)?.map(|task| task.id))
}

pub struct TaskRequest {
    pub title: String,
    pub parent: Option<String>,
    /// `None` leaves it to the parent.
    pub is_open: Option<bool>,
    /// The message in the parent that the task is made from. It gives the title if that is empty.
    pub from_message: Option<String>,
}

pub fn create(store: &mut Store, token: Option<Nonce>, request: TaskRequest) -> Result<Reply> {
    let TaskRequest { title, parent, is_open, from_message } = request;
    let mut title = title.trim().to_owned();
    let mut origin = None;
    if let Some(message) = from_message {
        let reader = RoomReader::named(store, parent.as_deref().unwrap_or(RoomId::LOBBY))?;
        let stored = reader.resolve_entry(&message)?;
        origin = Some(Origin { room: reader.id(), id: stored.key.id });
        if title.is_empty() {
            title = title_from(&reader.words(&stored));
        }
    }
    check_title(&title)?;
    let parent = resolve_parent(store, parent.as_deref())?;
    let task = NewTask { title: title.trim(), parents: parent.as_slice(), is_open, origin };
    write_entries(store, token, |writer| {
        let room = writer.new_task(task)?;
        Ok(room.entry_id().into_iter().collect())
    })
}

fn title_from(message: &str) -> String {
    let first_line = message.trim().lines().next().unwrap_or_default();
    first_line.chars().take(TITLE_CHARS).collect()
}

pub struct MoveRequest {
    pub room: String,
    pub parents: Vec<String>,
    /// Whether the new parents come beside those that the task has, and not in their place.
    pub keeps_parents: bool,
    /// Whether the user has agreed that more people may read the task afterwards.
    pub is_confirmed: bool,
}

pub fn move_under(store: &mut Store, request: MoveRequest) -> Result<Reply> {
    let task = resolve_task(store, &request.room)?;
    let names = store.names()?;
    let mut named = Vec::new();
    for parent in &request.parents {
        named.extend(resolve_parent(store, Some(parent))?);
    }
    store.write(clock::date(), |writer| {
        let mut parents = if request.keeps_parents { writer.parents(task.id)? } else { Vec::new() };
        for parent in named {
            if !parents.contains(&parent) {
                parents.push(parent);
            }
        }
        check_parents(&parents)?;
        writer.check_move(task.id, &parents)?;

        let new_readers = writer.new_readers(task.id, &parents)?;
        if !new_readers.is_empty() && !request.is_confirmed {
            // In reverse, so that people come before "whoever has a code", whose key is zero.
            let labels: Vec<String> =
                new_readers.into_iter().rev().map(|key| reader_label(&names, key)).collect();
            return Ok(Reply::Question(format!(
                "{} could then read all of “{}”, its history and subtasks too",
                labels.join(" and "),
                task.fields.title
            )));
        }
        Ok(Reply::Written(vec![writer.move_task(task.id, &parents)?]))
    })
}

fn reader_label(names: &Names, key: AuthorId) -> String {
    if key == AuthorId::NOBODY { "whoever has a code".to_owned() } else { names.label(key) }
}
