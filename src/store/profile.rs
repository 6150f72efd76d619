//! The folder of one identity on one device: its key, its secret, its store and its locks.
//!
//! The key and the secret are files of their own, so that they outlive a store that is damaged or
//! thrown away. The logs can then be fetched from peers again.

use std::fs::{self, DirBuilder, File, OpenOptions, Permissions, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use etcetera::BaseStrategy;
use tempfile::NamedTempFile;

use super::db::StoreFiles;
use super::facade::Store;
use super::maintenance::{self, Audit, Salvage};
use crate::entry::{Identity, Secret, parse_hex, random};
use crate::failure::{Failure, FailureKind};
use crate::limits;
use crate::normalize::compose;
use crate::reading::{self, SizeLimit};

const KEY_FILE: &str = "identity.key";
const SECRET_FILE: &str = "network.secret";
const STORE_FILE: &str = "store.db";
const KEY_LIMIT: SizeLimit = SizeLimit {
    bytes: limits::CODE_BYTES,
    what: "a key or a secret",
    hint: "restore the file from a backup",
};

/// What a lock on a profile is for. The system lifts it when its holder ends, however it ends.
#[derive(Clone, Copy, Debug)]
pub enum Lock {
    /// Being the profile's one node.
    Node,
    /// Writing to the store. A node holds it for life, a subcommand for one request.
    Store,
}

/// A profile's folder, which exists.
#[derive(Clone, Debug)]
pub struct Profile {
    folder: PathBuf,
    first_name: String,
}

impl Profile {
    /// Finds or makes the profile in `folder`, or else the one called `name` in the data folder.
    pub fn at(name: &str, folder: Option<&Path>) -> Result<Self> {
        if name.trim().is_empty() || name.len() > limits::NAME_BYTES {
            let limit = limits::size(limits::NAME_BYTES);
            let cause = format!("a name must not be blank, or over the limit of {limit}");
            bail!(Failure::invalid(cause).with_hint("choose another with -n"));
        }
        let folder = match folder {
            Some(folder) => folder.to_owned(),
            None => default_folder(name)?,
        };
        make_private(&folder)
            .with_context(|| format!("cannot use {} as a profile's folder", folder.display()))?;
        Ok(Self { folder, first_name: name.to_owned() })
    }

    /// The profile that [`Self::at`] would find, if it has been used. Nothing is made.
    pub fn existing(name: &str, folder: Option<&Path>) -> Option<Self> {
        let folder = folder.map(Path::to_owned).or_else(|| default_folder(name).ok())?;
        Some(Self { folder, first_name: name.to_owned() }).filter(|profile| !profile.is_new())
    }

    /// Those that have been used, in the order of their names.
    pub fn all_in_data_folder() -> Result<Vec<Self>> {
        let folder = data_folder()?;
        let entries = match fs::read_dir(&folder) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
            entries => entries.with_context(|| format!("cannot read {}", folder.display()))?,
        };
        let mut profiles = Vec::new();
        for entry in entries {
            let entry = entry?;
            profiles
                .extend(Self::existing(&entry.file_name().to_string_lossy(), Some(&entry.path())));
        }
        profiles.sort_by(|one, other| one.first_name.cmp(&other.first_name));
        Ok(profiles)
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The name that the profile starts with, if it is new.
    pub fn first_name(&self) -> &str {
        &self.first_name
    }

    /// Whether it has yet to get its key.
    pub fn is_new(&self) -> bool {
        !self.folder.join(KEY_FILE).exists()
    }

    /// Takes `lock` until the file is dropped, unless another process has it.
    pub fn try_lock(&self, lock: Lock) -> Result<Option<File>> {
        let path = self.folder.join(match lock {
            Lock::Node => "node.lock",
            Lock::Store => "store.lock",
        });
        let cannot_lock = || format!("cannot lock {}", path.display());
        let file = match OpenOptions::new().append(true).create(true).mode(0o600).open(&path) {
            Ok(file) => file,
            Err(error) if is_read_only(&error) => {
                let cause = format!("the profile {} is read-only ({error})", self.folder.display());
                let hint =
                    "make it writable, or copy it to where it is and name that with --data-dir";
                bail!(Failure::new(FailureKind::Io, cause).with_hint(hint));
            }
            Err(error) => return Err(error).with_context(cannot_lock),
        };
        match file.try_lock() {
            Ok(()) => Ok(Some(file)),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(error)) => Err(error).with_context(cannot_lock),
        }
    }

    /// Makes the key and the store of a new profile, and migrates the store of an old one. So the
    /// caller must hold [`Lock::Store`].
    pub fn open_store(&self) -> Result<Store> {
        Store::open(&self.folder.join(STORE_FILE), self.identity()?)
    }

    /// For reading a store that a node or a request has opened before. It needs no lock.
    pub fn read_store(&self) -> Result<Store> {
        Store::open_existing(&self.folder.join(STORE_FILE), self.identity()?)
    }

    /// Finds out what is wrong with a store that is too damaged for [`Store::audit`].
    pub fn audit_damaged_store(&self, on_entry: impl Fn()) -> Result<Audit> {
        maintenance::audit_damaged(&self.store_files(), &self.identity()?, on_entry)
    }

    /// Replaces the store with all that is sound in it. The caller must hold [`Lock::Store`].
    pub fn salvage_store(&self) -> Result<Salvage> {
        maintenance::salvage(&self.store_files(), &self.identity()?)
    }

    fn store_files(&self) -> StoreFiles {
        StoreFiles::at(&self.folder.join(STORE_FILE))
    }

    /// The network secret, if there is one. If it were in the store, losing that would silently
    /// turn a closed network's node into an open one.
    pub fn secret(&self) -> Result<Option<Secret>> {
        let path = self.folder.join(SECRET_FILE);
        let text =
            read_if_present(&path).with_context(|| format!("cannot read {}", path.display()))?;
        let Some(text) = text else { return Ok(None) };
        match text.parse() {
            Ok(secret) => Ok(Some(secret)),
            Err(Failure { cause, .. }) => {
                let cause = format!("{} is damaged: {cause}", path.display());
                let hint =
                    "remove the file, and give the secret again with `taskchat secret set --merge`";
                bail!(Failure::new(FailureKind::Damaged, cause).with_hint(hint))
            }
        }
    }

    pub fn set_secret(&self, secret: Secret) -> Result<()> {
        self.write_whole(SECRET_FILE, &secret.to_string())
    }

    /// Reads the key, or makes one in a new profile.
    fn identity(&self) -> Result<Identity> {
        let path = self.folder.join(KEY_FILE);
        let text = read_if_present(&path)
            .with_context(|| format!("cannot read the key {}", path.display()))?;
        let seed = match text {
            Some(text) => parse_seed(&text)
                .ok_or_else(|| lost_key(&path, "is damaged: it should be 64 hex digits"))?,
            // A new key would silently make the owner of these logs somebody else.
            None if self.folder.join(STORE_FILE).exists() => bail!(lost_key(&path, "is missing")),
            None => {
                let seed = random();
                self.write_whole(KEY_FILE, &hex::encode(seed))?;
                seed
            }
        };
        Ok(Identity::from_seed(seed))
    }

    /// Puts `line` on the disk as the file `name`, whole or not at all. Only its owner can read it.
    pub fn write_whole(&self, name: &str, line: &str) -> Result<()> {
        let path = self.folder.join(name);
        let write = || -> Result<()> {
            let mut file = NamedTempFile::new_in(&self.folder)?;
            writeln!(file, "{line}")?;
            file.as_file().sync_all()?;
            file.persist(&path)?;
            File::open(&self.folder)?.sync_all()?;
            Ok(())
        };
        write().with_context(|| format!("cannot write {}", path.display()))
    }
}

