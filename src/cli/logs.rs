//! The subcommands about all the logs at once: `export`, `import` and `verify`.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;

use anyhow::{Context, Result, bail};
use serde_json::Value;

use super::records::each_record;
use super::send::decoded;
use super::{print, progress};
use crate::api::{Command, EntryId, Failure, Fate, Reply};
use crate::entry::json;
use crate::room::Logs;
use crate::server::Client;
use crate::{limits, sanitize};

/// Faults past this many are only counted.
const FAULTS_LISTED: usize = 20;
/// A request ends at either of these, so that a running node is soon free for others.
const BATCH_ENTRIES: usize = 512;
const BATCH_BYTES: usize = 4 * limits::LINE_BYTES;

pub fn export(client: &Client) -> Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    client.open_store()?.in_read_transaction(|store| {
        let bar = progress::bar("exporting", store.last_seq()?);
        store.each_entry(|json| {
            bar.inc(1);
            writeln!(out, "{}", sanitize::json(json)).context("cannot write to standard output")
        })
    })?;
    out.flush().context("cannot write to standard output")
}

/// An entry from the file, its size there and its line.
type Offer = (Value, usize, usize);

#[derive(Default)]
struct Import {
    queue: Vec<Offer>,
    /// By the entry that they lack, with their own ids.
    waiting: HashMap<EntryId, Vec<(EntryId, Offer)>>,
    new: u64,
    known: u64,
    refusals: Vec<(usize, String)>,
}

impl Import {
    fn batch_length(&self) -> usize {
        let before = self
            .queue
            .iter()
            .scan(0, |bytes, (_, size, _)| Some(std::mem::replace(bytes, *bytes + size)));
        before.take(BATCH_ENTRIES).take_while(|bytes| *bytes < BATCH_BYTES).count()
    }

    /// Offers what is queued, but for a last batch that is not full unless it `is_the_end`.
    fn offer(&mut self, client: &Client, is_the_end: bool) -> Result<()> {
        while self.batch_length() < self.queue.len() || is_the_end && !self.queue.is_empty() {
            let offers: Vec<Offer> = self.queue.drain(..self.batch_length()).collect();
            let entries = offers.iter().map(|(entry, ..)| entry.clone()).collect();
            let Reply::Fates(fates) = client.execute(Command::Import { entries })? else {
                bail!(Failure::unexpected_reply())
            };
            let mut arrived = Vec::new();
            for (offer, fate) in offers.into_iter().zip(fates) {
                self.new += u64::from(matches!(fate, Fate::New(_)));
                self.known += u64::from(matches!(fate, Fate::Known(_)));
                match fate {
                    Fate::New(id) | Fate::Known(id) => arrived.push(id),
                    Fate::Waiting { id, lacks } => {
                        self.waiting.entry(lacks).or_default().push((id, offer))
                    }
                    Fate::Refused(why) => self.refusals.push((offer.2, why)),
                }
            }
            // Those that wait for these follow them, and so on, or a file in reverse would take a
            // request for each entry.
            while let Some(id) = arrived.pop() {
                for (id, offer) in self.waiting.remove(&id).unwrap_or_default() {
                    arrived.push(id);
                    self.queue.push(offer);
                }
            }
        }
        Ok(())
    }
}

pub fn import(client: &Client, path: &Path) -> Result<()> {
    let cannot_read = || format!("cannot read {}", path.display());
    let (input, bar): (Box<dyn Read>, _) = if path == "-" {
        (Box::new(io::stdin()), progress::spinner("importing"))
    } else {
        let file = File::open(path).with_context(cannot_read)?;
        let size = file.metadata()?.len();
        (Box::new(file), progress::bar("importing", size))
    };
    let mut import = Import::default();
    let read = each_record(decoded(bar.wrap_read(input)), |line, record| {
        match json::parse(record, limits::LINE_DEPTH) {
            Ok(_) if record.trim_ascii().len() > limits::LINE_BYTES && !record.contains(&b'\n') => {
                import.refusals.push((
                    line,
                    format!("it is over the limit of {}", limits::size(limits::ENTRY_BYTES)),
                ));
            }
            Ok(entry) => import.queue.push((entry, record.len(), line)),
            Err(error) => import
                .refusals
                .push((line, format!("it is not an entry in JSON ({:.100})", error.to_string()))),
        }
        if import.queue.len() > BATCH_ENTRIES || record.len() > limits::TEXT_BYTES {
            import.offer(client, false)
        } else {
            Ok(())
        }
    });
    read.map_err(
        |error| if error.is::<io::Error>() { error.context(cannot_read()) } else { error },
    )?;
    import.offer(client, true)?;
    client.execute(Command::Import { entries: Vec::new() })?;
    drop(bar);

    let Import { waiting, new, known, mut refusals, .. } = import;
    if new + known == 0 && refusals.is_empty() && waiting.is_empty() {
        bail!("{} has no entries", path.display());
    }
    for (lacks, waiters) in waiting {
        refusals.extend(
            waiters
                .into_iter()
                .map(|(_, (.., line))| (line, format!("it refs {lacks:.16}, which is missing"))),
        );
    }
    refusals.sort();
    refusals
        .iter()
        .take(FAULTS_LISTED)
        .for_each(|(line, why)| print::aside(&format!("line {line}: {why}")));
    print::line(&format!("{new} new, {known} known, {} refused", refusals.len()))?;
    if !refusals.is_empty() {
        bail!(Failure::new(
            "some entries were refused",
            "the others are kept, and the import can be repeated"
        ));
    }
    Ok(())
}

pub fn verify(client: &Client, wants_rebuild: bool) -> Result<()> {
    let mut store = client.open_store()?;
    let bar = progress::bar("checking", store.last_seq()?);
    let audit = store.audit(|| bar.inc(1))?;
    drop(bar);
    audit
        .log_faults
        .iter()
        .chain(&audit.index_faults)
        .take(FAULTS_LISTED)
        .for_each(|fault| print::aside(fault));
    if !audit.log_faults.is_empty() {
        bail!(Failure::new(
            format!(
                "the logs are damaged (faults: {}, entries: {})",
                audit.log_faults.len(),
                audit.entries
            ),
            "stop the node and move the store.db files out of the profile; peers will send the \
             logs again",
        ));
    }
    if wants_rebuild {
        let _spinner = progress::spinner("rebuilding");
        client.execute(Command::Rebuild)?;
    } else if !audit.index_faults.is_empty() {
        bail!(Failure::new(
            "the logs are sound, but the indexes are not",
            "run `taskchat verify --rebuild`"
        ));
    }
    let indexes = if wants_rebuild { "are rebuilt" } else { "match" };
    let entries = if audit.entries == 1 { "entry is" } else { "entries are" };
    print::line(&format!("ok: {} {entries} sound, and the indexes {indexes}", audit.entries))
}
