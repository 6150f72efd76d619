//! Commands that bring trees of tasks in from files, and out into them.

use std::collections::HashMap;
use std::fs::OpenOptions;
use std::io::{self, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use anyhow::{Context, Result, bail};
use jiff::tz::TimeZone;

use super::checks::{check_message, check_parents, check_title};
use super::room_reader::RoomReader;
use super::task_edits::write_change;
use super::write::write_entries;
use super::{pages, tasks};
use crate::api::{Failure, ImportReport, Reply, RoomId, TaskImport, TaskTree};
use crate::entry::{Nonce, Refs};
use crate::formats::{self, ImportPlan, TaskDraft};
use crate::room::{Change, Content};
use crate::store::{NewTask, Scope, Store, Writer};

/// Exports the tree of `room`, or for the lobby all tasks, into `file` or else into the reply.
pub fn export(
    store: &Store,
    room: &str,
    with_discussion: bool,
    file: Option<&Path>,
) -> Result<Reply> {
    let reader = RoomReader::named(store, room)?;
    let root = match reader.id() {
        RoomId::Lobby => None,
        RoomId::Hash(_) => Some(tasks::require_task(store, &reader)?.id),
    };
    let mut tasks = tasks::list(store, Scope::All)?;
    tasks.retain(|task| task.is_joined() || Some(task.id) == root);
    let discussion = |room| {
        let mut rows = Vec::new();
        if with_discussion {
            pages::each_row(store, room, |row| {
                rows.push(row);
                Ok(())
            })?;
        }
        Ok(rows)
    };
    let text = formats::export(&TaskTree::new(tasks), root, &TimeZone::system(), discussion)?;
    let Some(path) = file else { return Ok(Reply::Text(text)) };
    write_new_file(path, &text).with_context(|| format!("cannot write {}", path.display()))?;
    Ok(Reply::Done)
}

/// It never replaces a file, and only its owner can read it.
fn write_new_file(path: &Path, text: &str) -> io::Result<()> {
    let mut file = OpenOptions::new().write(true).create_new(true).mode(0o600).open(path)?;
    file.write_all(text.as_bytes())
}

/// Makes all the tasks in the file or none.
pub fn import(store: &mut Store, token: Option<Nonce>, import: TaskImport) -> Result<ImportReport> {
    let ImportPlan { drafts, parents_first, notes } = formats::read(&import)?;
    let top = tasks::resolve_parent(store, import.parent.as_deref())?;
    let at_line = |draft: &TaskDraft| format!("line {}", draft.line);
    let written = write_entries(store, token, |mut writer| {
        // All rooms are made before any is filled, since an input may name a later task.
        let mut rooms = HashMap::new();
        for index in parents_first {
            let draft = &drafts[index];
            let mut parents: Vec<RoomId> =
                draft.parents.iter().map(|parent| rooms[parent]).collect();
            if parents.is_empty() {
                parents.extend(top);
            }
            // Siblings are listed by date, and several are made within one millisecond.
            writer = writer.a_moment_later();
            let room = create_room(writer, &draft.title, &parents, import.open)
                .with_context(|| at_line(draft))?;
            rooms.insert(index, room);
        }
        for (index, draft) in drafts.iter().enumerate() {
            fill_room(writer, draft, rooms[&index], &rooms).with_context(|| at_line(draft))?;
        }
        Ok((0..drafts.len()).filter_map(|index| rooms[&index].entry_id()).collect())
    })?;
    let Reply::Written(tasks) = written else { bail!(Failure::unexpected_reply()) };
    Ok(ImportReport { tasks, notes })
}

fn create_room(
    writer: Writer<'_>,
    title: &str,
    parents: &[RoomId],
    is_open: Option<bool>,
) -> Result<RoomId> {
    check_title(title)?;
    check_parents(parents)?;
    writer.new_task(NewTask { title, parents, is_open, origin: None })
}

/// Writes the fields and messages of `draft` in its `room`.
fn fill_room(
    writer: Writer<'_>,
    draft: &TaskDraft,
    room: RoomId,
    rooms: &HashMap<usize, RoomId>,
) -> Result<()> {
    for change in &draft.changes {
        write_change(writer, room, change.clone())?;
    }
    for input in &draft.inputs {
        let from = Some(rooms[&input.from]);
        let change = Change::Input { name: input.name.clone(), from, value: Some(String::new()) };
        write_change(writer, room, change)?;
    }
    let mut ids = Vec::new();
    for message in &draft.messages {
        check_message(&message.text)?;
        let mut refs = Refs::default();
        for earlier in &message.refs {
            refs.add(&earlier.name, ids[earlier.target]);
        }
        let content =
            Content::Text { text: message.text.clone(), imported: message.imported.clone() };
        ids.push(writer.append(room, &content, &refs)?);
    }
    Ok(())
}