fn is_read_only(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::ReadOnlyFilesystem | ErrorKind::PermissionDenied)
}

fn read_if_present(path: &Path) -> Result<Option<String>> {
    match reading::regular_file(path, KEY_LIMIT) {
        Ok(bytes) => Ok(Some(reading::lossy_text(&bytes))),
        Err(error) if reading::is_missing(&error) => Ok(None),
        Err(error) => Err(error),
    }
}

/// A key that has been restored with an editor may have capitals or spaces.
fn parse_seed(text: &str) -> Option<[u8; 32]> {
    parse_hex(text.to_ascii_lowercase().trim()).ok()
}

fn lost_key(path: &Path, problem: &str) -> Failure {
    Failure::new(FailureKind::Damaged, format!("the key {} {problem}", path.display()))
        .with_hint("restore it from a backup, or start a new profile with another -n")
}

fn default_folder(name: &str) -> Result<PathBuf> {
    if name.contains(['/', '\0']) || name == "." || name == ".." {
        let cause = format!("the name \"{name}\" cannot be a folder in the data folder");
        let hint = "choose a name without a slash, or give the profile's folder with --data-dir";
        bail!(Failure::invalid(cause).with_hint(hint));
    }
    // However its accents are encoded, one name must not lead to two identities.
    Ok(data_folder()?.join(&*compose(name)))
}

fn data_folder() -> Result<PathBuf> {
    let Ok(folders) = etcetera::choose_base_strategy() else {
        bail!(
            Failure::not_found("there is no home folder")
                .with_hint("give the profile's folder with --data-dir")
        );
    };
    Ok(folders.data_dir().join("taskchat"))
}

/// Makes `folder` with mode 0700. One that already holds other things keeps its mode.
fn make_private(folder: &Path) -> Result<()> {
    if folder.is_file() {
        bail!(Failure::invalid("it is a file"));
    }
    DirBuilder::new().recursive(true).mode(0o700).create(folder)?;
    if fs::read_dir(folder)?.next().is_none() {
        fs::set_permissions(folder, Permissions::from_mode(0o700))?;
    }
    Ok(())
}
