//! Commands that make, show and move tasks. Changes to their fields are in `task_edits`.

use anyhow::{Result, bail};

use super::checks::{check_parents, check_title};
use super::room_reader::RoomReader;
use super::task_changes::{Editor, Subject, write_change};
use super::task_list;
use super::write::write_ids;
use crate::api::{AuthorId, EditReport, Failure, Reply, RoomId, Standing, Task, TaskPlan};
use crate::entry::Nonce;
use crate::room::{Names, Origin, TaskFields};
use crate::server::clock;
use crate::store::{NewTask, Scope, Store, TaskRow};

/// A title that is taken from a message has at most this many of its first characters.
const TITLE_CHARS: usize = 80;

/// A list of the one task that has `typed` in its title.
pub fn show(store: &Store, typed: &str) -> Result<Vec<Task>> {
    let task = RoomReader::by_part(store, typed)?.task()?;
    task_list::list(store, Scope::Only(&[task.id]))
}

/// Gives `None` for a room that is no task, under which a task is at the top.
pub fn resolve_parent(store: &Store, typed: Option<&str>) -> Result<Option<TaskRow>> {
    let Some(typed) = typed else { return Ok(None) };
    let room = RoomReader::named(store, typed)?.id();
    Ok(store.task(room)?.filter(|task| !task.is_channel))
}

pub fn create(store: &mut Store, token: Option<Nonce>, plan: TaskPlan) -> Result<EditReport> {
    let TaskPlan { title, parent, open, from, channel, edits } = plan;
    let mut title = title.trim().to_owned();
    if channel {
        if parent.is_some() || from.is_some() {
            bail!(Failure::invalid("a channel is under no task, and is made from no message"));
        }
        title = title.trim_start_matches('#').to_owned();
    }
    let mut origin = None;
    if let Some(message) = from {
        let reader = RoomReader::named(store, parent.as_deref().unwrap_or(RoomId::LOBBY))?;
        let stored = reader.resolve_entry(&message)?;
        origin = Some(Origin { room: reader.id(), id: stored.key.id });
        if title.is_empty() {
            title = title_from(&reader.words(&stored));
        }
    }
    check_title(&title)?;
    let title = title.trim();
    let parent = resolve_parent(store, parent.as_deref())?;
    let is_open =
        open.unwrap_or(parent.as_ref().is_some_and(|task| task.standing == Standing::Open));
    let parents = Vec::from_iter(parent.map(|task| task.id));

    let mut editor = Editor::new(store);
    let fields = TaskFields::titled(title.to_owned());
    let subject = Subject { id: None, fields, parents: &parents, is_open, is_channel: channel };
    let changes = editor.changes_for(subject, &edits)?;
    let Editor { invitees, notes, .. } = editor;
    let written = write_ids(store, token, |writer| {
        let room = if channel {
            writer.new_channel(title, is_open)?
        } else {
            writer.new_task(NewTask { title, parents: &parents, is_open: open, origin })?
        };
        for invitee in invitees {
            writer.invite(room, invitee)?;
        }
        for change in changes {
            write_change(writer, room, change)?;
        }
        Ok(room.entry_id().into_iter().collect())
    })?;
    Ok(EditReport { written, notes })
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
    let task = RoomReader::named(store, &request.room)?.task()?;
    if task.is_channel {
        bail!(Failure::invalid("a channel stands apart from the tasks, and cannot be moved"));
    }
    let names = store.names()?;
    let mut named = Vec::new();
    for parent in &request.parents {
        match store.task(RoomReader::named(store, parent)?.id())? {
            Some(room) if room.is_channel => {
                bail!(Failure::invalid("a channel cannot have subtasks"))
            }
            room => named.extend(room.map(|task| task.id)),
        }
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
