//! Commands that make, change, move and list tasks.

use anyhow::{Result, anyhow, bail};

use super::service::{Service, check_text};
use super::{now, resolve};
use crate::api::{
    AuthorId, Edit, Failure, Input, Output, Reply, RoomId, Task, TaskStatus, parse_due, today,
};
use crate::entry::{EntryId, Nonce, Refs};
use crate::limits;

use crate::room::{Change, Content, Fields, Origin};
use crate::store::{NewTask, Scope, TaskRow, Writer};

/// A title that is taken from a message has at most this many of its first characters.
const TITLE_CHARS: usize = 80;

impl Service {
    pub(super) fn tasks(&self, scope: Scope<'_>) -> Result<Vec<Task>> {
        let (names, mut tasks) = (self.store.names()?, Vec::new());
        for TaskRow { id, fields, standing, parents, inviter } in self.store.tasks(scope)? {
            let Fields { title, description, status, due, assignees, labels, outputs, inputs } =
                fields;
            tasks.push(Task {
                assignee_names: assignees.iter().map(|key| names.label(*key)).collect(),
                assignees: assignees.into_iter().collect(),
                labels: labels.into_iter().collect(),
                inputs: inputs
                    .into_iter()
                    .map(|((name, from), value)| self.input(name, from, value))
                    .collect::<Result<_>>()?,
                outputs: outputs.into_iter().map(|(name, value)| Output { name, value }).collect(),
                inviter: inviter.map(|inviter| names.label(inviter)),
                id,
                title,
                description,
                status,
                parents,
                due,
                standing,
            });
        }
        Ok(tasks)
    }

    fn input(&self, name: String, from: Option<RoomId>, value: String) -> Result<Input> {
        let maker =
            from.map(|from| self.store.task(from)).transpose()?.flatten().map(|task| task.fields);
        let value =
            maker.as_ref().and_then(|maker| maker.outputs.get(&name)).cloned().unwrap_or(value);
        let is_waiting = from.is_some()
            && value.is_empty()
            && maker.as_ref().is_none_or(|maker| maker.status != TaskStatus::Done);
        let is_stalled = is_waiting
            && maker.as_ref().is_some_and(|maker| {
                maker.status == TaskStatus::Dropped || !maker.outputs.contains_key(&name)
            });
        Ok(Input {
            is_stalled,
            name,
            value,
            from,
            from_title: maker.map(|maker| maker.title),
            is_waiting,
        })
    }

    pub(super) fn task_row(&self, room: &str) -> Result<TaskRow> {
        let task = self.store.task(self.room(room)?.room_id)?;
        task.ok_or_else(|| {
            anyhow!(Failure::new("this room is not a task", "`taskchat task list` shows the tasks"))
        })
    }

    /// `None` for the lobby, under which a task is at the top.
    pub(super) fn parent(&self, room: Option<&str>) -> Result<Option<RoomId>> {
        let room = room.map(|room| self.room(room)).transpose()?.map(|found| found.room_id);
        Ok(room.map(|room| self.store.task(room)).transpose()?.flatten().map(|task| task.id))
    }

    pub(super) fn new_task(
        &mut self,
        token: Option<Nonce>,
        title: &str,
        parent: Option<&str>,
        is_open: Option<bool>,
        from: Option<&str>,
    ) -> Result<Reply> {
        let (mut title, mut origin) = (title.trim().to_owned(), None);
        if let Some(message) = from {
            let resolver = self.room(parent.unwrap_or(RoomId::LOBBY))?;
            let stored = resolver.stored(message)?;
            origin = Some(Origin { room: resolver.room_id, id: stored.key.id });
            if title.is_empty() {
                title = resolver
                    .words(&stored)
                    .trim()
                    .lines()
                    .next()
                    .unwrap_or_default()
                    .chars()
                    .take(TITLE_CHARS)
                    .collect();
            }
        }
        check_title(&title)?;
        let parent = self.parent(parent)?;
        let task = NewTask { title: title.trim(), parents: parent.as_slice(), is_open, origin };
        self.write(token, |writer| Ok(Vec::from_iter(writer.new_task(task)?.hash())))
    }

    pub(super) fn edit_task(
        &mut self,
        token: Option<Nonce>,
        room: &str,
        edits: Vec<Edit>,
    ) -> Result<Reply> {
        let (task, mut changes) = (self.task_row(room)?, Vec::new());
        for edit in edits {
            changes.extend(self.changes_for(&task, edit)?);
        }
        self.write(token, |writer| {
            changes.into_iter().map(|change| set(writer, task.id, change)).collect()
        })
    }

