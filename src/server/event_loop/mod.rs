//! The server thread: it consumes one queue, and is the only writer of the store.
//!
//! Each turn of the loop takes one [`Job`], or wakes at the earliest time that a part has asked
//! for. A job goes to the part that it concerns. Whatever the router or the network then wants
//! done is carried out at once, so neither has anything outstanding between jobs.
//!
//! After every job, [`EventLoop::between_jobs`] does the same steps in the same order:
//!
//! 1. It writes what the node must write by itself, such as the completion of a join.
//! 2. It lets the router and the indexer react to what has changed in the store.
//! 3. It tells the front end and the subscribers of those changes.
//! 4. It notifies the user, if any of them calls for that.
//! 5. It makes the direct links that are due.
//!
//! A reply is therefore sent before the events that its command has caused. No step waits for a
//! link or a subscriber, since each of those has a thread of its own. Nor does one take long: the
//! [`long_requests`] go to other threads, and long writes are made in slices.
//!
//! What front ends and other processes ask for is handled in [`requests`].

mod requests;

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use anyhow::Result;
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};

use super::backlog::{self, Backlog};
use super::indexer::Indexer;
use super::job::Job;
use super::maintenance::Maintenance;
use super::net::{LinkMessage, Network, NetworkOutput};
use super::notifier::{NotShown, Notifier};
use super::options::NodeOptions;
use super::publisher::{Publisher, Topic};
use super::quota::Quota;
use super::service::{Directory, OnlinePeers, Service};
use super::status::{Observation, StatusTracker};
use super::tip_requests::TipRequests;
use super::workers::Workers;
use super::{changes, clock, kept_links, long_requests};
use crate::api::{Event, Failure, FailureKind, Link, Mark, Update};
use crate::entry::random;
use crate::room::{Logs, Seq};
use crate::store::{Changes, MarkRow};
use crate::sync::{Router, RouterAction, RouterInput};

/// How long a stopping node waits for its links to take the goodbye.
const GOODBYE_TIMEOUT: Duration = Duration::from_millis(500);
/// The pause after the steps between jobs have failed, as on a full disk.
const RETRY_PAUSE: Duration = Duration::from_secs(1);

pub struct EventLoop {
    service: Service,
    router: Router,
    network: Network,
    publisher: Publisher,
    status: StatusTracker,
    indexer: Indexer,
    quota: Quota,
    tip_requests: TipRequests,
    backlog: Backlog,
    workers: Workers,
    notifier: Notifier,
    maintenance: Maintenance,
    options: NodeOptions,
    /// Whether the last job brought frames as they were written, and not as part of a catch-up.
    has_live_frames: bool,
    /// The last entry that the store has recorded as held by another node.
    delivered: Seq,
    /// Whether the store has ever let an entry pass for lack of quota.
    has_been_full: bool,
}

impl EventLoop {
    /// Starts `links`. `jobs` sends to the queue that [`Self::run`] is then given.
    pub fn new(
        mut service: Service,
        options: NodeOptions,
        links: Vec<Link>,
        publisher: Publisher,
        jobs: Sender<Job>,
    ) -> Result<Self> {
        service.store_mut().reconcile_in_slices_of(backlog::SLICE_ROOMS);
        let notifier_jobs = jobs.clone();
        let notifier =
            Notifier::new(options.notifications.clone(), service.store_mut(), move |failed| {
                _ = notifier_jobs.send(Job::NotShown(failed));
            })?;
        let store = service.store();
        let router = Router::new(store.identity().clone(), random(), store)?;
        let link_jobs = jobs.clone();
        let on_link_message = move |message| _ = link_jobs.send(Job::Link(message));
        let mut event_loop = Self {
            network: Network::new(
                store.identity(),
                router.run(),
                service.secret(),
                &options,
                on_link_message,
            ),
            status: StatusTracker::new(store.identity().author(), store.names()?),
            delivered: store.delivered()?,
            backlog: Backlog::new(store, Instant::now())?,
            workers: Workers::new(service.profile().clone(), jobs),
            quota: Quota::new(options.carry_limit, service.profile(), Instant::now()),
            service,
            router,
            publisher,
            indexer: Indexer::new(Instant::now()),
            tip_requests: TipRequests::default(),
            notifier,
            maintenance: Maintenance::new(Instant::now()),
            options,
            has_live_frames: false,
            has_been_full: false,
        };
        event_loop.apply_marks()?;
        event_loop.network.start_all(links)?;
        if event_loop.options.uses_kept_links {
            event_loop.start_kept_links();
        }
        event_loop.apply_secret_and_addresses()?;
        Ok(event_loop)
    }

    /// One that fails must not lock the user out of their screen, so it is only told of.
    fn start_kept_links(&mut self) {
        let mut errors = Vec::new();
        match kept_links::read(self.service.profile()) {
            Ok(links) => {
                for link in links {
                    errors.extend(self.network.start_if_missing(link).err());
                }
            }
            Err(error) => errors.push(error),
        }
        for error in errors {
            let failure = Failure::from(error).sentence();
            self.publisher
                .announce(format!("a link that the profile keeps is left out: {failure}"));
        }
    }

