//! Noticing that the journal has lost its end.
//!
//! A process that is killed leaves its last commits in the journal. SQLite reads a journal up to the
//! first frame that is not sound, and takes the rest for a commit that was never finished. So damage
//! there would shorten the logs in silence.
//!
//! Each commit that is synced therefore notes its last entry in a small file beside the journal.
//! That file is written after the sync, and is not synced itself. So it may be behind the store, but
//! a sound store is never behind it. It is removed when the journal is.

use std::fs::{self, File, OpenOptions};
use std::io::Read;
use std::os::unix::fs::{FileExt, OpenOptionsExt};

use super::files::StoreFiles;
use crate::room::Seq;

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
    pub fn write(&mut self, last: Seq) {
        if self.file.is_none() {
            let mut options = OpenOptions::new();
            self.file =
                options.write(true).create(true).mode(0o600).open(self.files.end_mark()).ok();
        }
        if let Some(file) = &self.file {
            let record: Record = [last.to_be_bytes(), (!last).to_be_bytes()];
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

/// The last entry that the store must have, or 0 if there is no mark.
pub fn read(files: &StoreFiles) -> Seq {
    let mut record = Record::default();
    let filled = File::open(files.end_mark())
        .and_then(|mut file| file.read_exact(record.as_flattened_mut()));
    let [last, complement] = record.map(Seq::from_be_bytes);
    if filled.is_ok() && last == !complement { last } else { 0 }
}
