//! The ways to open a store's file, and what is checked on the way.
//!
//! None of the checks grows with the store. The pages themselves are checked as they are read.

use std::ffi::c_int;
use std::fs;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use rusqlite::config::DbConfig;
use rusqlite::{Connection, ErrorCode, FileControl, OpenFlags};
use tempfile::NamedTempFile;

use super::checksums::{PAGE_BYTES, TRAILER_BYTES};
use super::files::StoreFiles;
use super::{end_mark, schema, vfs};
use crate::failure::{Failure, FailureKind};

/// How long to wait for another process that has the database locked.
const BUSY_TIMEOUT: Duration = Duration::from_secs(10);
/// A file that is missing is an error, and is not made.
const EXISTING: OpenFlags =
    OpenFlags::SQLITE_OPEN_READ_WRITE.union(OpenFlags::SQLITE_OPEN_NO_MUTEX);
/// For a file that is thrown away if anything goes wrong.
const DISPOSABLE_SETTINGS: &str = "PRAGMA journal_mode = MEMORY; PRAGMA synchronous = OFF";

/// Opens the store for use. Gives `None` if it must first be written anew, because it has an older
/// schema or no checksums. One that is refused, as newer or damaged, is not touched.
pub fn current(files: &StoreFiles) -> Result<Option<Connection>> {
    let marked_end = end_mark::read(files);
    let has_journal = files.journal().exists();
    let opened = checked(files.database()).and_then(|connection| {
        keep_journal(&connection, has_journal)?;
        let version = schema::version(&connection)?;
        Ok((connection, version))
    });
    let (connection, version) = match opened {
        Ok(opened) => opened,
        Err(error) => {
            refuse_if_newer(files, &error)?;
            return if is_not_stamped(&error) { Ok(None) } else { Err(error.into()) };
        }
    };
    if version > schema::VERSION {
        bail!(too_new("", version));
    }
    if version < schema::VERSION {
        return Ok(None);
    }
    // While there is a journal, it may hold a page that is only half copied into the file.
    if !has_journal && !fs::metadata(files.database())?.len().is_multiple_of(PAGE_BYTES as u64) {
        bail!(Failure::damaged_store("its file ends in the middle of a page"));
    }
    if let Some(fault) = end_mark::shortfall(&connection, marked_end)? {
        bail!(Failure::damaged_store(&fault));
    }
    keep_journal(&connection, false)?;
    Ok(Some(connection))
}

/// A connection that checks each page that it reads, and stamps each that it writes.
pub fn checked(path: &Path) -> rusqlite::Result<Connection> {
    let connection = Connection::open_with_flags_and_vfs(path, EXISTING, vfs::name()?)?;
    connection.busy_timeout(BUSY_TIMEOUT)?;
    Ok(connection)
}

/// Like [`checked`], for reading a store that may be damaged. Gives `None` if it has no checksums,
/// or if its list of tables fails them.
pub fn checked_as_it_is(files: &StoreFiles) -> Option<Connection> {
    let connection = checked(files.database()).ok()?;
    keep_journal(&connection, true).ok()?;
    connection.execute_batch("SELECT 1 FROM sqlite_schema WHERE 0").ok()?;
    Some(connection)
}

/// A connection for reading whatever can be read of a store that is old or damaged.
pub fn unchecked(files: &StoreFiles) -> rusqlite::Result<Connection> {
    let has_journal = files.journal().exists();
    let connection = Connection::open_with_flags(files.database(), EXISTING)?;
    connection.busy_timeout(BUSY_TIMEOUT)?;
    keep_journal(&connection, has_journal)?;
    // With a writable schema, SQLite also puts up with a file that is shorter than its header says.
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_WRITABLE_SCHEMA, true)?;
    connection.execute_batch("PRAGMA cell_size_check = ON")?;
    Ok(connection)
}

/// Whether to leave the journal as it is on closing, instead of copying it into the file.
fn keep_journal(connection: &Connection, is_kept: bool) -> rusqlite::Result<()> {
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, is_kept)?;
    Ok(())
}

/// A connection to the empty [`StoreFiles::replacement`], with room for the checksums.
pub fn replacement(files: &StoreFiles) -> Result<Connection> {
    files.begin_replacement()?;
    let connection = Connection::open(files.replacement())?;
    connection.pragma_update(None, "page_size", PAGE_BYTES)?;
    connection
        .file_control(None::<&str>, FileControl::ReserveBytes(&mut (TRAILER_BYTES as c_int)))?;
    connection.execute_batch(DISPOSABLE_SETTINGS)?;
    Ok(connection)
}

/// An empty database that is gone once it is closed. It will hold the profile's texts, and there may
/// be no temporary folder, so its file is beside that of `store`. That file has no name.
pub fn scratch(store: &Connection) -> Result<Connection> {
    let path = store.path().filter(|path| !path.is_empty());
    let Some(folder) = path.and_then(|path| Path::new(path).parent()) else {
        return Ok(Connection::open_in_memory()?);
    };
    let file = NamedTempFile::new_in(folder)
        .with_context(|| format!("cannot make a scratch file in {}", folder.display()))?;
    let connection = Connection::open(file.into_temp_path())?;
    connection.execute_batch(DISPOSABLE_SETTINGS)?;
    Ok(connection)
}

fn is_not_stamped(error: &rusqlite::Error) -> bool {
    error.sqlite_extended_error_code() == Some(vfs::NOT_STAMPED)
}

/// A later version may lay its pages out in a way that this one takes for damage.
fn refuse_if_newer(files: &StoreFiles, error: &rusqlite::Error) -> Result<()> {
    let is_corrupt = error.sqlite_error_code() == Some(ErrorCode::DatabaseCorrupt);
    if (is_corrupt || is_not_stamped(error))
        && let Ok(version) = unchecked(files).and_then(|connection| schema::version(&connection))
        && version > schema::VERSION
    {
        let Failure { cause, .. } = too_new("it is damaged, or ", version);
        let hint = "upgrade taskchat; the store has not been touched. If no newer one has been \
                    used on it, run `taskchat verify --salvage`";
        bail!(Failure::new(FailureKind::Damaged, cause).with_hint(hint));
    }
    Ok(())
}

fn too_new(doubt: &str, version: usize) -> Failure {
    let cause = format!(
        "{doubt}a newer taskchat wrote it (schema version {version}; this one knows up to {})",
        schema::VERSION
    );
    Failure::new(FailureKind::Unsupported, cause)
        .with_hint("upgrade taskchat; the store has not been touched")
}
