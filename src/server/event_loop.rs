//! The server thread: it consumes one queue, and is the only writer of the store.

use std::collections::{BTreeMap, BTreeSet};
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};
use serde_json::Value;

use super::board::Board;
use super::finding::Finder;
use super::mailbox::Postbox;
use super::service::Service;
use super::snapshot::{self, Gathering};
use super::wiring::Wiring;
use super::{Options, now, pages};
use crate::api::{AuthorId, Command, Event, Link, Mark, Outcome, Reply, Request};
use crate::entry::random;
use crate::link::{self, Permit};
use crate::room::{Logs, Seq};
use crate::store;
use crate::sync::{Action, BadLine, Frame, Input, LinkId, Now, Router};

/// How long a stopping node waits for its links to take the goodbye.
const FAREWELL: Duration = Duration::from_millis(500);
/// Chores wait this long for a catch-up to end, since half a room calls for needless ones.
const CHORE_PATIENCE: Duration = Duration::from_secs(5);
/// The pause after the store has failed at them, as on a full disk.
const CHORE_RETRY: Duration = Duration::from_secs(1);
/// When more tasks than this have changed, asking for all is cheaper than naming them.
const TASKS_NAMED: usize = 500;

/// A mention that is dated longer ago than this many milliseconds is old, however it has come.
const MENTION_AGE: i64 = 180_000;
/// The search index is written only after this much quiet, so that it delays no message.
const INDEX_QUIET: Duration = Duration::from_millis(500);
/// Few enough entries that a job which comes meanwhile hardly waits.
const INDEX_SLICE: usize = 128;

/// An item in the server thread's queue.
pub enum Job {
    Link(LinkId, link::Event),
    Frames(LinkId, Vec<Result<Frame, BadLine>>, Permit),
    Request(Box<Request>, Asker),
    /// Another thread has finished a request.
    Finished(Asker, Box<Outcome>),
    Subscribe(Postbox),
    /// A connection to the local socket that is to be a link.
    Adopt(UnixStream),
    /// Another node wants the profile.
    GiveWay,
    Stop,
}

/// Where the reply to a request goes.
pub enum Asker {
    /// As an event with this id.
    App(Value),
    Socket(Sender<Outcome>),
}

pub struct EventLoop {
    pub(super) service: Service,
    pub(super) wiring: Wiring,
    pub(super) board: Board,
    pub(super) router: Router,
    pub(super) options: Options,
    pub(super) finder: Finder,
    /// Those who wait for the description of a WebRTC link.
    pub(super) pairings: BTreeMap<LinkId, Asker>,
    /// The link whose offer a pasted answer is for.
    pub(super) last_offer: Option<LinkId>,
    tx: Sender<Job>,
    chores_done_at: Instant,
    /// When to go on with the search index, if it may be behind.
    index_at: Option<Instant>,
    /// Whether the last job brought frames that were not asked for.
    is_live: bool,
    delivered: Seq,
    /// Whether the store has let anything pass.
    has_been_full: bool,
    /// The snapshots that wait for a survey.
    snapshots: Option<(Gathering, Vec<(PathBuf, Asker)>)>,
}

impl EventLoop {
    /// Starts `links`. `tx` is the loop's own queue.
    pub fn new(
        service: Service,
        options: Options,
        links: Vec<Link>,
        tx: Sender<Job>,
        on_event: Box<dyn Fn(Event) + Send>,
    ) -> Result<Self> {
        let identity = service.store.identity();
        let mut event_loop = Self {
            router: Router::new(identity.clone(), random(), &service.store)?,
            board: Board::new(
                identity.author(),
                service.store.names().map_err(store::explain)?,
                on_event,
            ),
            options,
            finder: Finder::new(identity.author()),
            pairings: BTreeMap::new(),
            last_offer: None,
            wiring: Wiring::new(service.secret, tx.clone()),
            delivered: service.store.delivered().map_err(store::explain)?,
            service,
            tx,
            chores_done_at: Instant::now(),
            index_at: Some(Instant::now() + INDEX_QUIET),
            is_live: false,
            has_been_full: false,
            snapshots: None,
        };
        event_loop.follow_marks()?;
        let specs =
            links.into_iter().map(|link| event_loop.spec_of(link)).collect::<Result<Vec<_>>>()?;
        specs.into_iter().try_for_each(|spec| event_loop.wiring.start(spec).map(drop))?;
        event_loop.follow_network()?;
        Ok(event_loop)
    }

