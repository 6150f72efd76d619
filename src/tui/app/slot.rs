//! Each open screen of a profile holds a slot, which gives it a file of its own for its drafts.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use nix::fcntl::OFlag;

const FIRST: u32 = 1;

/// It is held by a lock, and so is free again however its screen ends.
pub struct Slot {
    folder: PathBuf,
    number: u32,
    /// `None` where no lock can be had at all. That must not keep a screen from opening.
    lock: Option<File>,
}

impl Slot {
    pub fn take_lowest_free(folder: &Path) -> Self {
        let mut number = FIRST;
        loop {
            if let Some(slot) = Self::try_take(folder, number) {
                return slot;
            }
            number += 1;
        }
    }

    pub fn try_take_first(folder: &Path) -> Option<Self> {
        Self::try_take(folder, FIRST)
    }

    /// The other slots that have a file, and no screen any more.
    pub fn take_abandoned(&self) -> Vec<Self> {
        let number_in =
            |name: &str| name.strip_prefix("terminal.")?.strip_suffix(".json")?.parse().ok();
        let entries = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let numbers = entries.filter_map(|entry| number_in(entry.file_name().to_str()?));
        let higher = numbers.filter(|number| *number > self.number);
        higher.filter_map(|number| Self::try_take(&self.folder, number)).collect()
    }

    fn try_take(folder: &Path, number: u32) -> Option<Self> {
        let mut options = OpenOptions::new();
        // A pipe in its place then fails, and does not wait for a reader.
        options.append(true).create(true).mode(0o600).custom_flags(OFlag::O_NONBLOCK.bits());
        let lock = options.open(path_of(folder, number, "lock")).ok();
        let is_taken =
            matches!(lock.as_ref().map(File::try_lock), Some(Err(TryLockError::WouldBlock)));
        (!is_taken).then(|| Self { folder: folder.to_owned(), number, lock })
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    pub fn is_first(&self) -> bool {
        self.number == FIRST
    }

    pub fn file(&self) -> PathBuf {
        path_of(&self.folder, self.number, "json")
    }

    pub fn first_file(folder: &Path) -> PathBuf {
        path_of(folder, FIRST, "json")
    }
}

impl Drop for Slot {
    /// Closing is not enough while a child that is being started still has a copy of the file.
    fn drop(&mut self) {
        if let Some(lock) = &self.lock {
            _ = lock.unlock();
        }
    }
}

fn path_of(folder: &Path, number: u32, extension: &str) -> PathBuf {
    let number = if number == FIRST { String::new() } else { format!(".{number}") };
    folder.join(format!("terminal{number}.{extension}"))
}
