//! Making the tasks of a file, all of them or none.
//!
//! With no node running that is one transaction. A node would be deaf for that long, so it has a
//! worker write them into a [`Draft`], and then stages that.

use std::collections::HashMap;

use anyhow::{Context, Result, bail};

use super::checks::{check_message, check_parents, check_title};
use super::task_changes::{check_change, write_change};
use super::tasks;
use super::write::write_ids;
use crate::api::{Command, Failure, ImportNote, ImportReport, Reply, RoomId, TaskImport};
use crate::entry::{EntryId, Nonce, Refs};
use crate::formats::{self, ImportPlan, TaskDraft};
use crate::room::{Change, Content};
use crate::server::clock;
use crate::store::{Draft, NewTask, Store, Writer};

/// Either of the two commands that import tasks.
pub struct ImportRequest {
    import: TaskImport,
    token: Option<Nonce>,
    /// The older command is answered with the ids alone.
    wants_notes: bool,
}

impl ImportRequest {
    pub fn of(command: Command, token: Option<Nonce>) -> Result<Self> {
        if let Command::ImportTasks { file, parent, open } = command {
            let import = TaskImport { parent, open, ..TaskImport::of(file) };
            return Ok(Self { import, token, wants_notes: false });
        }
        let Command::ImportTaskFile(import) = command else {
            bail!(Failure::invalid("the command imports no tasks"));
        };
        Ok(Self { import, token, wants_notes: true })
    }

    /// A fault on the file's last line is found before the first task is made.
    fn read_plan(&self) -> Result<ImportPlan> {
        let plan = formats::read(&self.import)?;
        for draft in &plan.drafts {
            check_draft(draft).with_context(|| at_line(draft))?;
        }
        Ok(plan)
    }

    fn parent(&self, store: &Store) -> Result<Option<RoomId>> {
        Ok(tasks::resolve_parent(store, self.import.parent.as_deref())?.map(|task| task.id))
    }

    pub fn write_at_once(self, store: &mut Store) -> Result<Reply> {
        let plan = self.read_plan()?;
        let top = self.parent(store)?;
        let tasks = write_ids(store, self.token, |writer| {
            write_plan(writer, &plan, top, self.import.open, || Ok(()))
        })?;
        Ok(reply(tasks, self.wants_notes.then_some(plan.notes)))
    }

    /// Changes nothing in `store`. `check` is called between the steps, and its error ends them.
    pub fn prepare(self, store: &Store, check: impl Fn() -> Result<()>) -> Result<PreparedImport> {
        let plan = self.read_plan()?;
        let (top, mut draft) = store.in_read_transaction(|store| {
            let top = self.parent(store)?;
            Ok((top, store.begin_draft(top, &check)?))
        })?;
        let tasks = draft.write(clock::date(), |writer| {
            write_plan(writer, &plan, top, self.import.open, check)
        })?;
        let notes = self.wants_notes.then_some(plan.notes);
        Ok(PreparedImport { draft, token: self.token, tasks, notes })
    }
}

pub struct PreparedImport {
    draft: Draft,
    token: Option<Nonce>,
    tasks: Vec<EntryId>,
    notes: Option<Vec<ImportNote>>,
}

impl PreparedImport {
    /// Makes the import final. The reply is for when all that is staged has been admitted.
    pub fn stage(self, store: &mut Store) -> Result<Reply> {
        Ok(reply(store.stage(&self.draft, self.token, self.tasks)?, self.notes))
    }
}

fn reply(tasks: Vec<EntryId>, notes: Option<Vec<ImportNote>>) -> Reply {
    match notes {
        Some(notes) => Reply::Imported(ImportReport { tasks, notes }),
        None => Reply::Written(tasks),
    }
}

fn at_line(draft: &TaskDraft) -> String {
    format!("line {}", draft.line)
}

fn check_draft(draft: &TaskDraft) -> Result<(), Failure> {
    check_title(&draft.title)?;
    for change in &draft.changes {
        check_change(change)?;
    }
    for message in &draft.messages {
        check_message(&message.text)?;
    }
    Ok(())
}

/// Gives the ids of the new tasks, in the order of the file. Those at its top go under `top`.
fn write_plan(
    mut writer: Writer<'_>,
    ImportPlan { drafts, parents_first, .. }: &ImportPlan,
    top: Option<RoomId>,
    is_open: Option<bool>,
    check: impl Fn() -> Result<()>,
) -> Result<Vec<EntryId>> {
    // All rooms are made before any is filled, since an input may name a later task.
    let mut rooms = HashMap::new();
    for &index in parents_first {
        check()?;
        let draft = &drafts[index];
        let mut parents: Vec<RoomId> = draft.parents.iter().map(|parent| rooms[parent]).collect();
        if parents.is_empty() {
            parents.extend(top);
        }
        // Siblings are listed by date, and several are made within one millisecond.
        writer = writer.a_moment_later();
        let room =
            create_room(writer, &draft.title, &parents, is_open).with_context(|| at_line(draft))?;
        rooms.insert(index, room);
    }
    for (index, draft) in drafts.iter().enumerate() {
        check()?;
        fill_room(writer, draft, rooms[&index], &rooms).with_context(|| at_line(draft))?;
    }
    Ok((0..drafts.len()).filter_map(|index| rooms[&index].entry_id()).collect())
}

fn create_room(
    writer: Writer<'_>,
    title: &str,
    parents: &[RoomId],
    is_open: Option<bool>,
) -> Result<RoomId> {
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
    for blocker in &draft.blockers {
        write_change(writer, room, Change::BlockedBy { task: rooms[blocker], value: true })?;
    }
    let mut ids = Vec::new();
    for message in &draft.messages {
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
