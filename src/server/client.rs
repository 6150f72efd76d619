//! A subcommand's or a bot's way to its profile: through the node if one runs, and else directly.

use std::collections::BTreeSet;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};

use super::service::Service;
use super::{Events, LOCK_RETRY, STORE_LOCK_PATIENCE, socket};
use crate::api::{Command, Failure, Reply, Request};
use crate::entry::{Nonce, random};
use crate::store::{Lock, Profile, Store};

/// How often a request is made to a node that stops before it has answered.
const ATTEMPTS: usize = 5;
const QUIET_WAIT: Duration = Duration::from_secs(3);

/// A way into a profile, whether or not its node is running.
///
/// It holds nothing between commands, so the node may start or die at any moment.
#[derive(Clone, Debug)]
pub struct Client {
    pub(super) profile: Profile,
    /// Is told why a request takes long.
    on_delay: fn(&str),
}

impl Client {
    /// Opens the profile `name` in the user's data folder, as `-n` does. It is made if it is new.
    pub fn open(name: &str) -> Result<Self, Failure> {
        Ok(Self::new(Profile::at(name, None)?, |_| {}))
    }

    /// Opens the profile in `folder`, as `--data-dir` does. A new one gets `name`.
    pub fn open_at(name: &str, folder: impl AsRef<Path>) -> Result<Self, Failure> {
        Ok(Self::new(Profile::at(name, Some(folder.as_ref()))?, |_| {}))
    }

    pub(crate) fn new(profile: Profile, on_delay: fn(&str)) -> Self {
        Self { profile, on_delay }
    }

    /// Carries out `command`. What it writes is on the disk when this returns.
    pub fn execute(&self, command: Command) -> Result<Reply, Failure> {
        Ok(self.request(Request { id: ().into(), token: None, command })?)
    }

    /// Follows the profile: its messages `after` the [`position`](crate::api::Row::position) of one, or
    /// from now on, and while its node runs, all other events too.
    pub fn subscribe(&self, after: Option<u64>) -> Result<Events, Failure> {
        let Reply::Feed { position: end, .. } = self.execute(Command::Feed { after: None })? else {
            return Err(Failure::unexpected_reply());
        };
        // One past the end is from before the store was lost, and all that it has now may be new.
        Ok(Events::new(
            self.clone(),
            after.map_or(end, |after| if after > end { 0 } else { after }),
        ))
    }

    pub(crate) fn is_node_running(&self) -> bool {
        socket::connect(&self.profile).is_ok()
    }

    /// Has the running node make a link of a new socket, and gives its number and this end.
    pub(crate) fn open_link(&self) -> Result<(u32, UnixStream)> {
        socket::open_link(&self.profile)
    }

    pub(crate) fn request(&self, mut request: Request) -> Result<Reply> {
        request.token.get_or_insert(Nonce(random()));
        let (deadline, mut attempts) = (Instant::now() + STORE_LOCK_PATIENCE, 0);
        let mut tell_at = Some(Instant::now() + QUIET_WAIT);
        loop {
            if let Ok(stream) = socket::connect(&self.profile) {
                attempts += 1;
                match socket::exchange(&stream, &request, || {
                    (self.on_delay)("waiting for the running node, which is busy or suspended")
                }) {
                    Ok(outcome) => return Ok(outcome?),
                    Err(error) if attempts == ATTEMPTS => {
                        bail!("the running node does not answer: {error}")
                    }
                    Err(_) => {}
                }
            } else if let Some(_lock) = self.profile.try_lock(Lock::Store)? {
                let outcome = Service::open(&self.profile)?.execute(request, &BTreeSet::new());
                return Ok(outcome?);
            } else if Instant::now() >= deadline {
                bail!(
                    "another taskchat holds {} and does not answer",
                    self.profile.folder().display()
                );
            }
            if tell_at.take_if(|at| Instant::now() >= *at).is_some() {
                (self.on_delay)(
                    "waiting for another taskchat that holds the profile; if a node has lost its \
                     node.sock, restart it",
                );
            }
            thread::sleep(LOCK_RETRY);
        }
    }

    /// For reading all of the store from this process, which spares a running node the time.
    pub(crate) fn open_store(&self) -> Result<Store> {
        // Any command makes or migrates the store, under the lock. This one needs no index.
        self.execute(Command::Addresses { forget: None })?;
        self.profile.open_store()
    }
}
