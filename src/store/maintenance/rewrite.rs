//! Writing a store anew, to migrate it or to salvage it.
//!
//! The old file is only read. Its entries are verified and admitted into a new file, the tables that
//! cannot be derived are copied, and the new file then takes its place in one step. So an attempt
//! that is interrupted changes nothing, and old damage never ends up under a fresh checksum.
//!
//! A migration gives up at the first fault. A salvage leaves out what is damaged, says what that
//! was, and keeps the old files in a folder of their own.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use rusqlite::Connection;

use super::audit::integrity_faults;
use super::replay::{Replayed, replay};
use super::{creation, local_tables};
use crate::entry::Identity;
use crate::failure::{Failure, FailureKind};
use crate::store::db::sql::{Sql, column};
use crate::store::db::{Database, StoreFiles, connect, end_mark, schema};
use crate::store::projection;

const WAITING_FILE: &str = "waiting.jsonl";

/// What a salvage has done.
#[derive(Debug, Default)]
pub struct Salvage {
    /// How many entries the new store has.
    pub kept: u64,
    /// Whether any entry is, or may be, damaged or missing.
    pub has_lost_entries: bool,
    /// How many entries are sound, and cannot be admitted without one that is lost.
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
    let mut salvage = Salvage { folder: keep_copy(files)?, ..Salvage::default() };
    let mut waiting = BufWriter::new(File::create(salvage.waiting_file())?);

    let source = connect::unchecked(files)?;
    let version = match schema::version(&source) {
        Ok(version @ 1..=schema::VERSION) => version,
        Ok(_) | Err(_) => schema::VERSION,
    };
    let lost_tables = write_replacement(files, identity, &source, version, |outcome| {
        match outcome {
            Replayed::Sound => {}
            Replayed::Waiting { entry, .. } => {
                salvage.waiting += 1;
                salvage.has_lost_entries = true;
                writeln!(waiting, "{}", entry.json())?;
            }
            Replayed::Damaged { .. } => salvage.has_lost_entries = true,
        }
        Ok(())
    })?;
    salvage.lost_tables = lost_tables;
    waiting.into_inner()?.sync_all()?;
    drop(source);
    files.install_replacement()?;

    let count = "SELECT count(*) FROM entries";
    salvage.kept = connect::checked(files.database())?.one(count, [], column)?;
    Ok(salvage)
}

/// Copies the store's files into a new folder beside them, and gives that folder.
fn keep_copy(files: &StoreFiles) -> Result<PathBuf> {
    let prefix = format!("damaged-{}-", jiff::Timestamp::now().strftime("%F"));
    let keep = || -> Result<PathBuf> {
        let folder = tempfile::Builder::new().prefix(&prefix).tempdir_in(files.folder())?;
        files.copy_into(folder.path())?;
        Ok(folder.keep())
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

        let lost_end = connect::lost_end(source, end_mark::read(files))
            .unwrap_or_else(|error| Some(error.to_string()));
        for fault in integrity_faults(source, "entries").into_iter().chain(lost_end) {
            report(Replayed::Damaged { fault })?;
        }
        replay(source, tables, &mut report)?;
        local_tables::forget_lost_entries(tables.db)?;
        projection::project_all(tables)?;
        transaction.commit()?;
        creation::close_replacement(target)?;
        Ok(lost_tables)
    };
    write().inspect_err(|_| _ = fs::remove_file(files.replacement()))
}
