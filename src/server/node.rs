//! Starting and stopping a node, and the handle by which a front end talks to it.

use std::thread::{self, JoinHandle};
use std::time::Duration;

use anyhow::{Result, anyhow};
use crossbeam_channel::Sender;

use super::event_loop::EventLoop;
use super::ipc::{self, Listener};
use super::job::Job;
use super::locks::NodeLocks;
use super::options::NodeOptions;
use super::publisher::Publisher;
use super::reply_to::ReplyTo;
use super::service::Service;
use crate::api::{Link, NodeRole, Request, Update};
use crate::link;
use crate::store::{Interrupter, Profile};

/// An interruption between two statements is lost, so it is repeated.
const INTERRUPT_PAUSE: Duration = Duration::from_millis(1);

/// The one running node of a profile.
pub struct Node {
    jobs: Sender<Job>,
    thread: JoinHandle<()>,
    listener: Listener,
    rebuild: Interrupter,
    _locks: NodeLocks,
}

impl Node {
    /// Starts the server thread and the links. `on_update` is called on the server thread.
    pub fn start(
        profile: &Profile,
        links: Vec<Link>,
        options: NodeOptions,
        on_update: impl Fn(Update) + Send + 'static,
    ) -> Result<Self> {
        if options.has_webrtc && !cfg!(feature = "webrtc") {
            return Err(link::not_built("webrtc"));
        }
        if options.role != NodeRole::Stdio {
            ipc::ask_to_give_way(profile);
        }
        let locks = NodeLocks::acquire(profile)?;
        let service = Service::open(profile)?;
        let rebuild = service.store().rebuild_interrupter();

        let (jobs, queue) = crossbeam_channel::unbounded();
        let publisher = Publisher::new(options.role, on_update);
        let event_loop = EventLoop::new(service, options, links, publisher, jobs.clone())?;
        let socket_jobs = jobs.clone();
        let listener = Listener::start(profile, move |message| {
            // If the loop has ended, the message is dropped, and that closes its connection.
            _ = socket_jobs.send(Job::Client(message));
        })?;
        let thread = thread::Builder::new()
            .name("server".to_owned())
            .spawn(move || event_loop.run(&queue))?;
        Ok(Self { jobs, thread, listener, rebuild, _locks: locks })
    }

    /// Queues `request`. Its reply comes as an [`Event::Reply`](crate::api::Event::Reply).
    pub fn request(&self, request: Request) {
        let reply_to = ReplyTo::FrontEnd(request.id.clone());
        _ = self.jobs.send(Job::Request(Box::new(request), reply_to));
    }

    /// Says goodbye on every link, and closes the store. A rebuild that is under way is rolled back.
    pub fn stop(self) -> Result<()> {
        let screens = self.listener.close();
        _ = self.jobs.send(Job::Stop);
        while !self.thread.is_finished() {
            self.rebuild.interrupt();
            thread::sleep(INTERRUPT_PAUSE);
        }
        screens.wait_until_flushed();
        self.thread.join().map_err(|_| anyhow!("the server thread crashed"))
    }
}
