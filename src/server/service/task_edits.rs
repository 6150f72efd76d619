//! Changing a task's fields: from an [`Edit`] as people give it to the [`Change`] that is signed.

use std::collections::BTreeSet;

use anyhow::{Result, bail};

use super::checks::{check_text, check_title};
use super::resolve;
use super::tasks::resolve_task;
use super::write::write_entries;
use crate::api::{AuthorId, Edit, Failure, Reply, RoomId, parse_due, today};
use crate::entry::{EntryId, Nonce, Refs};
use crate::limits;
use crate::room::{Change, Content};
use crate::store::{Store, TaskRow, Writer};

/// Makes all of `edits` or none.
pub fn edit(
    store: &mut Store,
    token: Option<Nonce>,
    room: &str,
    edits: Vec<Edit>,
) -> Result<Reply> {
    let task = resolve_task(store, room)?;
    let mut changes = Vec::new();
    for edit in edits {
        changes.extend(changes_for(store, &task, edit)?);
    }
    write_entries(store, token, |writer| {
        changes.into_iter().map(|change| write_change(writer, task.id, change)).collect()
    })
}

pub fn write_change(writer: Writer<'_>, room: RoomId, change: Change) -> Result<EntryId> {
    check_change(&change)?;
    writer.append(room, &Content::Set(change), &Refs::default())
}

pub fn check_change(change: &Change) -> Result<(), Failure> {
    match change {
        Change::Title { value } => check_title(value),
        Change::Description { value } => check_optional_text("description", value),
        Change::Label { name, .. } => check_text("label", name, limits::NAME_BYTES),
        Change::Output { name, value } | Change::Input { name, value, .. } => {
            check_text("name", name, limits::TITLE_BYTES)?;
            check_optional_text("value", value.as_deref().unwrap_or_default())
        }
        Change::Status { .. } | Change::Due { .. } | Change::Assignee { .. } => Ok(()),
    }
}

fn check_optional_text(what: &str, text: &str) -> Result<(), Failure> {
    if text.trim().is_empty() { Ok(()) } else { check_text(what, text, limits::TEXT_BYTES) }
}

fn changes_for(store: &Store, task: &TaskRow, edit: Edit) -> Result<Vec<Change>> {
    let change = match edit {
        Edit::Title(title) => Change::Title { value: title.trim().to_owned() },
        Edit::Description(value) => Change::Description { value },
        Edit::Status(value) => Change::Status { value },
        Edit::Due(date) => Change::Due { value: parse_due(&date, today())? },
        Edit::Assign(peer) => assign(store, task, &peer)?,
        Edit::Unassign(peer) => {
            let key = resolve_assignee(store, &peer)?;
            if !task.fields.assignees.contains(&key) {
                bail!(Failure::not_found(format!("{peer} is not assigned")));
            }
            Change::Assignee { key, value: false }
        }
        Edit::Label(label) => {
            let name = resolve::field_name_to_set(bare_label(&label), &task.fields.labels);
            Change::Label { name, value: true }
        }
        Edit::Unlabel(label) => {
            let found = resolve::field_name(bare_label(&label), "label", &task.fields.labels)?;
            Change::Label { name: found.ok_or_else(|| no_such("label", &label))?, value: false }
        }
        Edit::Output(output) => {
            let (name, value) = split_assignment(&output);
            let name = resolve::field_name_to_set(&name, task.fields.outputs.keys());
            Change::Output { name, value: Some(value) }
        }
        Edit::DropOutput(name) => {
            let found = resolve::field_name(&name, "output", task.fields.outputs.keys())?;
            Change::Output { name: found.ok_or_else(|| no_such("output", &name))?, value: None }
        }
        Edit::Input { input, from: None } => {
            let (name, value) = split_assignment(&input);
            let name = resolve::field_name_to_set(&name, input_names(task));
            Change::Input { name, from: None, value: Some(value) }
        }
        Edit::Input { input, from: Some(from) } => input_from(store, input.trim(), &from)?,
        // Inputs from different tasks may share a name, so this can take several changes.
        Edit::DropInput(name) => return drop_inputs(task, &name),
    };
    Ok(vec![change])
}

fn resolve_assignee(store: &Store, typed: &str) -> Result<AuthorId> {
    if typed == "me" {
        return Ok(store.identity().author());
    }
    resolve::peer(store, typed.strip_prefix('@').unwrap_or(typed))
}

fn assign(store: &Store, task: &TaskRow, peer: &str) -> Result<Change> {
    let key = resolve_assignee(store, peer)?;
    if let Some(room) = store.room(task.id)?
        && let Some(membership) = room.membership()
        && !membership.members().chain(membership.invitees()).any(|member| member == key)
    {
        bail!(
            Failure::not_allowed(format!("{peer} is not in this task, and could not see it"))
                .with_hint("invite them first")
        );
    }
    Ok(Change::Assignee { key, value: true })
}

fn input_from(store: &Store, name: &str, from: &str) -> Result<Change> {
    let source = resolve_task(store, from)?;
    let Some(output) = resolve::field_name(name, "output", source.fields.outputs.keys())? else {
        let outputs: Vec<String> = source.fields.outputs.into_keys().collect();
        let hint = if outputs.is_empty() {
            "give it that output first".to_owned()
        } else {
            format!("it has: {}", outputs.join(", "))
        };
        let cause = format!("“{}” has no output “{name}”", source.fields.title);
        bail!(Failure::not_found(cause).with_hint(hint));
    };
    Ok(Change::Input { name: output, from: Some(source.id), value: Some(String::new()) })
}

fn drop_inputs(task: &TaskRow, typed: &str) -> Result<Vec<Change>> {
    let found = resolve::field_name(typed, "input", input_names(task))?;
    let name = found.ok_or_else(|| no_such("input", typed))?;
    let mut changes = Vec::new();
    for (input, from) in task.fields.inputs.keys() {
        if *input == name {
            changes.push(Change::Input { name: name.clone(), from: *from, value: None });
        }
    }
    Ok(changes)
}

fn input_names(task: &TaskRow) -> BTreeSet<&String> {
    task.fields.inputs.keys().map(|(name, _)| name).collect()
}

fn no_such(what: &str, typed: &str) -> Failure {
    Failure::not_found(format!("the task has no {what} “{typed}”"))
}

fn bare_label(label: &str) -> &str {
    label.trim().trim_start_matches('#')
}

/// Splits `NAME=VALUE`. A name alone has an empty value.
fn split_assignment(text: &str) -> (String, String) {
    let (name, value) = text.split_once('=').unwrap_or((text, ""));
    (name.trim().to_owned(), value.trim().to_owned())
}
