//! A profile in a temporary folder, for the tests that need the store's files.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use tempfile::TempDir;

use crate::store::{Profile, Store};

pub struct StoreOnDisk {
    pub profile: Profile,
    folder: TempDir,
}

impl StoreOnDisk {
    pub fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        Self { profile: Profile::at("bob", Some(folder.path())).unwrap(), folder }
    }

    /// Has the key and the store in `folder`, as a kill at this moment would leave them.
    pub fn copy_of(folder: &Path) -> Self {
        let copy = Self::new();
        for name in ["identity.key", "store.db", "store.db-wal", "store.db-end"] {
            if folder.join(name).exists() {
                fs::write(copy.file(name), fs::read(folder.join(name)).unwrap()).unwrap();
            }
        }
        copy
    }

    pub fn copy(&self) -> Self {
        Self::copy_of(self.folder.path())
    }

    pub fn open(&self) -> Result<Store> {
        self.profile.open_store()
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn bytes(&self) -> Vec<u8> {
        fs::read(self.file("store.db")).unwrap()
    }

    pub fn file_names(&self) -> Vec<String> {
        let files = fs::read_dir(self.folder.path()).unwrap();
        let mut names: Vec<String> =
            files.map(|file| file.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Does what the `sqlite3` shell would.
    pub fn edit_from_outside(&self, sql: &str) {
        rusqlite::Connection::open(self.file("store.db")).unwrap().execute_batch(sql).unwrap();
    }
}
