//! The files that make up a store, and putting a new store in their place.

use std::ffi::OsString;
use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use super::checksums;

#[derive(Clone, Debug)]
pub struct StoreFiles {
    database: PathBuf,
}

impl StoreFiles {
    /// SQLite keeps its other files beside the one that a symlink leads to, so that is followed.
    pub fn at(path: &Path) -> Self {
        Self { database: fs::canonicalize(path).unwrap_or_else(|_| path.to_owned()) }
    }

    pub fn database(&self) -> &Path {
        &self.database
    }

    pub fn folder(&self) -> &Path {
        match self.database.parent() {
            Some(folder) if folder != Path::new("") => folder,
            Some(_) | None => Path::new("."),
        }
    }

    pub fn journal(&self) -> PathBuf {
        self.with_suffix("-wal")
    }

    pub fn end_mark(&self) -> PathBuf {
        self.with_suffix("-end")
    }

    /// Where the store that is to take this one's place is written.
    pub fn replacement(&self) -> PathBuf {
        self.with_suffix("-new")
    }

    /// Empties the replacement, which an interrupted attempt may have left.
    pub fn begin_replacement(&self) -> io::Result<()> {
        for suffix in ["-new", "-new-wal", "-new-shm"] {
            remove_if_present(&self.with_suffix(suffix))?;
        }
        // SQLite would create the file readable by all, and gives its side files the same mode.
        OpenOptions::new().write(true).create_new(true).mode(0o600).open(self.replacement())?;
        Ok(())
    }

    /// Stamps the replacement, which SQLite must have closed, and makes it the store in one step.
    /// What is in the old store's journal is given up.
    pub fn install_replacement(&self) -> io::Result<()> {
        let file = OpenOptions::new().read(true).write(true).open(self.replacement())?;
        checksums::stamp_file(&file)?;
        file.sync_all()?;
        // SQLite would apply the old journal to the new file.
        for path in [self.journal(), self.with_suffix("-shm"), self.end_mark()] {
            remove_if_present(&path)?;
        }
        fs::rename(self.replacement(), &self.database)?;
        File::open(self.folder())?.sync_all()
    }

    /// Copies the database and its journal, as they are, into `folder`, and gives the copies.
    pub fn copy_into(&self, folder: &Path) -> io::Result<Vec<PathBuf>> {
        let mut copies = Vec::new();
        for path in [self.database.clone(), self.journal()] {
            if let Some(name) = path.file_name()
                && path.exists()
            {
                let copy = folder.join(name);
                fs::copy(&path, &copy)?;
                File::open(&copy)?.sync_all()?;
                copies.push(copy);
            }
        }
        File::open(folder)?.sync_all()?;
        Ok(copies)
    }

    fn with_suffix(&self, suffix: &str) -> PathBuf {
        let mut path = OsString::from(&self.database);
        path.push(suffix);
        path.into()
    }
}

fn remove_if_present(path: &Path) -> io::Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        outcome => outcome,
    }
}