    pub fn run(mut self, queue: &Receiver<Job>) {
        loop {
            self.service.store().share_read_transaction();
            let due = self.between_jobs().unwrap_or_else(|error| {
                self.publisher.notify_of_error(error);
                Some(Instant::now() + RETRY_PAUSE)
            });
            let router_due = self.router.due(Instant::now());
            let deadline =
                earliest([due, self.indexer.due(), self.tip_requests.due(), self.backlog.due()])
                    .map_or(router_due, |due| due.min(router_due));
            match queue.recv_deadline(deadline) {
                Ok(Job::Stop) | Err(RecvTimeoutError::Disconnected) => break,
                Ok(job) => self.on_job(job),
                Err(RecvTimeoutError::Timeout) => {
                    self.work_off_backlog();
                    self.route(RouterInput::Tick);
                    self.indexer.run_if_due(self.service.store_mut(), Instant::now());
                }
            }
        }
        self.say_goodbye(queue);
    }

    fn say_goodbye(&mut self, queue: &Receiver<Job>) {
        let stopping = Failure::new(FailureKind::Busy, "the node has been stopped");
        self.backlog.reply_early(&stopping, &self.publisher);
        self.route(RouterInput::Leaving);
        let deadline = Instant::now() + GOODBYE_TIMEOUT;
        while !self.router.is_flushed()
            && Instant::now() < deadline
            && let Ok(job) = queue.recv_deadline(deadline)
        {
            self.on_job(job);
        }
    }

    fn on_job(&mut self, job: Job) {
        match job {
            Job::Link(LinkMessage::Event(link, event)) => {
                self.network.on_link_event(link, event);
                self.drain_network();
            }
            // The link reads on once the permit is dropped, at the end of this arm.
            Job::Link(LinkMessage::Frames(link, frames, _permit)) => {
                self.has_live_frames = !self.router.link(link).is_catching_up;
                self.indexer.schedule(Instant::now());
                self.route(RouterInput::Received(link, frames));
            }
            Job::Link(LinkMessage::Prepared(ticket, prepared)) => {
                self.network.on_prepared(ticket, prepared);
                self.drain_network();
            }
            Job::Client(message) => self.on_client_message(message),
            Job::Request(request, reply_to) => self.on_request(*request, reply_to),
            Job::Finished(outcome, reply_to) => {
                let store = self.service.store_mut();
                long_requests::finish(
                    *outcome,
                    reply_to,
                    store,
                    &mut self.backlog,
                    &self.publisher,
                );
                self.indexer.schedule(Instant::now());
            }
            Job::NotShown(NotShown { text, error }) => {
                self.publisher.update_one_screen(Update::NotifierFailed(text));
                if let Some(error) = error {
                    self.publisher.notify(Topic::Failure(error.clone()), error);
                }
            }
            // Only a node that is stopping already gets this far with it.
            Job::Stop => {}
        }
    }

    fn work_off_backlog(&mut self) {
        if self.backlog.due().is_none() {
            return;
        }
        let store = self.service.store_mut();
        let released = self.backlog.run_if_due(store, &mut self.publisher, Instant::now());
        self.route(RouterInput::LogsMayHaveGrown);
        for (request, reply_to) in released {
            self.on_request(request, reply_to);
        }
    }

    /// Gives the router one input, and carries out all that it asks for.
    fn route(&mut self, input: RouterInput) {
        for action in self.router.handle(input, clock::now(), self.service.store_mut()) {
            match action {
                RouterAction::Write(link, lines) => {
                    let bytes = self.network.write(link, None, lines);
                    self.status.on_sent(link, bytes);
                }
                RouterAction::WriteTo(link, member, lines) => {
                    let bytes = self.network.write(link, Some(member), lines);
                    self.status.on_sent(link, bytes);
                }
                RouterAction::Signal(peer, description) => {
                    self.network.on_signal(peer, description);
                }
                RouterAction::HangUp(link, reason) => {
                    self.network.hang_up(link);
                    self.status.on_hang_up(link, reason, &mut self.publisher);
                }
                RouterAction::Dropped(link, bad) => {
                    self.status.on_bad_line(link, &bad, &mut self.publisher);
                }
                RouterAction::LogsFailed(error) => self.publisher.notify_of_error(error),
            }
        }
    }

    /// Passes on what the network has for the other parts.
    fn drain_network(&mut self) {
        while let Some(output) = self.network.poll_output() {
            match output {
                NetworkOutput::Route(input) => self.route(input),
                NetworkOutput::Report(link, report) => {
                    self.status.on_report(link, report, &mut self.publisher);
                }
                NetworkOutput::Reply(reply_to, outcome) => self.publisher.reply(reply_to, *outcome),
            }
        }
    }

