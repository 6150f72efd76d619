//! Where the service's files go, and writing and removing them.

use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::symlink;
use std::path::{self, Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result};
use etcetera::BaseStrategy;
use sha2::{Digest, Sha256};

use super::service::Service;
use super::{launchd, systemd};
use crate::api::Failure;
use crate::cli::args::NodeFlags;
use crate::cli::background::launching::{LOG_FILE, daemon_arguments, own_program};
use crate::cli::print;
use crate::cli::profile_choice::ProfileChoice;
use crate::store::Profile;

const HAS_LAUNCHD: bool = cfg!(target_os = "macos");
/// A service gets none of the shell's variables. These decide which files and programs it finds.
const KEPT_VARIABLES: [&str; 3] = ["PATH", "XDG_CONFIG_HOME", "XDG_DATA_HOME"];

struct ServiceFiles {
    definition: PathBuf,
    /// The symbolic link by which systemd knows that a unit is enabled.
    enabling_link: Option<PathBuf>,
}

impl ServiceFiles {
    fn named(name: &str) -> Result<Self> {
        let folders = etcetera::choose_base_strategy().context("there is no home folder")?;
        if HAS_LAUNCHD {
            let definition = folders.home_dir().join(format!("Library/LaunchAgents/{name}.plist"));
            return Ok(Self { definition, enabling_link: None });
        }
        let units = folders.config_dir().join("systemd/user");
        let file = format!("{name}.service");
        let enabling_link = Some(units.join("default.target.wants").join(&file));
        Ok(Self { definition: units.join(file), enabling_link })
    }
}

/// Gives the file that it has written.
pub fn install(profile: &Profile, choice: &ProfileChoice, flags: &NodeFlags) -> Result<PathBuf> {
    let service = describe(profile, choice, flags)?;
    let ServiceFiles { definition, enabling_link } = ServiceFiles::named(&service.name)?;
    let text = if HAS_LAUNCHD { launchd::property_list(&service) } else { systemd::unit(&service) };
    create(&definition, |path| fs::write(path, text))?;
    if let Some(link) = &enabling_link {
        create(link, |path| symlink(&definition, path))?;
        if !Path::new("/run/systemd/system").exists() {
            print::note(
                "systemd is not running here; without it, have your login run `taskchat start`",
            );
        }
    }
    Ok(definition)
}

/// Gives the file that it has removed, if there was one.
pub fn uninstall(profile: &Profile, choice: &ProfileChoice) -> Result<Option<PathBuf>> {
    let files = ServiceFiles::named(&service_name(profile, choice)?)?;
    let cannot_remove = |path: &Path| format!("cannot remove {}", path.display());
    if let Some(link) = &files.enabling_link {
        remove(link).with_context(|| cannot_remove(link))?;
    }
    let was_there = remove(&files.definition).with_context(|| cannot_remove(&files.definition))?;
    Ok(was_there.then_some(files.definition))
}

fn describe(profile: &Profile, choice: &ProfileChoice, flags: &NodeFlags) -> Result<Service> {
    let mut command = vec![as_text(own_program()?.into())?];
    for argument in daemon_arguments(choice)?.into_iter().chain(flags.to_arguments()?) {
        command.push(as_text(argument)?);
    }
    let mut environment = Vec::new();
    for name in KEPT_VARIABLES {
        if let Some(value) = env::var_os(name) {
            environment.push((name, as_text(value)?));
        }
    }
    let log = as_text(path::absolute(profile.folder().join(LOG_FILE))?.into())?;
    Ok(Service { name: service_name(profile, choice)?, command, environment, log })
}

fn as_text(word: OsString) -> Result<String, Failure> {
    word.into_string().map_err(|word| {
        Failure::invalid(format!("{} is not UTF-8, as a service's words must be", word.display()))
    })
}

/// `taskchat-NAME` if that is plain and belongs to no other profile, or else a name from the folder.
fn service_name(profile: &Profile, choice: &ProfileChoice) -> Result<String> {
    let name = profile.first_name();
    let is_plain = name.len() <= 64
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte));
    if is_plain && choice.is_in_data_folder() {
        return Ok(format!("taskchat-{name}"));
    }
    let digest = Sha256::digest(profile.folder().canonicalize()?.as_os_str().as_bytes());
    Ok(format!("taskchat.{}", hex::encode(&digest[..4])))
}

/// Has `make` put a file at `path`, in place of any that is there.
fn create(path: &Path, make: impl FnOnce(&Path) -> io::Result<()>) -> Result<()> {
    let folder = path.parent().unwrap_or(path);
    let created = fs::create_dir_all(folder).and_then(|()| remove(path)).and_then(|_| make(path));
    created.with_context(|| format!("cannot write {}", path.display()))
}

/// Returns whether the file was there.
fn remove(path: &Path) -> io::Result<bool> {
    match fs::remove_file(path) {
        Ok(()) => Ok(true),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(false),
        Err(error) => Err(error),
    }
}
