//! Snapshots: waiting for what the others have, and writing the two files.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use serde::Serialize;
use serde_json::{Value, json};
use tempfile::NamedTempFile;

use super::{now, pages};
use crate::api::{AuthorId, Cursor, PageQuery, Reply, RoomId, Snapshot};
use crate::room::{KeyRange, Logs, Seq, Tip};
use crate::sanitize;
use crate::store::Store;
use crate::sync::Report;

/// How long the others have to answer.
const ANSWER_TIME: Duration = Duration::from_secs(5);
/// After that, fetching goes on for as long as entries come with no longer pause than this.
const FETCH_PAUSE: Duration = Duration::from_secs(2);
const LOOK_AGAIN: Duration = Duration::from_millis(50);

/// A survey that is under way.
pub struct Gathering {
    deadline: Instant,
    /// The last entry that came, and when.
    progress: (Seq, Instant),
    pub due: Instant,
}

impl Gathering {
    pub fn new(now: Instant) -> Self {
        Self { deadline: now + ANSWER_TIME, progress: (0, now), due: now }
    }

    /// Whether there is nothing more worth waiting for.
    pub fn is_over(&mut self, reports: &[Report], store: &Store, now: Instant) -> Result<bool> {
        if now < self.due {
            return Ok(false);
        }
        self.due = now + LOOK_AGAIN;
        if store.last_seq()? != self.progress.0 {
            self.progress = (store.last_seq()?, now);
        }
        let is_late = now >= self.deadline;
        let has_answers = is_late || reports.iter().all(Report::is_whole);
        Ok(has_answers
            && (has_all(reports, store)? || is_late && now >= self.progress.1 + FETCH_PAUSE))
    }
}

fn has_all(reports: &[Report], store: &Store) -> Result<bool> {
    for tip in reports.iter().filter(|report| report.is_whole()).flat_map(|report| &report.tips) {
        if store.lacks(tip)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Writes both files from one moment of `store`. Each replaces the last only when it is whole.
pub fn write(store: &Store, reports: &[Report], folder: PathBuf) -> Result<Reply> {
    let cannot_write = || format!("cannot write a snapshot in {}", folder.display());
    let write_both = |store: &Store| {
        let is_complete = has_all(reports, store)?;
        let files = [
            (
                "snapshot.json",
                private_file(&folder, |out| write_logs(store, reports, is_complete, out))?,
            ),
            ("history.json", private_file(&folder, |out| write_history(store, out))?),
        ];
        for (name, file) in files {
            file.persist(folder.join(name))?;
        }
        File::open(&folder)?.sync_all()?;
        Ok(is_complete)
    };
    let (is_complete, names) =
        (store.at_one_moment(write_both).with_context(cannot_write)?, store.names()?);
    let labels = |is_whole: bool| {
        let mut labels: Vec<String> = reports
            .iter()
            .filter(|report| report.is_whole() == is_whole)
            .map(|report| names.label(report.key))
            .collect();
        labels.sort();
        labels
    };
    Ok(Reply::Snapshot(Snapshot {
        answered: labels(true),
        silent: labels(false),
        is_complete,
        folder,
    }))
}

fn private_file(
    folder: &Path,
    fill: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<NamedTempFile> {
    let mut out = BufWriter::new(NamedTempFile::new_in(folder)?);
    fill(&mut out)?;
    let file = out.into_inner().map_err(|error| error.into_error())?;
    file.as_file().sync_all()?;
    Ok(file)
}

fn text(value: &impl Serialize) -> Result<String> {
    Ok(sanitize::json(&serde_json::to_string(value)?))
}

/// Writes an item of a list on a line of its own.
fn put_item(out: &mut dyn Write, is_first: &mut bool, json: &str) -> Result<()> {
    Ok(write!(out, "{}\n{json}", if std::mem::take(is_first) { "" } else { "," })?)
}

fn write_logs(
    store: &Store,
    reports: &[Report],
    is_complete: bool,
    out: &mut dyn Write,
) -> Result<()> {
    let names = store.names()?;
    let node = |key: AuthorId, tips: &[Tip]| {
        let mut positions: BTreeMap<RoomId, BTreeMap<AuthorId, u64>> = BTreeMap::new();
        for tip in tips {
            let position = positions.entry(tip.room).or_default().entry(tip.author).or_default();
            *position = tip.position.max(*position);
        }
        json!({ "name": names.name(key), "key": key, "positions": positions })
    };
    let (answered, silent): (Vec<&Report>, Vec<&Report>) =
        reports.iter().partition(|report| report.is_whole());
    let answered: Vec<Value> =
        answered.iter().map(|report| node(report.key, &report.tips)).collect();
    let silent: Vec<Value> = silent
        .iter()
        .map(|report| json!({ "name": names.name(report.key), "key": report.key }))
        .collect();
    let me = node(store.identity().author(), &store.tips(&KeyRange::all())?);
    let (date, [me, answered, silent]) =
        (now().date, [text(&me)?, text(&answered)?, text(&silent)?]);
    write!(
        out,
        "{{\"date\":{date},\"complete\":{is_complete},\n\"me\":{me},\n\"answered\":{answered},\n\"silent\":{silent},\n\"logs\":["
    )?;

    let mut is_first_log = true;
    for (room, author, log) in store.all_logs()? {
        put_item(
            out,
            &mut is_first_log,
            &format!(r#"{{"room":"{room}","author":"{author}","entries":["#),
        )?;
        let mut is_first = true;
        store.each_entry_of_log(log, |json| put_item(out, &mut is_first, &sanitize::json(json)))?;
        write!(out, "]}}")?;
    }
    Ok(writeln!(out, "]}}")?)
}

/// An entry that is not shown is listed too, without its content, so that no ref leads nowhere.
fn write_history(store: &Store, out: &mut dyn Write) -> Result<()> {
    write!(out, r#"{{"rooms":["#)?;
    let mut is_first_room = true;
    for room in store.readable_rooms()? {
        put_item(
            out,
            &mut is_first_room,
            &format!(r#"{{"id":"{room}","title":{},"messages":["#, text(&store.title(room)?)?),
        )?;
        let mut query = PageQuery {
            cursor: Cursor::Start,
            after: PageQuery::MAX_ROWS,
            ..PageQuery::of(room.into())
        };
        let mut is_first = true;
        while let rows @ [.., last] = pages::page(store, &query)?.rows.as_slice() {
            rows.iter().try_for_each(|row| put_item(out, &mut is_first, &text(&row.message)?))?;
            query.cursor = Cursor::After(last.message.id);
        }
        write!(out, r#"],"unshown":["#)?;
        let mut is_first = true;
        store.each_unshown(room, |entry| {
            put_item(
                out,
                &mut is_first,
                &text(&json!({ "id": entry.id(), "head": entry.head, "refs": entry.refs }))?,
            )
        })?;
        write!(out, "]}}")?;
    }
    Ok(writeln!(out, "]}}")?)
}
