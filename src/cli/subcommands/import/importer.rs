//! The two passes of an import: all records as they come, and then those that had to wait.

use anyhow::{Context, Result};

use super::report::Report;
use super::waiting::WaitingEntries;
use crate::api::{Command, Fate};
use crate::cli::subcommands::entry_batch::EntryBatch;
use crate::formats::Record;
use crate::limits;
use crate::server::Client;

const CANNOT_SET_ASIDE: &str = "cannot set aside the entries that wait for their refs";

/// An entry as it stands in the file.
struct FileEntry {
    line: usize,
    text: Vec<u8>,
}

pub struct Importer<'a> {
    client: &'a Client,
    batch: EntryBatch<FileEntry>,
    /// `None` in the second pass, when there is nothing more to wait for.
    waiting: Option<WaitingEntries>,
    report: Report,
}

impl<'a> Importer<'a> {
    pub fn new(client: &'a Client) -> Self {
        Self {
            client,
            batch: EntryBatch::new(),
            waiting: Some(WaitingEntries::new(client.folder())),
            report: Report::default(),
        }
    }

    pub fn report(&self) -> &Report {
        &self.report
    }

    pub fn add(&mut self, Record { line, text }: Record) -> Result<()> {
        let Some(text) = text else {
            let written = limits::size(limits::RECORD_BYTES);
            let canonical = limits::size(limits::ENTRY_BYTES);
            let reason = format!(
                "it is over the limit of {written} for an entry in a file, \
                 or {canonical} without spacing and escapes"
            );
            self.report.refuse(line, reason);
            return Ok(());
        };
        if let Err(reason) = self.batch.add(&text, FileEntry { line, text: text.clone() }) {
            self.report.refuse(line, reason);
        }
        if self.batch.is_full() {
            self.send_batch()?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Report> {
        self.send_batch()?;
        if let Some(waiting) = self.waiting.take() {
            let mut sorted = waiting.into_sorted().context(CANNOT_SET_ASIDE)?;
            while let Some(record) = sorted.next_record().context(CANNOT_SET_ASIDE)? {
                self.add(record)?;
            }
        }
        self.send_batch()?;
        // An empty batch tells the node that the import is over.
        self.client.execute(Command::Import { entries: Vec::new() })?;
        Ok(self.report)
    }

    fn send_batch(&mut self) -> Result<()> {
        for (FileEntry { line, text }, fate) in self.batch.send(self.client)? {
            self.report.has_entries |= !matches!(fate, Fate::Refused(_));
            match fate {
                Fate::New(_) => self.report.new += 1,
                Fate::Known(_) => self.report.known += 1,
                Fate::Refused(reason) => self.report.refuse(line, reason),
                Fate::Waiting { id, lacks } => match &mut self.waiting {
                    Some(waiting) if waiting.is_full() => {
                        let reason = format!(
                            "it comes before its refs, and the limit of {} such entries is reached",
                            limits::IMPORT_WAITING
                        );
                        self.report.refuse(line, reason);
                    }
                    Some(waiting) => waiting.add(id, line, &text).context(CANNOT_SET_ASIDE)?,
                    None => {
                        self.report.refuse(line, format!("it refs {lacks:.16}, which is missing"))
                    }
                },
            }
        }
        Ok(())
    }
}
