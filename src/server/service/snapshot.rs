//! Writing a snapshot's two files: `snapshot.json` with the signed logs, and `history.json` with
//! the rooms as they are shown.
//!
//! A store may be far larger than memory, so the JSON is written piece by piece.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufWriter, IntoInnerError, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde::Serialize;
use serde_json::{Value, json};
use tempfile::NamedTempFile;

use super::pages;
use crate::api::{AuthorId, Reply, RoomId, Snapshot};
use crate::room::{KeyRange, Logs, Names, Tip};
use crate::sanitize;
use crate::server::clock;
use crate::store::{LogRow, Store};
use crate::sync::TipReport;

/// Whether the store has everything of each node that has answered.
pub fn holds_all_tips(store: &Store, reports: &[TipReport]) -> Result<bool> {
    for report in reports.iter().filter(|report| report.is_whole()) {
        for tip in &report.tips {
            if store.lacks(tip)? {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

/// Writes both files from one moment of `store`. Each replaces the last only when it is whole.
pub fn write(store: &Store, reports: &[TipReport], folder: PathBuf) -> Result<Reply> {
    let is_complete = store
        .in_read_transaction(|store| write_files(store, reports, &folder))
        .with_context(|| format!("cannot write a snapshot in {}", folder.display()))?;

    let names = store.names()?;
    let mut answered = Vec::new();
    let mut silent = Vec::new();
    for report in reports {
        let labels = if report.is_whole() { &mut answered } else { &mut silent };
        labels.push(names.label(report.key));
    }
    answered.sort();
    silent.sort();
    Ok(Reply::Snapshot(Snapshot { folder, answered, silent, is_complete }))
}

/// Returns whether the snapshot is complete.
fn write_files(store: &Store, reports: &[TipReport], folder: &Path) -> Result<bool> {
    let is_complete = holds_all_tips(store, reports)?;
    let logs = private_file(folder, |out| write_logs(store, reports, is_complete, out))?;
    let history = private_file(folder, |out| write_history(store, out))?;
    logs.persist(folder.join("snapshot.json"))?;
    history.persist(folder.join("history.json"))?;
    File::open(folder)?.sync_all()?;
    Ok(is_complete)
}

/// A temporary file that only its owner can read, filled and on the disk.
fn private_file(
    folder: &Path,
    fill: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<NamedTempFile> {
    let mut out = BufWriter::new(NamedTempFile::new_in(folder)?);
    fill(&mut out)?;
    let file = out.into_inner().map_err(IntoInnerError::into_error)?;
    file.as_file().sync_all()?;
    Ok(file)
}

fn write_logs(
    store: &Store,
    reports: &[TipReport],
    is_complete: bool,
    out: &mut dyn Write,
) -> Result<()> {
    let names = store.names()?;
    let me = describe_node(&names, store.identity().author(), &store.tips(&KeyRange::all())?);
    let mut answered = Vec::new();
    let mut silent = Vec::new();
    for report in reports {
        if report.is_whole() {
            answered.push(describe_node(&names, report.key, &report.tips));
        } else {
            silent.push(json!({ "name": names.name(report.key), "key": report.key }));
        }
    }
    writeln!(out, r#"{{"date":{},"complete":{is_complete},"#, clock::date())?;
    writeln!(out, r#""me":{},"#, to_json(&me)?)?;
    writeln!(out, r#""answered":{},"#, to_json(&answered)?)?;
    writeln!(out, r#""silent":{},"#, to_json(&silent)?)?;
    write!(out, r#""logs":["#)?;

    let mut logs = JsonList::default();
    for log in store.all_logs()? {
        let LogRow { room, author, .. } = log;
        logs.begin_item(out, &format!(r#"{{"room":"{room}","author":"{author}","entries":["#))?;
        let mut entries = JsonList::default();
        store.each_entry_of_log(&log, |json| entries.begin_item(out, &sanitize::json(json)))?;
        write!(out, "]}}")?;
    }
    Ok(writeln!(out, "]}}")?)
}

/// Who a node is, and how far each of its logs goes.
fn describe_node(names: &Names, key: AuthorId, tips: &[Tip]) -> Value {
    let mut positions: BTreeMap<RoomId, BTreeMap<AuthorId, u64>> = BTreeMap::new();
    for tip in tips {
        let position = positions.entry(tip.room).or_default().entry(tip.author).or_default();
        *position = tip.position.max(*position);
    }
    json!({ "name": names.name(key), "key": key, "positions": positions })
}

fn write_history(store: &Store, out: &mut dyn Write) -> Result<()> {
    write!(out, r#"{{"rooms":["#)?;
    let mut rooms = JsonList::default();
    for room in store.readable_rooms()? {
        let title = to_json(&store.title(room)?)?;
        rooms.begin_item(out, &format!(r#"{{"id":"{room}","title":{title},"messages":["#))?;
        let mut messages = JsonList::default();
        pages::each_row(store, room, |row| messages.begin_item(out, &to_json(&row.message)?))?;

        // An entry that is not shown is listed without its content, so that no ref leads nowhere.
        write!(out, r#"],"unshown":["#)?;
        let mut unshown = JsonList::default();
        store.each_unshown(room, |entry| {
            let outline = json!({ "id": entry.id(), "head": entry.head, "refs": entry.refs });
            unshown.begin_item(out, &to_json(&outline)?)
        })?;
        write!(out, "]}}")?;
    }
    Ok(writeln!(out, "]}}")?)
}

/// Puts the commas and line breaks between the items of a list.
#[derive(Default)]
struct JsonList {
    has_items: bool,
}

impl JsonList {
    /// Writes `json`, which is an item or the start of one, on a new line.
    fn begin_item(&mut self, out: &mut dyn Write, json: &str) -> Result<()> {
        let separator = if self.has_items { "," } else { "" };
        self.has_items = true;
        Ok(write!(out, "{separator}\n{json}")?)
    }
}

/// JSON that is safe to print on a terminal.
fn to_json(value: &impl Serialize) -> Result<String> {
    Ok(sanitize::json(&serde_json::to_string(value)?))
}