    /// Returns when it should be called again at the latest.
    fn between_jobs(&mut self) -> Result<Option<Instant>> {
        self.answer_ready_tip_requests();
        self.apply_quota();
        let maintained =
            self.maintenance.run(&mut self.service, &self.router, &mut self.backlog)?;
        if maintained.has_written {
            self.route(RouterInput::LogsMayHaveGrown);
        }

        let changes = self.service.store_mut().take_changes();
        self.react_to(&changes)?;
        self.record_delivery()?;
        let are_live = std::mem::take(&mut self.has_live_frames);
        self.publish_changes(&changes, are_live)?;
        self.publish_status()?;

        let store = self.service.store();
        self.notifier.take(&changes, store)?;
        let is_catching_up = self.router.is_catching_up();
        let notifier_due =
            self.notifier.notify_if_due(is_catching_up, store, &mut self.publisher)?;

        self.network.note_reached_peers(&self.router);
        let mesh_due = self.network.link_to_peers(&self.router, self.service.store_mut());
        self.drain_network();
        Ok(earliest([maintained.due, notifier_due, mesh_due?]))
    }

    fn answer_ready_tip_requests(&mut self) {
        let reports = self.router.tip_reports();
        let ready = self.tip_requests.take_ready(reports, self.service.store(), Instant::now());
        let Some(requests) = ready else { return };
        for (request, reply_to) in requests {
            long_requests::start_answer(&self.workers, request, reports.to_vec(), reply_to);
        }
        self.route(RouterInput::StopCollectingTips);
    }

    /// If the disk cannot be measured, the quota stays as it is.
    fn apply_quota(&mut self) {
        if let Err(error) = self.quota.apply_if_due(self.service.store_mut(), Instant::now()) {
            self.publisher.notify_of_error(error);
        }
    }

    fn react_to(&mut self, changes: &Changes) -> Result<()> {
        if changes.wanted_rooms && self.has_been_full {
            self.route(RouterInput::WantsMore);
        }
        self.has_been_full |= self.service.store().is_full();
        if !changes.rooms.is_empty() || self.router.is_catching_up() {
            self.indexer.postpone(Instant::now());
        }
        if changes.marks {
            self.apply_marks()?;
        }
        Ok(())
    }

    /// Stores how far other nodes have the logs, so that no restart shows them as unsent again.
    fn record_delivery(&mut self) -> Result<()> {
        if self.router.delivered() > self.delivered {
            self.delivered = self.router.delivered();
            self.service.store_mut().set_delivered(self.delivered)?;
            self.publisher.emit(Event::Delivered);
        }
        Ok(())
    }

    fn publish_changes(&mut self, changes: &Changes, are_live: bool) -> Result<()> {
        let store = self.service.store();
        if are_live {
            changes::publish_mentions(changes, store, &mut self.publisher)?;
        }
        if store.is_full() {
            self.publisher.notify_of_full_quota(store.carry_quota());
        }
        if changes.names || changes.marks {
            self.status.set_names(store.names()?, &mut self.publisher);
            self.publisher.emit(Event::PeersChanged);
        }
        changes::publish_lists(changes, &mut self.publisher);
        changes::publish_rooms(changes, store, &mut self.publisher)
    }

    fn publish_status(&mut self) -> Result<()> {
        let online = self.router.online();
        let came_or_went = self.status.presence_changes(&online);
        if !came_or_went.is_empty() {
            let online_peers = self.online_peers();
            let directory = Directory::load(self.service.store(), &online_peers)?;
            for key in came_or_went {
                self.publisher.emit(Event::Presence(directory.peer(key)));
            }
        }
        let is_full = self.service.store().is_full();
        self.status.set_full(self.router.full_nodes(), is_full, &mut self.publisher);
        let observe = |link| Observation {
            view: self.router.link(link),
            has_output: self.network.has_output(link),
        };
        self.status.update(online, observe, &mut self.publisher);
        Ok(())
    }

    fn online_peers(&self) -> OnlinePeers {
        OnlinePeers {
            online: self.router.online(),
            direct: self.router.neighbours().into_values().collect(),
            full: self.router.full_nodes(),
        }
    }

    /// Hides those who are blocked or banned from the status, and has the router shun the banned.
    fn apply_marks(&mut self) -> Result<()> {
        let mut hidden = BTreeSet::new();
        let mut banned = BTreeSet::new();
        for MarkRow { author: peer, mark, .. } in self.service.store().marks()? {
            match mark {
                Mark::Banned => {
                    hidden.insert(peer);
                    banned.insert(peer);
                }
                Mark::Blocked => {
                    hidden.insert(peer);
                }
                Mark::Verified => {}
            }
        }
        self.status.set_hidden(hidden);
        self.route(RouterInput::Banned(banned));
        Ok(())
    }

    /// Puts the profile's secret on the links, and connects to the addresses that codes brought.
    fn apply_secret_and_addresses(&mut self) -> Result<()> {
        let secret = self.service.secret();
        self.network.set_secret(secret);
        self.drain_network();
        self.status.set_closed(secret.is_some());
        for address in self.service.store().addresses()? {
            self.network.start_if_missing(Link::Connect { address })?;
        }
        Ok(())
    }
}

fn earliest(times: impl IntoIterator<Item = Option<Instant>>) -> Option<Instant> {
    times.into_iter().flatten().min()
}
