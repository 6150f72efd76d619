//! Writing a store anew, to migrate it or to salvage it.
//!
//! The old file is only read. Its entries are verified and admitted into a new file, the tables that
//! cannot be derived are copied, and the new file then takes its place in one step. So an attempt
//! that is interrupted changes nothing, and old damage never ends up under a fresh checksum.
//!
//! A migration gives up at the first fault. A salvage leaves out what is damaged, says what that
//! was, and keeps the old files in a folder of their own.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use rusqlite::Connection;

use super::audit::integrity_faults;
use super::replay::{Replayed, replay};
use super::{carve, creation, local_tables};
use crate::entry::{EntryId, Identity, Verified};
use crate::failure::{Failure, FailureKind};
use crate::store::db::sql::{Sql, column};
use crate::store::db::{Database, StoreFiles, connect, end_mark, schema};
use crate::store::local::pending_work;
use crate::store::log::lookup;
use crate::store::projection;

const WAITING_FILE: &str = "waiting.jsonl";

/// What a salvage has done.
#[derive(Debug, Default)]
pub struct Salvage {
    /// How many entries the new store has.
    pub kept: u64,
    /// Whether any entry is, or may be, damaged or missing.
    pub has_lost_entries: bool,
    /// How many entries are sound and are not in the new store. Either they ref one that is lost, or
    /// they were found only among the file's bytes.
    pub waiting: u64,
    /// The tables that could not be read, other than the logs and the derived ones.
    pub lost_tables: Vec<String>,
    /// Where the old files are.
    pub folder: PathBuf,
}

impl Salvage {
    /// The file that has the waiting entries, in the form of an export.
    pub fn waiting_file(&self) -> PathBuf {
        self.folder.join(WAITING_FILE)
    }
}

/// Brings a store that has an older schema, or no checksums, to this version.
pub fn migrate(files: &StoreFiles, identity: &Identity) -> Result<()> {
    let source = connect::unchecked(files)?;
    let version = schema::version(&source)?;
    if version == 0 {
        bail!(Failure::damaged_store("its file is empty, or is not a store"));
    }
    let lost_tables =
        write_replacement(files, identity, &source, version, |outcome| match outcome {
            Replayed::Sound => Ok(()),
            Replayed::Waiting { fault, .. } | Replayed::Damaged { fault } => {
                Err(Failure::damaged_store(&fault).into())
            }
        })?;
    if let Some(table) = lost_tables.first() {
        _ = fs::remove_file(files.replacement());
        bail!(Failure::damaged_store(&format!("its table {table} cannot be read")));
    }

    // The journal is removed before the files are swapped, so the old file must be whole without it.
    let is_busy: bool = source.one("PRAGMA wal_checkpoint(TRUNCATE)", [], column)?;
    if is_busy {
        let cause = "it must be converted, and another program is reading it";
        bail!(Failure::new(FailureKind::Busy, cause).with_hint("close that program"));
    }
    drop(source);
    Ok(files.install_replacement()?)
}

pub fn salvage(files: &StoreFiles, identity: &Identity) -> Result<Salvage> {
    // What a newer version has written is not damage, and must not be thrown away as such.
    if let Err(error) = connect::current(files)
        && error.downcast_ref().is_some_and(|it: &Failure| it.kind == FailureKind::Unsupported)
    {
        return Err(error);
    }
    let KeptCopy { folder, copies } = keep_copy(files)?;
    let mut salvage = Salvage { folder, ..Salvage::default() };
    let mut waiting = WaitingEntries::create(&salvage.waiting_file())?;

    let source = connect::unchecked(files)?;
    let version = match schema::version(&source) {
        Ok(version @ 1..=schema::VERSION) => version,
        Ok(_) | Err(_) => schema::VERSION,
    };
    let mut has_lost_entries = false;
    salvage.lost_tables = write_replacement(files, identity, &source, version, |outcome| {
        has_lost_entries |= !matches!(outcome, Replayed::Sound);
        match outcome {
            Replayed::Waiting { entry, .. } => waiting.add(entry),
            Replayed::Sound | Replayed::Damaged { .. } => Ok(()),
        }
    })?;
    drop(source);
    files.install_replacement()?;

    let store = Database::new(connect::checked(files.database())?, identity.clone())?;
    let tables = store.tables();
    if has_lost_entries {
        for path in copies {
            carve::each_entry(&path, |entry| match lookup::seq_of(tables, entry.id())? {
                Some(_) => Ok(()),
                None => waiting.add(entry),
            })?;
        }
    }
    salvage.has_lost_entries = has_lost_entries;
    salvage.waiting = waiting.finish()?;
    salvage.kept = tables.db.one("SELECT count(*) FROM entries", [], column)?;
    Ok(salvage)
}

