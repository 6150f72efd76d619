//! Commands that change the fields of tasks.

use std::collections::HashSet;

use anyhow::{Context, Result, bail};

use super::room_reader::RoomReader;
use super::task_changes::{Editor, Subject, write_change};
use super::write::write_ids;
use crate::api::{Edit, EditReport, Failure, Reply, RoomId, Standing, TaskEdits, counted};
use crate::entry::Nonce;
use crate::room::{Change, TaskFields};
use crate::store::{Scope, Store, TaskRow};

/// A question names this many tasks, and counts the rest.
const MAX_PARENTS_NAMED: usize = 3;

/// The older command, which asks nothing and is answered with the ids alone.
pub fn edit_one(
    store: &mut Store,
    token: Option<Nonce>,
    room: String,
    edits: Vec<Edit>,
) -> Result<Reply> {
    let request = TaskEdits { confirm: true, ..TaskEdits::new(vec![room], edits) };
    Ok(match edit(store, token, &request)? {
        Reply::Edited(report) => Reply::Written(report.written),
        other => other,
    })
}

/// Makes all of the edits to all of the tasks, or none.
pub fn edit(store: &mut Store, token: Option<Nonce>, request: &TaskEdits) -> Result<Reply> {
    let tasks = tasks_to_edit(store, request)?;
    let mut editor = Editor::new(store);
    let mut changes = Vec::new();
    let mut closing = Vec::new();
    for task in &tasks {
        let subject = Subject {
            id: Some(task.id),
            fields: task.fields.clone(),
            parents: &task.parents,
            is_open: task.standing == Standing::Open,
            is_channel: task.is_channel,
        };
        let mut outcome = editor.changes_for(subject, &request.edits);
        if tasks.len() > 1 {
            outcome = outcome.with_context(|| {
                format!("nothing was changed, because of “{:.60}”", task.fields.title)
            });
        }
        for change in outcome? {
            if puts_away(&change, task) {
                closing.push(task);
            }
            changes.push((task.id, change));
        }
    }
    let mut notes = editor.notes;

    closing.dedup_by_key(|task| task.id);
    // What is below a subtask is counted with its parent, or a long chain would take quadratic
    // time.
    let closing_ids: HashSet<RoomId> = closing.iter().map(|task| task.id).collect();
    closing.retain(|task| !task.parents.iter().any(|parent| closing_ids.contains(parent)));
    let left_open =
        if request.subtasks { Vec::new() } else { subtasks_left_open(store, &closing, &tasks)? };
    if !left_open.is_empty() && !request.confirm {
        let mut parts: Vec<String> = left_open.iter().take(MAX_PARENTS_NAMED).cloned().collect();
        if left_open.len() > MAX_PARENTS_NAMED {
            parts.push(format!("and likewise {} more", left_open.len() - MAX_PARENTS_NAMED));
        }
        return Ok(Reply::Question(parts.join("; ")));
    }
    notes.extend(left_open);

    let written = write_ids(store, token, |writer| {
        changes.into_iter().map(|(room, change)| write_change(writer, room, change)).collect()
    })?;
    Ok(Reply::Edited(EditReport { written, notes }))
}

/// Whether `change` closes or archives `task`.
fn puts_away(change: &Change, task: &TaskRow) -> bool {
    let is_closing = matches!(change, Change::Status { value } if value.is_closed());
    let is_archiving = *change == Change::Archived { value: true };
    (is_closing && !task.fields.status.is_closed()) || is_archiving
}

/// Each of them once. Closed subtasks go into the archive with their parent, and come back with it.
fn tasks_to_edit(store: &Store, request: &TaskEdits) -> Result<Vec<TaskRow>> {
    if request.rooms.is_empty() {
        bail!(Failure::invalid("no task is named"));
    }
    let mut tasks = Vec::new();
    let mut listed = HashSet::new();
    for typed in &request.rooms {
        let task = RoomReader::named(store, typed)?.task()?;
        let is_included = |fields: &TaskFields| match request.edits[..] {
            _ if !fields.status.is_closed() => request.subtasks,
            [Edit::Archive(is_archived)] => fields.is_archived != is_archived,
            _ => false,
        };
        let mut below = Vec::new();
        if request.subtasks || matches!(request.edits[..], [Edit::Archive(_)]) {
            below = subtasks(store, task.id)?;
            below.retain(|subtask| is_included(&subtask.fields));
        }
        tasks.extend([task].into_iter().chain(below).filter(|task| listed.insert(task.id)));
    }
    Ok(tasks)
}

/// The tasks at any depth below `parent` that this profile is in.
fn subtasks(store: &Store, parent: RoomId) -> Result<Vec<TaskRow>> {
    let below: Vec<RoomId> =
        store.with_descendants(parent)?.into_iter().filter(|id| *id != parent).collect();
    if below.is_empty() {
        return Ok(Vec::new());
    }
    let mut tasks = store.tasks(Scope::Only(&below))?;
    tasks.retain(|task| task.standing.is_joined());
    Ok(tasks)
}

/// A sentence for each of the tasks that are `closing` with open subtasks that are not `edited`
/// too.
fn subtasks_left_open(
    store: &Store,
    closing: &[&TaskRow],
    edited: &[TaskRow],
) -> Result<Vec<String>> {
    let edited: HashSet<RoomId> = edited.iter().map(|task| task.id).collect();
    let mut sentences = Vec::new();
    for task in closing {
        let stays_open = |subtask: &&TaskRow| {
            !subtask.fields.status.is_closed()
                && !subtask.fields.is_archived
                && !edited.contains(&subtask.id)
        };
        let count = subtasks(store, task.id)?.iter().filter(stays_open).count();
        if count > 0 {
            sentences.push(format!(
                "“{:.60}” still has {}",
                task.fields.title,
                counted(count, "open subtask")
            ));
        }
    }
    Ok(sentences)
}