    pub fn run(mut self, rx: &Receiver<Job>) {
        loop {
            self.service.store.keep_reading();
            let next = self.between_jobs().unwrap_or_else(|error| {
                self.board.note_failure(store::explain(error).into());
                Some(Instant::now() + CHORE_RETRY)
            });
            let others = next
                .into_iter()
                .chain(self.index_at)
                .chain(self.snapshots.as_ref().map(|(gathering, _)| gathering.due));
            match rx.recv_deadline(others.fold(self.router.due(Instant::now()), Instant::min)) {
                Ok(Job::Stop) | Err(RecvTimeoutError::Disconnected) => break,
                Ok(job) => self.work(job),
                Err(RecvTimeoutError::Timeout) => {
                    self.route(Input::Tick);
                    self.index();
                }
            }
        }
        self.route(Input::Leaving);
        let deadline = Instant::now() + FAREWELL;
        while !self.router.is_flushed()
            && Instant::now() < deadline
            && let Ok(job) = rx.recv_deadline(deadline)
        {
            self.work(job);
        }
    }

    /// Says when it should be called again at the latest.
    fn between_jobs(&mut self) -> Result<Option<Instant>> {
        let next = self.tend()?;
        self.publish()?;
        Ok(self.find_peers()?.into_iter().chain(next).min())
    }

    fn work(&mut self, job: Job) {
        match job {
            Job::Link(link, event) => self.hear_link(link, event),
            Job::Frames(link, frames, _permit) => {
                self.is_live = !self.router.link(link).is_catching_up;
                self.index_at.get_or_insert(Instant::now() + INDEX_QUIET);
                self.route(Input::Received(link, frames));
            }
            Job::Request(request, asker) => self.serve(*request, asker),
            Job::Finished(asker, outcome) => self.reply(asker, *outcome),
            Job::Subscribe(postbox) => self.board.subscribe(postbox),
            Job::Adopt(socket) => _ = self.wiring.adopt(socket),
            Job::GiveWay if self.options.is_stand_in => self.board.tell_app(Event::Stopped),
            Job::GiveWay | Job::Stop => {}
        }
    }

    fn serve(&mut self, request: Request, asker: Asker) {
        let is_post = matches!(request.command, Command::Post { .. });
        let may_move = matches!(request.command, Command::Join { .. } | Command::SetSecret { .. });
        let outcome = match request.command {
            Command::Status => Ok(Reply::Status(self.board.status())),
            Command::Connect { link } => self.connect(link).map(Reply::Link).map_err(Into::into),
            Command::LeaveRelay { confirm } => self.leave_relay(confirm).map_err(Into::into),
            Command::Pair { code } => match self.pair(code.as_deref()) {
                Ok(Some(link)) => {
                    self.pairings.insert(link, asker);
                    return;
                }
                paired => paired.map(|_| Reply::Done).map_err(Into::into),
            },
            Command::Disconnect { link, avoid } => {
                self.disconnect(link, avoid).map(|()| Reply::Done).map_err(Into::into)
            }
            Command::Snapshot { folder } => {
                let mut waiting =
                    self.snapshots.take().map(|(_, waiting)| waiting).unwrap_or_default();
                waiting.push((folder, asker));
                self.snapshots = Some((Gathering::new(Instant::now()), waiting));
                return self.route(Input::Survey);
            }
            _ => self.service.execute(request, &self.router.online()),
        };
        let moved = if may_move { self.follow_network() } else { Ok(()) };
        // After any request, so that a stream of them cannot starve the timers.
        self.route(Input::Posted);
        if is_post {
            // A reader on this machine is woken on this core, and its work is the more urgent.
            thread::yield_now();
        }
        self.reply(asker, moved.map_err(Into::into).and(outcome));
    }

    pub(super) fn reply(&mut self, asker: Asker, outcome: Outcome) {
        match asker {
            Asker::Socket(tx) => _ = tx.send(outcome),
            Asker::App(id) => self.board.tell_app(Event::Reply { id, outcome }),
        }
    }

    pub(super) fn route(&mut self, input: Input) {
        for action in self.router.handle(input, now(), &mut self.service.store) {
            match action {
                Action::Write(link, lines) => {
                    self.board.note_sent(link, self.wiring.write(link, None, lines))
                }
                Action::WriteTo(link, run, lines) => self
                    .board
                    .note_sent(link, self.wiring.write(link, Some(run.to_string()), lines)),
                Action::Signal(peer, description) => self.hear_signal(peer, description),
                Action::HangUp(link, reason) => {
                    self.wiring.outlets.remove(&link);
                    self.board.note_refusal(link, &reason);
                }
                Action::Dropped(link, bad) => self.board.note_bad_line(link, &bad),
                Action::LogsFailed(error) => self.board.note_failure(store::explain(error).into()),
            }
        }
    }

    fn follow_marks(&mut self) -> Result<()> {
        let marks = self.service.store.marks()?;
        let bearers = |wanted: &[Mark]| -> BTreeSet<AuthorId> {
            marks
                .iter()
                .filter(|(_, mark, _)| wanted.contains(mark))
                .map(|(author, ..)| *author)
                .collect()
        };
        self.board.set_hidden(bearers(&[Mark::Blocked, Mark::Banned]));
        self.route(Input::Banned(bearers(&[Mark::Banned])));
        Ok(())
    }

