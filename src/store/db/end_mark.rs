//! Noticing that the journal has lost its end.
//!
//! A process that is killed leaves its last commits in the journal. SQLite reads a journal up to the
//! first frame that is not sound, and takes the rest for a commit that was never finished. So damage
//! there would shorten the logs in silence.
//!
//! Each commit that is synced therefore raises the store's *end*, which is the number of its last
//! entry plus a count of the commits that added none. It then notes the end in a small file beside
//! the journal. That file is not synced itself, so it may be behind the store, but a sound store is
//! never behind it. It is removed when the journal is.

use std::fs::{self, File, OpenOptions};
use std::io::Read;
use std::os::unix::fs::{FileExt, OpenOptionsExt};

use anyhow::Result;
use rusqlite::Connection;

use super::files::StoreFiles;
use super::sql::{Sql, column};

/// The number, and then its complement, by which a mark that is itself damaged is ignored.
type Record = [[u8; 8]; 2];

pub struct EndMark {
    files: StoreFiles,
    /// It is opened by the first write, since most processes only read.
    file: Option<File>,
}

impl EndMark {
    pub fn new(files: StoreFiles) -> Self {
        Self { files, file: None }
    }

    /// A failure is ignored: the commit has succeeded, and an older mark is still true.
    pub fn write(&mut self, end: u64) {
        if self.file.is_none() {
            let mut options = OpenOptions::new();
            self.file =
                options.write(true).create(true).mode(0o600).open(self.files.end_mark()).ok();
        }
        if let Some(file) = &self.file {
            let record: Record = [end.to_be_bytes(), (!end).to_be_bytes()];
            _ = file.write_all_at(record.as_flattened(), 0);
        }
    }
}

impl Drop for EndMark {
    fn drop(&mut self) {
        if !self.files.journal().exists() {
            _ = fs::remove_file(self.files.end_mark());
        }
    }
}

/// The end that the store must have reached, or 0 if there is no mark.
pub fn read(files: &StoreFiles) -> u64 {
    let mut record = Record::default();
    let filled = File::open(files.end_mark())
        .and_then(|mut file| file.read_exact(record.as_flattened_mut()));
    let [end, complement] = record.map(u64::from_be_bytes);
    if filled.is_ok() && end == !complement { end } else { 0 }
}

pub fn end_of(db: &Connection) -> Result<u64> {
    let sql = "SELECT other_commits + (SELECT coalesce(max(seq), 0) FROM entries) FROM progress";
    db.one(sql, [], column)
}

/// Gives the end of a transaction that began at `start`, which is then sure to be past it.
pub fn raise(db: &Connection, start: u64) -> Result<u64> {
    let end = end_of(db)?;
    if end > start {
        return Ok(end);
    }
    db.run("UPDATE progress SET other_commits = other_commits + 1", [])?;
    Ok(end + 1)
}

/// Says what is wrong if `db` ends before `mark`. Read the mark first, since another process may be
/// writing.
pub fn shortfall(db: &Connection, mark: u64) -> Result<Option<String>> {
    let is_short = mark > 0 && end_of(db)? < mark;
    Ok(is_short.then(|| "its journal has lost the last writes".to_owned()))
}
