//! `taskchat import`: taking in a file of signed entries, in any order and of any size.
//!
//! The file is read as a stream, and its entries go to the node in batches. The node keeps an entry
//! only if it has all that the entry refs, and otherwise names one that it lacks. Such an entry
//! waits here, and is queued again once the missing one has been kept. Whatever still waits at the
//! end of the file is refused.
//!
//! A refused entry spoils no other, and an entry that is there already is only counted. An import
//! can therefore be repeated.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, Result, bail};
use indicatif::ProgressBar;
use serde_json::Value;

use crate::api::{Command, EntryId, Failure, Fate, Reply};
use crate::cli::{input, print, progress};
use crate::entry::json;
use crate::server::Client;
use crate::{formats, limits};

/// Refusals past this many are only counted.
const REFUSALS_LISTED: usize = 20;
/// A batch ends at either of these, so that a running node is soon free for others.
const BATCH_ENTRIES: usize = 512;
const BATCH_BYTES: usize = 4 * limits::LINE_BYTES;

pub fn run(client: &Client, path: &Path) -> Result<()> {
    let cannot_read = || format!("cannot read {}", path.display());
    let source: Box<dyn Read>;
    let bar: ProgressBar;
    if path == "-" {
        source = Box::new(io::stdin());
        bar = progress::spinner("importing");
    } else {
        let file = File::open(path).with_context(cannot_read)?;
        bar = progress::bar("importing", file.metadata()?.len());
        source = Box::new(file);
    }

    let mut importer = Importer::new(client);
    let input = input::decoded(bar.wrap_read(source));
    match formats::split_records(input, |line, record| importer.add_record(line, record)) {
        Ok(()) => {}
        Err(error) if error.is::<io::Error>() => return Err(error.context(cannot_read())),
        Err(error) => return Err(error),
    }
    let report = importer.finish()?;
    drop(bar);
    print_report(report, path)
}

fn print_report(report: ImportReport, path: &Path) -> Result<()> {
    let ImportReport { new, known, mut refused } = report;
    if new + known == 0 && refused.is_empty() {
        bail!(Failure::invalid(format!("{} has no entries", path.display())));
    }
    refused.sort();
    for RefusedLine { line, reason } in refused.iter().take(REFUSALS_LISTED) {
        print::to_stderr(&format!("line {line}: {reason}"));
    }
    print::line(&format!("{new} new, {known} known, {} refused", refused.len()))?;
    if !refused.is_empty() {
        let hint = "the others are kept, and the import can be repeated";
        bail!(Failure::invalid("some entries were refused").with_hint(hint));
    }
    Ok(())
}

#[derive(Default)]
struct ImportReport {
    new: u64,
    known: u64,
    refused: Vec<RefusedLine>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct RefusedLine {
    line: usize,
    reason: String,
}

/// An entry as it stands in the file. Only the node checks it.
struct FileEntry {
    json: Value,
    bytes: usize,
    line: usize,
}

/// An entry that the node has checked, and cannot keep yet.
struct DeferredEntry {
    id: EntryId,
    entry: FileEntry,
}

struct Importer<'a> {
    client: &'a Client,
    queue: Vec<FileEntry>,
    /// Each list is under the id of the entry that it waits for.
    deferred: HashMap<EntryId, Vec<DeferredEntry>>,
    report: ImportReport,
}

impl<'a> Importer<'a> {
    fn new(client: &'a Client) -> Self {
        Self {
            client,
            queue: Vec::new(),
            deferred: HashMap::new(),
            report: ImportReport::default(),
        }
    }

    fn add_record(&mut self, line: usize, record: &[u8]) -> Result<()> {
        match parse_record(record) {
            Ok(json) => self.queue.push(FileEntry { json, bytes: record.len(), line }),
            Err(reason) => self.refuse(line, reason),
        }
        // Measuring a batch walks the queue, so it is not done after every small record.
        if self.queue.len() > BATCH_ENTRIES || record.len() > limits::TEXT_BYTES {
            while self.batch_length() < self.queue.len() {
                self.send_batch()?;
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Result<ImportReport> {
        while !self.queue.is_empty() {
            self.send_batch()?;
        }
        // An empty batch tells the node that the import is over.
        self.client.execute(Command::Import { entries: Vec::new() })?;
        for (missing, waiting) in self.deferred {
            for DeferredEntry { entry, .. } in waiting {
                let reason = format!("it refs {missing:.16}, which is missing");
                self.report.refused.push(RefusedLine { line: entry.line, reason });
            }
        }
        Ok(self.report)
    }

    /// How many entries from the front of the queue make the next batch.
    fn batch_length(&self) -> usize {
        let mut bytes = 0;
        for (count, entry) in self.queue.iter().enumerate() {
            if count == BATCH_ENTRIES || bytes >= BATCH_BYTES {
                return count;
            }
            bytes += entry.bytes;
        }
        self.queue.len()
    }

    fn send_batch(&mut self) -> Result<()> {
        let batch: Vec<FileEntry> = self.queue.drain(..self.batch_length()).collect();
        let entries = batch.iter().map(|entry| entry.json.clone()).collect();
        let reply = self.client.execute(Command::Import { entries })?;
        let Reply::Fates(fates) = reply else { bail!(Failure::unexpected_reply()) };

        let mut kept = Vec::new();
        for (entry, fate) in batch.into_iter().zip(fates) {
            match fate {
                Fate::New(id) => {
                    self.report.new += 1;
                    kept.push(id);
                }
                Fate::Known(id) => {
                    self.report.known += 1;
                    kept.push(id);
                }
                Fate::Waiting { id, lacks } => {
                    self.deferred.entry(lacks).or_default().push(DeferredEntry { id, entry });
                }
                Fate::Refused(reason) => self.refuse(entry.line, reason),
            }
        }
        self.requeue_waiting_for(kept);
        Ok(())
    }

    /// Queues the entries that wait for `ids`, then those that wait for these, and so on. Otherwise
    /// a file in reverse order would take a request for each entry.
    fn requeue_waiting_for(&mut self, mut ids: Vec<EntryId>) {
        while let Some(id) = ids.pop() {
            for deferred in self.deferred.remove(&id).unwrap_or_default() {
                ids.push(deferred.id);
                self.queue.push(deferred.entry);
            }
        }
    }

    fn refuse(&mut self, line: usize, reason: String) {
        self.report.refused.push(RefusedLine { line, reason });
    }
}

/// Gives the JSON in `record`, or the reason why it cannot be an entry.
fn parse_record(record: &[u8]) -> Result<Value, String> {
    let entry = json::parse(record, limits::LINE_DEPTH)
        .map_err(|error| format!("it is not an entry in JSON ({:.100})", error.to_string()))?;
    // A record that is spread over lines may owe its size to the indentation.
    if record.trim_ascii().len() > limits::LINE_BYTES && !record.contains(&b'\n') {
        return Err(format!("it is over the limit of {}", limits::size(limits::ENTRY_BYTES)));
    }
    Ok(entry)
}
