//! Which profile the flags, the configuration and the environment choose.

use std::env;
use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::{Result, bail};
use nix::unistd::{User, getuid};

use super::args::{path_flag, value_flag};
use crate::api::Failure;
use crate::normalize::{compose, normalize};
use crate::store::Profile;

/// The name of a profile. Nothing is checked or made on the disk before [`Self::resolve`].
pub struct ProfileChoice {
    name: String,
    is_named_by_flag: bool,
    data_dir: Option<PathBuf>,
    config: Option<PathBuf>,
    is_configured: bool,
}

impl ProfileChoice {
    /// `name`, `data_dir` and `config` are the flags. `configured_name` is from the configuration.
    pub fn new(
        name: Option<String>,
        data_dir: Option<PathBuf>,
        config: Option<PathBuf>,
        configured_name: Option<&str>,
    ) -> Self {
        // Names are compared as their folders are: case and accents count, their encoding does not.
        let has_configured_name =
            name.is_none() || name.as_deref().map(compose) == configured_name.map(compose);
        Self {
            is_configured: has_configured_name && data_dir.is_none(),
            is_named_by_flag: name.is_some(),
            name: name.or_else(|| configured_name.map(str::to_owned)).unwrap_or_else(login_name),
            data_dir,
            config,
        }
    }

    /// Whether this is the profile that the configuration describes: the one that no flags choose.
    pub fn is_configured(&self) -> bool {
        self.is_configured
    }

    /// The flags by which another process gets the same profile and the same configuration.
    pub fn to_arguments(&self) -> Result<Vec<OsString>> {
        let mut arguments = Vec::new();
        if self.is_named_by_flag {
            arguments.push(value_flag("name", &self.name));
        }
        if let Some(folder) = &self.data_dir {
            arguments.push(path_flag("data-dir", folder)?);
        }
        if let Some(file) = &self.config {
            if !file.is_file() && !file.ends_with("dev/null") {
                let cause =
                    format!("a node in the background cannot read {} again", file.display());
                bail!(Failure::invalid(cause).with_hint("give --config a regular file"));
            }
            arguments.push(path_flag("config", file)?);
        }
        Ok(arguments)
    }

    /// Whether the profile is in the data folder, where no other has its name.
    pub fn is_in_data_folder(&self) -> bool {
        self.data_dir.is_none()
    }

    pub fn resolve(&self) -> Result<Profile> {
        Profile::at(&self.name, self.data_dir.as_deref())
    }

    /// The profile, if it has been used before.
    pub fn existing(&self) -> Option<Profile> {
        Profile::existing(&self.name, self.data_dir.as_deref())
    }

    pub fn is_choosing(&self, profile: &Profile) -> bool {
        self.existing().is_some_and(|own| own.folder() == profile.folder())
    }

    /// A warning, if this is about to make a profile whose name is a slip away from that of
    /// another.
    pub fn typo_warning(&self) -> Option<String> {
        if !self.is_in_data_folder() || self.existing().is_some() {
            return None;
        }
        let profiles = Profile::all_in_data_folder().ok()?;
        let near =
            profiles.iter().map(Profile::first_name).find(|other| is_slip_of(&self.name, other))?;
        Some(format!(
            "\"{}\" is a new profile, with a key of its own and nothing in it; if you meant \"{near}\", \
             check the name after -n",
            self.name
        ))
    }
}

/// Names that differ only in their numbers, as those of test nodes do, are meant to differ.
fn is_slip_of(name: &str, other: &str) -> bool {
    let [name, other] = [name, other].map(normalize);
    let is_digit = |c: char| c.is_ascii_digit();
    let are_numbered = name.contains(is_digit) && other.contains(is_digit);
    if are_numbered && name != other && name.replace(is_digit, "") == other.replace(is_digit, "") {
        return false;
    }
    let most_slips = if name.chars().count() > 6 { 2 } else { 1 };
    strsim::osa_distance(&name, &other) <= most_slips
}

fn login_name() -> String {
    for variable in ["USER", "LOGNAME"] {
        if let Ok(name) = env::var(variable)
            && !name.is_empty()
        {
            return name;
        }
    }
    match User::from_uid(getuid()) {
        Ok(Some(user)) => user.name,
        Ok(None) | Err(_) => format!("user{}", getuid()),
    }
}
