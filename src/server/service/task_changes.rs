//! From an [`Edit`] as people give it to the [`Change`]s that are signed.

use std::collections::{BTreeSet, HashSet};

use anyhow::{Result, bail};

use super::checks::{check_text, check_title};
use super::resolve;
use super::room_reader::RoomReader;
use crate::api::{AuthorId, Edit, Failure, RoomId, TaskStatus, parse_due, parse_repeat, today};
use crate::entry::{EntryId, Refs};
use crate::limits;
use crate::room::{Change, Content, DependencyGraph, Repeat, TaskFields};
use crate::store::{Store, Writer};

/// The refusal of a cycle names this many of its tasks.
const MAX_CYCLE_NAMED: usize = 6;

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
        Change::Status { .. }
        | Change::Due { .. }
        | Change::Assignee { .. }
        | Change::Priority { .. }
        | Change::BlockedBy { .. }
        | Change::Snooze { .. }
        | Change::Archived { .. }
        | Change::Repeat { .. } => Ok(()),
    }
}

fn check_optional_text(what: &str, text: &str) -> Result<(), Failure> {
    if text.trim().is_empty() { Ok(()) } else { check_text(what, text, limits::TEXT_BYTES) }
}

/// The task that edits are for.
pub struct Subject<'a> {
    /// `None` while it is yet to be made.
    pub id: Option<RoomId>,
    pub fields: TaskFields,
    pub parents: &'a [RoomId],
    pub is_open: bool,
    pub is_channel: bool,
}

/// Works out the changes of one command, and writes nothing.
pub struct Editor<'a> {
    store: &'a Store,
    /// It is loaded for the first new dependency, and has those of this command too.
    dependencies: Option<DependencyGraph>,
    /// The assignees of a new task who must be invited to it.
    pub invitees: Vec<AuthorId>,
    /// What the user should be told afterwards.
    pub notes: Vec<String>,
}

impl<'a> Editor<'a> {
    pub fn new(store: &'a Store) -> Self {
        Self { store, dependencies: None, invitees: Vec::new(), notes: Vec::new() }
    }

    pub fn changes_for(&mut self, task: Subject<'_>, edits: &[Edit]) -> Result<Vec<Change>> {
        let mut changes = Vec::new();
        for edit in edits {
            let is_for_any_room =
                matches!(edit, Edit::Title(_) | Edit::Description(_) | Edit::Archive(_));
            if task.is_channel && !is_for_any_room {
                let cause = format!("“{}” is a channel, and has no such field", task.fields.title);
                bail!(
                    Failure::invalid(cause)
                        .with_hint("a channel has a title and a description, and can be archived")
                );
            }
            changes.extend(self.changes_for_edit(&task, edit)?);
        }

        let mut edited = task.fields.clone();
        for change in &changes {
            edited.apply(change.clone());
        }
        let is_status = |change: &Change| matches!(change, Change::Status { .. });
        if let Some(repeat) = edited.repeat
            && edited.status == TaskStatus::Done
            && changes.iter().any(is_status)
        {
            changes.retain(|change| !is_status(change));
            changes.push(self.next_round(&edited, repeat)?);
            if task.fields.status != TaskStatus::Todo {
                changes.push(Change::Status { value: TaskStatus::Todo });
            }
        }
        Ok(changes)
    }

    /// The change that finishes a task which repeats.
    fn next_round(&mut self, fields: &TaskFields, repeat: Repeat) -> Result<Change> {
        let today = today();
        let due = fields.due.unwrap_or(today);
        // A series that does not lead to the due date was made with another span.
        let leads_to_due =
            |first: &_| due.yesterday().is_ok_and(|eve| repeat.next(*first, eve) == Some(due));
        let first = fields.series.filter(leads_to_due).unwrap_or(due);
        let Some(next) = repeat.next(first, due.max(today)) else {
            let cause =
                format!("“{}” would next be due beyond the end of the calendar", fields.title);
            bail!(Failure::invalid(cause).with_hint("set its repeat to none"));
        };
        self.notes.push(format!("“{}” repeats, and is next due on {next}", fields.title));
        Ok(Change::Due { value: Some(next), series: Some(first) })
    }

    fn changes_for_edit(&mut self, task: &Subject<'_>, edit: &Edit) -> Result<Vec<Change>> {
        let fields = &task.fields;
        let change = match edit {
            Edit::Title(title) => Change::Title { value: title.trim().to_owned() },
            Edit::Description(text) => Change::Description { value: text.clone() },
            Edit::Status(status) => Change::Status { value: *status },
            Edit::Due(date) => Change::due(parse_due(date, today())?),
            Edit::Priority(priority) => Change::Priority { value: *priority },
            Edit::Snooze(date) => Change::Snooze { value: parse_due(date, today())? },
            Edit::Archive(is_archived) => Change::Archived { value: *is_archived },
            Edit::Repeat(span) => Change::Repeat { value: parse_repeat(span)? },
            Edit::BlockedBy(other) => self.block(task, other)?,
            Edit::Unblock(other) => self.unblock(fields, other)?,
            Edit::Assign(peer) => self.assign(task, peer)?,
            Edit::Unassign(peer) => {
                let key = resolve::assignee(self.store, peer)?;
                if !fields.assignees.contains(&key) {
                    bail!(Failure::not_found(format!("{peer} is not assigned")));
                }
                Change::Assignee { key, value: false }
            }
            Edit::Label(label) => {
                let name = resolve::field_name_to_set(bare_label(label), &fields.labels);
                Change::Label { name, value: true }
            }
            Edit::Unlabel(label) => {
                let found = resolve::field_name(bare_label(label), "label", &fields.labels)?;
                Change::Label { name: found.ok_or_else(|| no_such("label", label))?, value: false }
            }
            Edit::Output(output) => {
                let (name, value) = split_assignment(output);
                let name = resolve::field_name_to_set(&name, fields.outputs.keys());
                Change::Output { name, value: Some(value) }
            }
            Edit::DropOutput(name) => {
                let found = resolve::field_name(name, "output", fields.outputs.keys())?;
                Change::Output { name: found.ok_or_else(|| no_such("output", name))?, value: None }
            }
            Edit::Input { input, from: None } => {
                let (name, value) = split_assignment(input);
                let name = resolve::field_name_to_set(&name, input_names(fields));
                Change::Input { name, from: None, value: Some(value) }
            }
            Edit::Input { input, from: Some(from) } => input_from(self.store, input.trim(), from)?,
            // Inputs from different tasks may share a name, so this can take several changes.
            Edit::DropInput(name) => return drop_inputs(fields, name),
        };
        Ok(vec![change])
    }

