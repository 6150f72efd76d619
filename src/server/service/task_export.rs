//! Writing a tree of tasks out as a checklist.

use std::fs::OpenOptions;
use std::io::{self, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use anyhow::{Context, Result, bail};
use jiff::tz::TimeZone;

use super::room_reader::RoomReader;
use super::{pages, task_list};
use crate::api::{Failure, Reply, RoomId, TaskTree};
use crate::formats;
use crate::store::{Scope, Store};

/// Exports the tree of `room`, or for the lobby all tasks, into `file` or else into the reply.
pub fn export(
    store: &Store,
    room: &str,
    with_discussion: bool,
    file: Option<&Path>,
) -> Result<Reply> {
    let reader = RoomReader::by_part(store, room)?;
    let root = match reader.id() {
        RoomId::Lobby => None,
        RoomId::Hash(_) => match reader.task()? {
            task if task.is_channel => bail!(Failure::invalid("a channel has no tasks to export")),
            task => Some(task.id),
        },
    };
    let mut tasks = task_list::list(store, Scope::All)?;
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
