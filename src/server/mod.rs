//! The node: one thread that takes commands and frames in, and gives events and frames out.

mod board;
mod client;
mod event_loop;
mod events;
mod finding;
mod mailbox;
mod members;
mod mesh;
mod messages;
mod network;
mod outlines;
mod pages;
mod pairing;
mod people;
mod resolve;
mod search;
mod service;
mod snapshot;
mod socket;
mod tasks;
mod wiring;

use std::fs::File;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use crossbeam_channel::Sender;

pub use client::Client;
pub use events::Events;
#[cfg(any(test, feature = "fuzzing"))]
pub use pairing::read_code;

use crate::api::{Event, Link, Request};
use crate::failure::Failure;

use crate::limits;
use crate::link::{self, IceServers};
use crate::store::{Lock, Profile};
use crate::sync::Now;
use event_loop::{Asker, EventLoop, Job};
use service::Service;
use socket::Socket;

/// A node that is saying goodbye, or was killed a moment ago, may take this long to let go of its lock.
const NODE_LOCK_PATIENCE: Duration = Duration::from_millis(1500);
/// A subcommand holds the store for one request, and the longest is a rebuild.
const STORE_LOCK_PATIENCE: Duration = Duration::from_secs(300);
const LOCK_RETRY: Duration = Duration::from_millis(2);

/// How a node behaves, whatever its links.
#[derive(Clone, Debug)]
pub struct Options {
    pub carry_quota: u64,
    /// Whether, in a closed network, it tells where it listens and links to those who do.
    pub has_mesh: bool,
    pub has_webrtc: bool,
    pub ice_servers: IceServers,
    /// Whether it gives way to another node. It emits [`Event::Stopped`] when one asks.
    pub is_stand_in: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            carry_quota: limits::CARRIED_BYTES as u64,
            has_mesh: false,
            has_webrtc: false,
            ice_servers: IceServers::default(),
            is_stand_in: false,
        }
    }
}

/// The one running node of a profile.
pub struct Node {
    tx: Sender<Job>,
    thread: JoinHandle<()>,
    socket: Socket,
    _locks: [File; 2],
}

impl Node {
    /// Starts the server thread and the links. `on_event` is called on the server thread.
    pub fn start(
        profile: &Profile,
        links: Vec<Link>,
        options: Options,
        on_event: impl Fn(Event) + Send + 'static,
    ) -> Result<Self> {
        if options.has_webrtc && !cfg!(feature = "webrtc") {
            return Err(link::not_built("webrtc"));
        }
        if !options.is_stand_in {
            socket::ask_to_give_way(profile);
        }
        let node_lock = wait_for_lock(profile, Lock::Node, NODE_LOCK_PATIENCE)?;
        let store_lock = wait_for_lock(profile, Lock::Store, STORE_LOCK_PATIENCE)?;
        let mut service = Service::open(profile)?;
        service.store.carry_quota = options.carry_quota;
        let (tx, rx) = crossbeam_channel::unbounded();
        let event_loop = EventLoop::new(service, options, links, tx.clone(), Box::new(on_event))?;
        let socket = Socket::serve(profile, tx.clone())?;
        let thread =
            thread::Builder::new().name("server".to_owned()).spawn(move || event_loop.run(&rx))?;
        Ok(Self { tx, thread, socket, _locks: [node_lock, store_lock] })
    }

    /// Queues `request`. Its reply comes as an [`Event::Reply`].
    pub fn request(&self, request: Request) {
        let asker = Asker::App(request.id.clone());
        _ = self.tx.send(Job::Request(request.into(), asker));
    }

    /// Says goodbye on every link, and closes the store.
    pub fn stop(self) -> Result<()> {
        drop(self.socket);
        _ = self.tx.send(Job::Stop);
        self.thread.join().map_err(|_| anyhow!("the server thread crashed"))
    }
}

fn wait_for_lock(profile: &Profile, lock: Lock, patience: Duration) -> Result<File> {
    let deadline = Instant::now() + patience;
    while Instant::now() < deadline {
        match profile.try_lock(lock)? {
            Some(file) => return Ok(file),
            None => thread::sleep(LOCK_RETRY),
        }
    }
    profile.try_lock(lock)?.ok_or_else(|| {
        anyhow!(Failure::new(
            format!("the profile {} is in use by another taskchat", profile.folder().display()),
            "for a second node choose another name with -n, or another --data-dir",
        ))
    })
}

fn now() -> Now {
    Now { instant: Instant::now(), date: jiff::Timestamp::now().as_millisecond() }
}