    fn assign(&mut self, task: &Subject<'_>, peer: &str) -> Result<Change> {
        let key = resolve::assignee(self.store, peer)?;
        if !self.invitees.contains(&key) && !can_come_in(self.store, task, key)? {
            if task.id.is_some() {
                bail!(
                    Failure::not_allowed(format!(
                        "{peer} is not in this task, and could not see it"
                    ))
                    .with_hint("invite them first")
                );
            }
            self.invitees.push(key);
            let label = self.store.names()?.label(key);
            self.notes.push(format!("invited {label}, since the task is private"));
        }
        Ok(Change::Assignee { key, value: true })
    }

    fn block(&mut self, task: &Subject<'_>, typed: &str) -> Result<Change> {
        let other = RoomReader::named(self.store, typed)?.task()?;
        if other.is_channel {
            let cause = format!("“{}” is a channel, and is never done", other.fields.title);
            bail!(Failure::invalid(cause));
        }
        if other.fields.repeat.is_some() {
            let title = &other.fields.title;
            self.notes.push(format!("“{title}” repeats, so finishing it will not end the wait"));
        }
        // Nothing can wait yet for a task that is not made.
        if let Some(id) = task.id {
            let graph = match &mut self.dependencies {
                Some(graph) => graph,
                unloaded => unloaded.insert(self.store.possible_dependencies()?),
            };
            if let Some(chain) = graph.chain(other.id, id) {
                bail!(cycle_refusal(self.store, &task.fields.title, &chain)?);
            }
            graph.add(id, other.id);
        }
        Ok(Change::BlockedBy { task: other.id, value: true })
    }

    /// The other task need not be one that this profile can read.
    fn unblock(&self, fields: &TaskFields, typed: &str) -> Result<Change> {
        let is_blocker = |task: RoomId| fields.blocked_by.contains(&task);
        let task = resolve::room_preferring(self.store, typed, |task| is_blocker(task.id))?;
        if !is_blocker(task) {
            bail!(Failure::not_found(format!("“{}” is not blocked by “{typed}”", fields.title)));
        }
        Ok(Change::BlockedBy { task, value: false })
    }
}

/// Whether `person` can read `task`, is invited to it, or will join it by way of a private task
/// above.
fn can_come_in(store: &Store, task: &Subject<'_>, person: AuthorId) -> Result<bool> {
    if task.is_open || person == store.identity().author() {
        return Ok(true);
    }
    let mut to_visit = task.id.map_or(task.parents.to_vec(), |id| vec![id]);
    let mut visited = HashSet::new();
    while let Some(id) = to_visit.pop() {
        if visited.insert(id)
            && let Some(room) = store.room(id)?
            && let Some(membership) = room.membership()
        {
            if membership.members().chain(membership.invitees()).any(|key| key == person) {
                return Ok(true);
            }
            // Someone who has left a task or was removed from it does not come back by themselves.
            if room.logs()?.iter().all(|log| log.author != person) {
                to_visit.extend(store.task(id)?.into_iter().flat_map(|task| task.parents));
            }
        }
    }
    Ok(false)
}

/// `chain` leads from the task that is to be waited for back to the one called `title`.
fn cycle_refusal(store: &Store, title: &str, chain: &[RoomId]) -> Result<Failure> {
    if chain.len() == 1 {
        return Ok(Failure::invalid("a task cannot wait for itself, which would be a cycle"));
    }
    let mut titles = Vec::new();
    for task in chain.iter().take(MAX_CYCLE_NAMED) {
        titles.push(format!("“{:.60}”", store.title(*task)?.unwrap_or_default()));
    }
    let rest = if chain.len() > MAX_CYCLE_NAMED { ", and so on" } else { "" };
    let cause = format!(
        "that would make a cycle: “{title:.60}” would wait for {}{rest}",
        titles.join(", which waits for ")
    );
    Ok(Failure::invalid(cause).with_hint("unblock one of them first"))
}

fn input_from(store: &Store, name: &str, from: &str) -> Result<Change> {
    let source = RoomReader::named(store, from)?.task()?;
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

fn drop_inputs(fields: &TaskFields, typed: &str) -> Result<Vec<Change>> {
    let found = resolve::field_name(typed, "input", input_names(fields))?;
    let name = found.ok_or_else(|| no_such("input", typed))?;
    let mut changes = Vec::new();
    for (input, from) in fields.inputs.keys() {
        if *input == name {
            changes.push(Change::Input { name: name.clone(), from: *from, value: None });
        }
    }
    Ok(changes)
}

fn input_names(fields: &TaskFields) -> BTreeSet<&String> {
    fields.inputs.keys().map(|(name, _)| name).collect()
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
