//! Commands that bring trees of tasks in from files, and out into them.

use std::collections::HashMap;
use std::fs::{self, OpenOptions};
use std::io::Write;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use anyhow::{Context, Result, bail};
use jiff::tz::TimeZone;

use super::pages;
use super::service::{Service, check_text};
use super::tasks::{check_parents, check_title, set};
use crate::api::{Cursor, Forest, PageQuery, Reply, RoomId, Row, TaskFile};
use crate::entry::{Nonce, Refs};
use crate::formats::{self, Draft};
use crate::limits;
use crate::room::{Change, Content};
use crate::store::{NewTask, Scope, Writer};

impl Service {
    pub(super) fn export_tasks(
        &self,
        room: &str,
        has_discussion: bool,
        file: Option<&Path>,
    ) -> Result<Reply> {
        let root = if self.room(room)?.room_id == RoomId::Lobby {
            None
        } else {
            Some(self.task_row(room)?.id)
        };
        let mut tasks = self.tasks(Scope::All)?;
        tasks.retain(|task| task.is_joined() || Some(task.id) == root);
        let discussion = |room| if has_discussion { self.all_rows(room) } else { Ok(Vec::new()) };
        let text = formats::export(&Forest::new(tasks), root, &TimeZone::system(), discussion)?;
        let Some(path) = file else { return Ok(Reply::Text(text)) };
        let file = OpenOptions::new().write(true).create_new(true).mode(0o600).open(path);
        file.and_then(|mut file| file.write_all(text.as_bytes()))
            .with_context(|| format!("cannot write {}", path.display()))?;
        Ok(Reply::Done)
    }

    fn all_rows(&self, room: RoomId) -> Result<Vec<Row>> {
        let mut rows: Vec<Row> = Vec::new();
        loop {
            let cursor = rows.last().map_or(Cursor::Start, |last| Cursor::After(last.message.id));
            let page = pages::page(
                &self.store,
                &PageQuery { cursor, after: PageQuery::MAX_ROWS, ..PageQuery::of(room.into()) },
            )?;
            rows.extend(page.rows);
            if !page.has_newer {
                return Ok(rows);
            }
        }
    }

    pub(super) fn import_tasks(
        &mut self,
        token: Option<Nonce>,
        file: TaskFile,
        parent: Option<&str>,
        is_open: Option<bool>,
    ) -> Result<Reply> {
        let ((drafts, order), top) = (formats::read(&load(file)?)?, self.parent(parent)?);
        let at_line = |draft: &Draft| format!("line {}", draft.line);
        self.write(token, |mut writer| {
            let mut rooms = HashMap::new();
            for index in order {
                let draft = &drafts[index];
                let parents: Vec<RoomId> = draft
                    .parents
                    .iter()
                    .map(|parent| rooms[parent])
                    .chain(top.filter(|_| draft.parents.is_empty()))
                    .collect();
                // Siblings are listed by date, and a whole file takes less than a millisecond each.
                writer = writer.a_moment_later();
                let task =
                    NewTask { title: &draft.title, parents: &parents, is_open, origin: None };
                let made = check_title(&draft.title)
                    .and_then(|()| check_parents(&parents))
                    .and_then(|()| writer.new_task(task));
                rooms.insert(index, made.with_context(|| at_line(draft))?);
            }
            for (index, draft) in drafts.iter().enumerate() {
                fill(writer, draft, rooms[&index], &rooms).with_context(|| at_line(draft))?;
            }
            Ok((0..drafts.len()).filter_map(|index| rooms[&index].hash()).collect())
        })
    }
}

/// Writes the fields and messages of `draft` in its `room`.
fn fill(
    writer: Writer<'_>,
    draft: &Draft,
    room: RoomId,
    rooms: &HashMap<usize, RoomId>,
) -> Result<()> {
    let input = |(name, maker): &(String, usize)| Change::Input {
        name: name.clone(),
        from: Some(rooms[maker]),
        value: Some(String::new()),
    };
    for change in draft.changes.iter().cloned().chain(draft.inputs.iter().map(input)) {
        set(writer, room, change)?;
    }
    let mut ids = Vec::new();
    for message in &draft.messages {
        let mut refs = Refs::default();
        message.refs.iter().for_each(|(name, earlier)| refs.add(name, ids[*earlier]));
        check_text("message", &message.text, limits::TEXT_BYTES)?;
        ids.push(writer.append(
            room,
            &Content::Text { text: message.text.clone(), imported: message.imported.clone() },
            &refs,
        )?);
    }
    Ok(())
}

fn load(file: TaskFile) -> Result<TaskFile> {
    let TaskFile::Path(path) = file else { return Ok(file) };
    // A pipe or a device could hold the node up for ever.
    if path.exists() && !path.is_file() {
        bail!("{} is not a regular file", path.display());
    }
    let bytes = fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?;
    let text = formats::decode_unicode(&bytes).with_context(|| path.display().to_string())?;
    Ok(TaskFile::detect(text))
}
