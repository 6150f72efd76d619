//! Writing a tree of tasks out as a checklist.

use std::fs::OpenOptions;
use std::io::{self, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use anyhow::{Context, Result};
use jiff::tz::TimeZone;

use super::room_reader::RoomReader;
use super::{pages, tasks};
use crate::api::{Reply, RoomId, TaskTree};
use crate::formats;
use crate::store::{Scope, Store};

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
