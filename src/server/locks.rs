//! Waiting for a profile's locks.
//!
//! A node holds both locks for as long as it runs. A subcommand that finds no node takes only the
//! store's lock, and only for one request. So a node that is starting waits long for the store,
//! but soon gives up if the other lock shows that the profile has a node already.

use std::fs::File;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};

use crate::failure::{Failure, FailureKind};
use crate::store::{Lock, Profile};

/// A node that is saying goodbye, or was killed a moment ago, may take this long to let go.
const NODE_LOCK_TIMEOUT: Duration = Duration::from_millis(1500);
/// A subcommand holds the store for one request, and the longest is a rebuild.
pub const STORE_LOCK_TIMEOUT: Duration = Duration::from_secs(300);
pub const RETRY_PAUSE: Duration = Duration::from_millis(2);

/// Both locks of a profile, which are released when this is dropped.
pub struct NodeLocks {
    _node: File,
    _store: File,
}

impl NodeLocks {
    pub fn acquire(profile: &Profile) -> Result<Self> {
        Ok(Self {
            _node: wait_for(profile, Lock::Node, NODE_LOCK_TIMEOUT)?,
            _store: wait_for(profile, Lock::Store, STORE_LOCK_TIMEOUT)?,
        })
    }
}

fn wait_for(profile: &Profile, lock: Lock, timeout: Duration) -> Result<File> {
    let deadline = Instant::now() + timeout;
    loop {
        let is_last_try = Instant::now() >= deadline;
        if let Some(file) = profile.try_lock(lock)? {
            return Ok(file);
        }
        if is_last_try {
            let folder = profile.folder().display();
            let cause = format!("the profile {folder} is in use by another taskchat");
            let hint = "`taskchat status` shows its node, plain `taskchat` opens a screen on it, and \
                        `taskchat stop` stops it";
            bail!(Failure::new(FailureKind::Busy, cause).with_hint(hint));
        }
        thread::sleep(RETRY_PAUSE);
    }
}
