//! The folder of one identity on one device: its key, its secret, its store and its locks.

use std::fs::{self, DirBuilder, File, OpenOptions, Permissions, TryLockError};
use std::io::{ErrorKind, Write};
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use etcetera::BaseStrategy;
use tempfile::NamedTempFile;
use unicode_normalization::UnicodeNormalization;

use super::Store;
use crate::entry::{Identity, Secret, parse_hex, random};
use crate::failure::Failure;
use crate::limits;

const KEY_FILE: &str = "identity.key";
const SECRET_FILE: &str = "network.secret";
const STORE_FILE: &str = "store.db";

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
    /// The name that the profile starts with, if it is new.
    pub first_name: String,
}

impl Profile {
    /// Finds or makes the profile in `folder`, or else the one called `name` in the data folder.
    pub fn at(name: &str, folder: Option<&Path>) -> Result<Self> {
        if name.trim().is_empty() || name.len() > limits::NAME_BYTES {
            let limit = limits::size(limits::NAME_BYTES);
            bail!(Failure::new(
                format!("a name must not be blank, or over the limit of {limit}"),
                "choose another with -n"
            ));
        }
        let folder = folder.map_or_else(|| default_folder(name), |folder| Ok(folder.to_owned()))?;
        make_private(&folder)
            .with_context(|| format!("cannot use {} as a profile's folder", folder.display()))?;
        Ok(Self { folder, first_name: name.to_owned() })
    }

    pub fn folder(&self) -> &Path {
        &self.folder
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
        let file = OpenOptions::new().append(true).create(true).mode(0o600).open(&path).map_err(
            |error| match error.kind() {
                ErrorKind::ReadOnlyFilesystem | ErrorKind::PermissionDenied => {
                    anyhow!(Failure::new(
                        format!("the profile {} is read-only ({error})", self.folder.display()),
                        "make it writable, or copy it to where it is and name that with --data-dir"
                    ))
                }
                _ => anyhow!(error).context(cannot_lock()),
            },
        )?;
        match file.try_lock() {
            Ok(()) => Ok(Some(file)),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(error)) => Err(error).with_context(cannot_lock),
        }
    }

    /// If the profile may be new, the caller holds [`Lock::Store`].
    pub fn open_store(&self) -> Result<Store> {
        Store::open(&self.folder.join(STORE_FILE), self.identity()?)
    }

    /// The network secret, if there is one. It is not in the store, whose loss would open the node.
    pub fn secret(&self) -> Result<Option<Secret>> {
        let path = self.folder.join(SECRET_FILE);
        let hint = "remove the file, and give the secret again with `taskchat secret set --merge`";
        match fs::read(&path) {
            Ok(bytes) => String::from_utf8_lossy(&bytes).parse().map(Some).map_err(
                |Failure { cause, .. }| {
                    Failure::new(format!("{} is damaged: {cause}", path.display()), hint).into()
                },
            ),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            Err(error) => bail!("cannot read {}: {error}", path.display()),
        }
    }

    pub fn set_secret(&self, secret: Secret) -> Result<()> {
        self.write_whole(SECRET_FILE, &secret.to_string())
    }

    /// Reads the key, or makes one in a new profile.
    fn identity(&self) -> Result<Identity> {
        let path = self.folder.join(KEY_FILE);
        let lost = |cause: &str| {
            let hint = "restore it from a backup, or start a new profile with another -n";
            Failure::new(format!("the key {} {cause}", path.display()), hint)
        };
        let seed = match fs::read(&path) {
            Ok(bytes) => {
                let digits = String::from_utf8_lossy(&bytes).to_ascii_lowercase();
                parse_hex(digits.trim_start_matches('\u{feff}').trim())
                    .map_err(|_| lost("is damaged: it should be 64 hex digits in plain ASCII"))?
            }
            Err(error) if error.kind() != ErrorKind::NotFound => {
                bail!("cannot read the key {}: {error}", path.display())
            }
            // A new key would silently make the owner of these logs somebody else.
            Err(_) if self.folder.join(STORE_FILE).exists() => bail!(lost("is missing")),
            Err(_) => {
                let seed = random();
                self.write_whole(KEY_FILE, &hex::encode(seed))?;
                seed
            }
        };
        Ok(Identity::from_seed(seed))
    }

    /// Puts `line` on the disk as the file `name`, for the user's eyes only, whole or not at all.
    fn write_whole(&self, name: &str, line: &str) -> Result<()> {
        let path = self.folder.join(name);
        let write = || -> Result<()> {
            let mut file = NamedTempFile::new_in(&self.folder)?;
            writeln!(file, "{line}")?;
            file.as_file().sync_all()?;
            file.persist(&path)?;
            Ok(File::open(&self.folder)?.sync_all()?)
        };
        write().with_context(|| format!("cannot write {}", path.display()))
    }
}

fn default_folder(name: &str) -> Result<PathBuf> {
    if name.contains(['/', '\0']) || name == "." || name == ".." {
        bail!(Failure::new(
            format!("the name \"{name}\" cannot be a folder in the data folder"),
            "choose a name without a slash, or give the profile's folder with --data-dir",
        ));
    }
    let folders = etcetera::choose_base_strategy().map_err(|_| {
        Failure::new("there is no home folder", "give the profile's folder with --data-dir")
    })?;
    // However its accents are encoded, one name must not lead to two identities.
    Ok(folders.data_dir().join("taskchat").join(name.nfc().collect::<String>()))
}

/// Makes `folder` with mode 0700. One that already holds other things keeps its mode.
fn make_private(folder: &Path) -> Result<()> {
    if folder.is_file() {
        bail!("it is a file");
    }
    DirBuilder::new().recursive(true).mode(0o700).create(folder)?;
    if fs::read_dir(folder)?.next().is_none() {
        fs::set_permissions(folder, Permissions::from_mode(0o700))?;
    }
    Ok(())
}
