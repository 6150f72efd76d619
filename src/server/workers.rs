//! Doing the long part of a request on a thread of its own, so that the node goes on meanwhile.
//!
//! A worker only reads the store, through a connection of its own. It hands what it has found to the
//! server thread, which does any writing and replies. Nothing waits for a worker when the node stops.

use std::thread;

use anyhow::Result;
use crossbeam_channel::Sender;

use super::job::{Finished, Job};
use super::reply_to::ReplyTo;
use crate::store::{Profile, Store};

pub struct Workers {
    profile: Profile,
    jobs: Sender<Job>,
}

impl Workers {
    pub fn new(profile: Profile, jobs: Sender<Job>) -> Self {
        Self { profile, jobs }
    }

    /// The outcome of `work` comes back as a [`Job::Finished`], also if no thread can be started.
    pub fn start(
        &self,
        reply_to: ReplyTo,
        work: impl FnOnce(&Store, &ReplyTo) -> Result<Finished> + Send + 'static,
    ) {
        let profile = self.profile.clone();
        let jobs = self.jobs.clone();
        let workers_reply_to = reply_to.clone();
        let started = thread::Builder::new().name("worker".to_owned()).spawn(move || {
            let outcome = profile.read_store().and_then(|store| work(&store, &workers_reply_to));
            _ = jobs.send(Job::Finished(Box::new(outcome), workers_reply_to));
        });
        if let Err(error) = started {
            _ = self.jobs.send(Job::Finished(Box::new(Err(error.into())), reply_to));
        }
    }
}