/// The file of the sound entries that the new store does not have.
struct WaitingEntries {
    file: BufWriter<File>,
    ids: HashSet<EntryId>,
}

impl WaitingEntries {
    fn create(path: &Path) -> Result<Self> {
        Ok(Self { file: BufWriter::new(File::create(path)?), ids: HashSet::new() })
    }

    fn add(&mut self, entry: &Verified) -> Result<()> {
        if self.ids.insert(entry.id()) {
            writeln!(self.file, "{}", entry.json())?;
        }
        Ok(())
    }

    /// Gives their number.
    fn finish(self) -> Result<u64> {
        self.file.into_inner()?.sync_all()?;
        Ok(self.ids.len() as u64)
    }
}

struct KeptCopy {
    folder: PathBuf,
    copies: Vec<PathBuf>,
}

/// Copies the store's files into a new folder beside them.
fn keep_copy(files: &StoreFiles) -> Result<KeptCopy> {
    let prefix = format!("damaged-{}-", jiff::Timestamp::now().strftime("%F"));
    let keep = || -> Result<KeptCopy> {
        let folder = tempfile::Builder::new().prefix(&prefix).tempdir_in(files.folder())?;
        let copies = files.copy_into(folder.path())?;
        Ok(KeptCopy { folder: folder.keep(), copies })
    };
    keep().with_context(|| format!("cannot keep a copy in {}", files.folder().display()))
}

/// Writes all that `source`, which has the schema `version`, still holds. Gives the names of the
/// tables that are lost. If it fails, it leaves no file behind.
fn write_replacement(
    files: &StoreFiles,
    identity: &Identity,
    source: &Connection,
    version: usize,
    mut report: impl FnMut(Replayed<'_>) -> Result<()>,
) -> Result<Vec<String>> {
    let mut write = || {
        let target = Database::new(connect::replacement(files)?, identity.clone())?;
        let tables = target.tables();
        let transaction = target.begin_uncommitted()?;
        for step in &schema::MIGRATIONS[..version] {
            tables.db.execute_batch(step)?;
        }
        // These rows have no signatures, so only the checksums can vouch for them.
        let checked = connect::checked_as_it_is(files);
        let lost_tables = local_tables::copy(checked.as_ref().unwrap_or(source), tables.db)?;
        schema::migrate_from(tables.db, version)?;

        let lost_end = end_mark::shortfall(source, end_mark::read(files))
            .unwrap_or_else(|error| Some(error.to_string()));
        let mut is_whole = true;
        let mut report = |outcome: Replayed<'_>| {
            is_whole &= matches!(outcome, Replayed::Sound);
            report(outcome)
        };
        for fault in integrity_faults(source, "entries").into_iter().chain(lost_end) {
            report(Replayed::Damaged { fault })?;
        }
        replay(source, tables, &mut report)?;
        local_tables::forget_lost_entries(tables.db)?;
        projection::project_all(tables)?;
        if !is_whole {
            // What is lost may be this work, and doing it again would fork the log. Each room is
            // queued anew when its entries come back.
            pending_work::clear(tables)?;
        }
        transaction.commit()?;
        creation::close_replacement(target)?;
        Ok(lost_tables)
    };
    write().inspect_err(|_| _ = fs::remove_file(files.replacement()))
}