    /// Does what the node has to do by itself, and says when to come back for more.
    fn tend(&mut self) -> Result<Option<Instant>> {
        let Now { instant, date } = now();
        self.finish_snapshots(instant);
        if self.router.is_catching_up() && instant < self.chores_done_at + CHORE_PATIENCE {
            return Ok(Some(self.chores_done_at + CHORE_PATIENCE));
        }
        self.chores_done_at = instant;
        let is_introduced = self.router.has_caught_up() && self.service.introduce()?;
        if self.service.tend(date)? || is_introduced {
            self.route(Input::Posted);
        }
        Ok(self
            .service
            .next_expiry
            .and_then(|until| instant.checked_add(Duration::from_millis(until.abs_diff(date)))))
    }

    /// After a failure it waits for the next message, and a search reports it.
    fn index(&mut self) {
        let (store, now) = (&mut self.service.store, Instant::now());
        if self.index_at.take_if(|at| now >= *at).is_some() {
            let is_behind = store
                .relax()
                .and_then(|()| store.index_texts(INDEX_SLICE))
                .and_then(|()| store.unindexed())
                .is_ok_and(|left| left > 0);
            self.index_at = is_behind.then_some(now);
        }
    }

    /// Writing takes long, so a thread does it, with a connection of its own.
    fn finish_snapshots(&mut self, now: Instant) {
        let is_over = |(gathering, _): &mut (Gathering, _)| {
            gathering.is_over(self.router.reports(), &self.service.store, now).unwrap_or(true)
        };
        let Some((_, waiting)) = self.snapshots.take_if(is_over) else { return };
        let (reports, profile, tx) =
            (self.router.reports().to_vec(), self.service.profile.clone(), self.tx.clone());
        self.route(Input::SurveyOver);
        let write = move || {
            for (folder, asker) in waiting {
                let outcome = profile
                    .open_store()
                    .and_then(|store| snapshot::write(&store, &reports, folder));
                _ = tx.send(Job::Finished(asker, outcome.map_err(Into::into).into()));
            }
        };
        if let Err(error) = thread::Builder::new().name("snapshot".to_owned()).spawn(write) {
            self.board.note_failure(anyhow::Error::from(error).into());
        }
    }

    /// Tells the app and the subscribers what the last job has changed.
    fn publish(&mut self) -> Result<()> {
        let changes = self.service.store.take_changes();
        let sole_text = changes.sole_text();
        let has_people = changes.has_names || changes.has_marks;
        if changes.has_wants && self.has_been_full {
            self.route(Input::Wanting);
        }
        if !changes.rooms.is_empty() || self.router.is_catching_up() {
            self.index_at = Some(Instant::now() + INDEX_QUIET);
        }
        if self.router.delivered() > self.delivered {
            self.delivered = self.router.delivered();
            self.service.store.set_delivered(self.delivered)?;
            self.board.emit(Event::Delivered);
        }
        let is_live = std::mem::take(&mut self.is_live);
        for (room, id) in changes.mentions.into_iter().filter(|_| is_live) {
            let hit = self
                .service
                .hit(room, id)?
                .filter(|hit| now().date.saturating_sub(hit.row.message.date()) < MENTION_AGE);
            hit.into_iter().for_each(|hit| self.board.note_mention(hit));
        }
        if changes.has_marks {
            self.follow_marks()?;
        }
        let store = &self.service.store;
        if store.is_full() {
            self.has_been_full = true;
            self.board.note_full(store.carry_quota);
        }
        if has_people {
            self.board.set_names(store.names()?);
        }
        if has_people || changes.has_all_tasks || changes.tasks.len() > TASKS_NAMED {
            self.board.emit(Event::TasksChanged { rooms: None });
        } else if !changes.tasks.is_empty() {
            self.board
                .emit(Event::TasksChanged { rooms: Some(changes.tasks.into_iter().collect()) });
        }
        if has_people || changes.has_conversations {
            self.board.emit(Event::ConversationsChanged);
        }
        changes.read.into_iter().for_each(|room| self.board.emit(Event::RoomRead { room }));
        for room in changes.rooms {
            let unread = store.unread(room)?;
            // This spares the screen the reading of a whole page for each message that comes.
            if let Some((_, id)) = sole_text
                && let Some(row) = pages::last_row(store, room)?
                && row.message.id == id
                && !row.message.is_fork
            {
                self.board.tell_app(Event::Message(row.into()));
            }
            self.board.emit(Event::RoomChanged { room, unread });
        }
        self.service.direct = self.router.neighbours().into_values().collect();
        let online = self.router.online();
        for key in self.board.presence_changes(&online) {
            let peer = self.service.describer(&online)?(key);
            self.board.emit(Event::Presence(peer));
        }
        self.board.update(online, |link| {
            (self.router.link(link), self.wiring.outlets.contains_key(&link))
        });
        Ok(())
    }
}