    fn changes_for(&self, task: &TaskRow, edit: Edit) -> Result<Vec<Change>> {
        let peer = |peer: &str| {
            if peer == "me" {
                self.whois(None)
            } else {
                resolve::peer(&self.store, peer.strip_prefix('@').unwrap_or(peer))
            }
        };
        let label = |label: &str| label.trim().trim_start_matches('#').to_owned();
        let named = |text: &str| {
            text.split_once('=').map_or((text.trim().to_owned(), String::new()), |(name, value)| {
                (name.trim().to_owned(), value.trim().to_owned())
            })
        };
        let fields = &task.fields;
        Ok(vec![match edit {
            Edit::Title(title) => Change::Title { value: title.trim().to_owned() },
            Edit::Description(value) => Change::Description { value },
            Edit::Status(value) => Change::Status { value },
            Edit::Due(date) => Change::Due { value: parse_due(&date, today())? },
            Edit::Assign(name) => {
                let key = peer(&name)?;
                let room = self.store.room(task.id)?;
                let membership = room.as_ref().and_then(|room| room.membership());
                if membership.is_some_and(|membership| {
                    !membership.members().chain(membership.invitees()).any(|member| member == key)
                }) {
                    bail!(Failure::new(
                        format!("{name} is not in this task, and could not see it"),
                        "invite them first"
                    ));
                }
                Change::Assignee { key, value: true }
            }
            Edit::Unassign(name) if !fields.assignees.contains(&peer(&name)?) => {
                bail!("{name} is not assigned")
            }
            Edit::Unassign(name) => Change::Assignee { key: peer(&name)?, value: false },
            Edit::Label(name) => Change::Label { name: label(&name), value: true },
            Edit::Unlabel(name) if !fields.labels.contains(&label(&name)) => {
                bail!("the task has no label “{name}”")
            }
            Edit::Unlabel(name) => Change::Label { name: label(&name), value: false },
            Edit::Output(output) => {
                Change::Output { name: named(&output).0, value: Some(named(&output).1) }
            }
            Edit::DropOutput(name) if !fields.outputs.contains_key(&name) => {
                bail!("the task has no output “{name}”")
            }
            Edit::DropOutput(name) => Change::Output { name, value: None },
            Edit::Input { input, from: None } => {
                Change::Input { name: named(&input).0, from: None, value: Some(named(&input).1) }
            }
            Edit::Input { input, from: Some(from) } => {
                let (name, TaskRow { id, fields: maker, .. }) =
                    (input.trim().to_owned(), self.task_row(&from)?);
                if !maker.outputs.contains_key(&name) {
                    let outputs = Vec::from_iter(maker.outputs.into_keys());
                    let hint = if outputs.is_empty() {
                        "give it that output first".to_owned()
                    } else {
                        format!("it has: {}", outputs.join(", "))
                    };
                    bail!(Failure::new(format!("“{}” has no output “{name}”", maker.title), hint));
                }
                Change::Input { name, from: Some(id), value: Some(String::new()) }
            }
            Edit::DropInput(name) => {
                let inputs = fields.inputs.keys().filter(|(input, _)| *input == name);
                let dropped: Vec<Change> = inputs
                    .map(|(_, from)| Change::Input { name: name.clone(), from: *from, value: None })
                    .collect();
                return if dropped.is_empty() {
                    Err(anyhow!("the task has no input “{name}”"))
                } else {
                    Ok(dropped)
                };
            }
        }])
    }

    pub(super) fn move_task(
        &mut self,
        room: &str,
        named: &[String],
        keeps_others: bool,
        is_confirmed: bool,
    ) -> Result<Reply> {
        let (task, names) = (self.task_row(room)?, self.store.names()?);
        let named =
            named.iter().map(|parent| self.parent(Some(parent))).collect::<Result<Vec<_>>>()?;
        self.store.write(now().date, |writer| {
            let mut parents = if keeps_others { writer.parents(task.id)? } else { Vec::new() };
            for parent in named.into_iter().flatten() {
                parents.extend(Some(parent).filter(|parent| !parents.contains(parent)));
            }
            check_parents(&parents)?;
            writer.check_move(task.id, &parents)?;
            let readers: Vec<String> = writer
                .new_readers(task.id, &parents)?
                .into_iter()
                .rev()
                .map(|key| {
                    if key == AuthorId::NOBODY {
                        "whoever has a code".to_owned()
                    } else {
                        names.label(key)
                    }
                })
                .collect();
            if !readers.is_empty() && !is_confirmed {
                let (readers, title) = (readers.join(" and "), &task.fields.title);
                return Ok(Reply::Question(format!(
                    "{readers} could then read all of “{title}”, its history and subtasks too"
                )));
            }
            Ok(Reply::Written(vec![writer.move_task(task.id, &parents)?]))
        })
    }
}

pub fn set(writer: Writer<'_>, room: RoomId, change: Change) -> Result<EntryId> {
    let check_value = |what: &str, value: &str| {
        if value.trim().is_empty() { Ok(()) } else { check_text(what, value, limits::TEXT_BYTES) }
    };
    match &change {
        Change::Title { value } => check_title(value)?,
        Change::Description { value } => check_value("description", value)?,
        Change::Label { name, .. } => check_text("label", name, limits::NAME_BYTES)?,
        Change::Output { name, value } | Change::Input { name, value, .. } => {
            check_text("name", name, limits::TITLE_BYTES)?;
            check_value("value", value.as_deref().unwrap_or_default())?;
        }
        _ => {}
    }
    writer.append(room, &Content::Set(change), &Refs::default())
}

pub fn check_title(title: &str) -> Result<()> {
    check_text("title", title, limits::TITLE_BYTES)?;
    if title.eq_ignore_ascii_case(RoomId::LOBBY) {
        bail!(Failure::new(
            "\"lobby\" is reserved for the room where everyone meets",
            "choose another title"
        ));
    }
    Ok(())
}

pub fn check_parents(parents: &[RoomId]) -> Result<()> {
    if parents.len() > limits::PARENTS {
        bail!("a task has a limit of {} parents", limits::PARENTS);
    }
    Ok(())
}
