//! Making one request of a profile, whether or not its node is running.
//!
//! A request goes to the node if one answers on the socket. If none does, this process takes the
//! store's lock, carries the request out itself, and lets go again. If neither works, a node is
//! starting or stopping or another subcommand has the store, and both ways are tried again.
//!
//! A node may die after it has written and before it has replied. So every request has a token, and
//! is repeated with the same one. A command that writes messages, or makes or edits tasks, then
//! writes only once. The others are simply carried out again.

use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};

use super::socket;
use crate::api::{Command, Failure, FailureKind, Reply, Request};
use crate::entry::{Nonce, random};
use crate::server::locks;
use crate::server::service::{OnlinePeers, Service};
use crate::store::{Lock, Profile};

/// How often a request is made to a node that stops before it has answered.
const MAX_ATTEMPTS: usize = 5;
/// How long to wait for the profile before the user is told why.
const SILENT_WAIT: Duration = Duration::from_secs(3);

#[derive(Clone, Debug)]
pub struct Requester {
    profile: Profile,
    /// Is told why a request takes long.
    on_delay: fn(&str),
}

impl Requester {
    pub fn new(profile: Profile, on_delay: fn(&str)) -> Self {
        Self { profile, on_delay }
    }

    pub fn profile(&self) -> &Profile {
        &self.profile
    }

    pub fn execute(&self, command: Command) -> Result<Reply, Failure> {
        Ok(self.request(Request { id: serde_json::Value::Null, token: None, command })?)
    }

    pub fn request(&self, mut request: Request) -> Result<Reply> {
        request.token.get_or_insert(Nonce(random()));
        let started_at = Instant::now();
        let mut attempts = 0;
        let mut has_told_user = false;
        loop {
            if let Ok(stream) = socket::connect(&self.profile) {
                attempts += 1;
                let on_delay =
                    || (self.on_delay)("waiting for the running node, which is busy or suspended");
                match socket::exchange(&stream, &request, on_delay) {
                    Ok(outcome) => return Ok(outcome?),
                    Err(error) if attempts == MAX_ATTEMPTS => {
                        let cause = format!("the running node does not answer: {error}");
                        bail!(Failure::new(FailureKind::Busy, cause));
                    }
                    Err(_) => {}
                }
            } else if let Some(_lock) = self.profile.try_lock(Lock::Store)? {
                // The store must be closed before the lock is let go.
                let mut service = Service::open(&self.profile)?;
                service.admit_all_staged()?;
                service.store().share_read_transaction();
                return service.execute(request, &OnlinePeers::default());
            } else if started_at.elapsed() >= locks::STORE_LOCK_TIMEOUT {
                let folder = self.profile.folder().display();
                let cause = format!("another taskchat holds {folder} and does not answer");
                bail!(Failure::new(FailureKind::Busy, cause));
            }
            if !has_told_user && started_at.elapsed() >= SILENT_WAIT {
                has_told_user = true;
                (self.on_delay)(
                    "waiting for another taskchat that holds the profile; if a node has lost its \
                     node.sock, restart it",
                );
            }
            thread::sleep(locks::RETRY_PAUSE);
        }
    }
}
