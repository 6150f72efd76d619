//! A subcommand's or a bot's way into its profile.

use std::os::unix::net::UnixStream;
use std::path::Path;

use anyhow::{Result, bail};

use super::events::Events;
use super::requester::Requester;
use super::socket;
use crate::api::{Command, Failure, FailureKind, Link, Reply, Request, Unread};
use crate::server::locks::NodeLocks;
use crate::server::service;
use crate::store::{Profile, Salvage, Store};

/// A way into a profile, whether or not its node is running.
///
/// It holds nothing between commands, so the node may start or die at any moment.
#[derive(Clone, Debug)]
pub struct Client {
    requester: Requester,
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

    /// `on_delay` is told why a request takes long.
    pub(crate) fn new(profile: Profile, on_delay: fn(&str)) -> Self {
        Self { requester: Requester::new(profile, on_delay) }
    }

    /// Carries out `command`. What it writes is on the disk when this returns.
    pub fn execute(&self, command: Command) -> Result<Reply, Failure> {
        self.requester.execute(command)
    }

    /// Follows the profile: its messages `after` the [`position`](crate::api::Row::position) of one,
    /// or from now on, and while its node runs, all other events too.
    pub fn subscribe(&self, after: Option<u64>) -> Result<Events, Failure> {
        let Reply::Feed { position: end, .. } = self.execute(Command::Feed { after: None })? else {
            return Err(Failure::unexpected_reply());
        };
        let position = match after {
            None => end,
            // It is from before the store was lost, so all that the store has now may be new.
            Some(after) if after > end => 0,
            Some(after) => after,
        };
        Ok(Events::new(self.requester.clone(), position))
    }

    /// The profile's folder.
    pub(crate) fn folder(&self) -> &Path {
        self.requester.profile().folder()
    }

    pub(crate) fn is_node_running(&self) -> bool {
        socket::connect(self.requester.profile()).is_ok()
    }

    /// Adds `link` to the running node, and gives its number.
    pub(crate) fn add_link(&self, link: Link) -> Result<u32> {
        let reply = self.execute(Command::Connect { link: link.with_absolute_paths()? })?;
        let Reply::Link(id) = reply else { bail!(Failure::unexpected_reply()) };
        Ok(id)
    }

    /// All that is unread outside muted rooms. It waits for no node, however busy that is.
    pub(crate) fn total_unread(&self) -> Result<Unread> {
        let profile = self.requester.profile();
        if profile.is_new() {
            return Ok(Unread::default());
        }
        // The store may have yet to be made or migrated.
        let store = profile.read_store().or_else(|_| self.open_store())?;
        store.in_read_transaction(service::total_unread)
    }

    /// Has the running node make a link of a new socket, and gives its number and this end.
    pub(crate) fn open_link(&self) -> Result<(u32, UnixStream)> {
        socket::open_link(self.requester.profile())
    }

    pub(crate) fn request(&self, request: Request) -> Result<Reply> {
        self.requester.request(request)
    }

    /// For reading all of the store from this process, which spares a running node the time.
    pub(crate) fn open_store(&self) -> Result<Store> {
        // Any command makes or migrates the store, under the lock. This one needs no index.
        self.execute(Command::Addresses { forget: None })?;
        self.requester.profile().read_store()
    }

    /// Replaces the store with all that is sound in it, which no node may have open meanwhile.
    pub(crate) fn salvage_store(&self) -> Result<Salvage> {
        if self.is_node_running() {
            let cause = "the store cannot be replaced while the profile's node is running";
            bail!(Failure::new(FailureKind::Busy, cause).with_hint("`taskchat stop` stops it"));
        }
        let profile = self.requester.profile();
        let _locks = NodeLocks::acquire(profile)?;
        profile.salvage_store()
    }
}
