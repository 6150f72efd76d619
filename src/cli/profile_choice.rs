//! Which profile the flags, the configuration and the environment choose.

use std::env;
use std::path::PathBuf;

use anyhow::Result;
use nix::unistd::{User, getuid};

use crate::normalize::compose;
use crate::store::Profile;

/// The name of a profile. Nothing is checked or made on the disk before [`Self::resolve`].
pub struct ProfileChoice {
    name: String,
    data_dir: Option<PathBuf>,
    is_configured: bool,
}

impl ProfileChoice {
    /// `name` and `data_dir` are the flags. `configured_name` is from the configuration.
    pub fn new(
        name: Option<String>,
        data_dir: Option<PathBuf>,
        configured_name: Option<&str>,
    ) -> Self {
        // Names are compared as their folders are: case and accents count, their encoding does not.
        let has_configured_name =
            name.is_none() || name.as_deref().map(compose) == configured_name.map(compose);
        Self {
            is_configured: has_configured_name && data_dir.is_none(),
            name: name.or_else(|| configured_name.map(str::to_owned)).unwrap_or_else(login_name),
            data_dir,
        }
    }

    /// Whether this is the profile that the configuration describes: the one that no flags choose.
    pub fn is_configured(&self) -> bool {
        self.is_configured
    }

    pub fn resolve(&self) -> Result<Profile> {
        Profile::at(&self.name, self.data_dir.as_deref())
    }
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
