//! What the loop does with a request, or with anything else that another process wants of the node.

use std::time::Instant;
use std::{process, thread};

use anyhow::{Context, Result};

use super::EventLoop;
use crate::api::{Command, Event, Failure, NodeRole, Reply, Request, TeamOptions, Update};
use crate::server::ipc::ClientMessage;
use crate::server::long_requests::{self, QUICK_SEARCH_HITS};
use crate::server::options::NodeOptions;
use crate::server::reply_to::ReplyTo;
use crate::server::service::task_import::ImportRequest;
use crate::server::service::{activity, search, stats, task_export};
use crate::server::setup::NodeSetup;
use crate::server::tip_requests::TipRequest;
use crate::server::{kept_links, team};
use crate::store::Store;
use crate::sync::{LinkId, RouterInput};

impl EventLoop {
    pub(super) fn on_client_message(&mut self, message: ClientMessage) {
        match message {
            ClientMessage::Request(request, caller) => {
                self.on_request(*request, ReplyTo::Socket(caller));
            }
            ClientMessage::Subscribe(subscriber) => {
                // One that has gone already is dropped at the next event.
                _ = subscriber.send(Update::Event(Event::Status(self.status.status())));
                self.publisher.subscribe(subscriber);
            }
            ClientMessage::Screen(screen) => {
                _ = screen.send(Update::Event(Event::Status(self.status.status())));
                self.publisher.add_screen(screen);
            }
            ClientMessage::Setup(reply_to) => match self.setup() {
                Ok(setup) => _ = reply_to.send(setup),
                Err(error) => self.publisher.notify_of_error(error),
            },
            ClientMessage::Stop => self.publisher.update_front_ends(Update::StopRequested),
            // If it fails the socket is closed, which tells the other process.
            ClientMessage::Link(socket) => _ = self.network.adopt(socket),
            ClientMessage::GiveWay => {
                if self.options.role == NodeRole::Stdio {
                    self.publisher.update_front_ends(Update::StopRequested);
                }
            }
        }
    }

    fn setup(&mut self) -> Result<NodeSetup> {
        let NodeOptions { role, carry_limit, has_mesh, has_webrtc, .. } = self.options;
        Ok(NodeSetup {
            role,
            pid: process::id(),
            screens: self.publisher.count_screens(),
            links: self.network.links().named()?,
            carry_limit,
            has_mesh,
            has_webrtc,
        })
    }

    /// Carries out the commands that need a running node, and hands all others to the service.
    pub(super) fn on_request(&mut self, request: Request, reply_to: ReplyTo) {
        let is_post = matches!(request.command, Command::Post { .. });
        let may_change_network =
            matches!(request.command, Command::Join { .. } | Command::SetSecret { .. });
        let mut result = match request.command {
            Command::Status => Ok(Reply::Status(self.status.status())),
            Command::Connect { link } => {
                self.network.connect(link, reply_to);
                self.drain_network();
                self.route(RouterInput::LogsMayHaveGrown);
                return;
            }
            Command::Reconnect(which) => self.network.reconnect(which.link).map(|()| Reply::Done),
            Command::Disconnect { link, avoid: false } => {
                self.network.disconnect(link).map(|()| Reply::Done)
            }
            Command::Disconnect { link, avoid: true } => self.disconnect_for_good(link),
            Command::LeaveRelay { confirm: true } => {
                self.network.leave_relays(&self.router).map(|()| Reply::Done)
            }
            Command::LeaveRelay { confirm: false } => self
                .network
                .describe_leaving_relays(&self.router, self.service.store())
                .map(Reply::Question),
            Command::Pair { code } => {
                self.network.pair(code.as_deref(), reply_to);
                self.drain_network();
                self.route(RouterInput::LogsMayHaveGrown);
                return;
            }
            Command::BeginTeam(options) => self.begin_team(&options),
            Command::InviteNewcomer(code) => team::best_address(&self.network, &self.router)
                .and_then(|address| self.service.invite_newcomer(&code.room, address.as_deref())),
            Command::Tasks { only: None, .. } | Command::ExportTasks { .. }
                if self.backlog.has_unattended_import(self.service.store())
                    && matches!(reply_to, ReplyTo::Socket(_)) =>
            {
                self.backlog.hold(request, reply_to);
                return;
            }
            Command::Snapshot { folder } => {
                self.collect_tips(TipRequest::Snapshot { folder }, reply_to);
                return;
            }
            Command::Missing => {
                self.collect_tips(TipRequest::Missing, reply_to);
                return;
            }
            Command::ImportTasks { .. } | Command::ImportTaskFile(_) => {
                self.start_import(request, reply_to);
                return;
            }
            Command::ExportTasks { room, discussion, file } => {
                let read = move |store: &Store| {
                    task_export::export(store, &room, discussion, file.as_deref())
                };
                long_requests::start_reading(&self.workers, read, reply_to);
                return;
            }
            Command::Remove { .. }
            | Command::Leave { .. }
            | Command::MoveTask { .. }
            | Command::WithConsequences(_) => {
                self.change_tree(request, reply_to);
                return;
            }
            Command::Search { query, limit: Some(limit) } if limit > QUICK_SEARCH_HITS => {
                let store = self.service.store_mut();
                let look_up = move |store: &Store| search::look_up(store, &query, Some(limit));
                long_requests::start_search(&self.workers, store, look_up, reply_to);
                return;
            }
            Command::SearchAll(request) if request.limit > Some(QUICK_SEARCH_HITS) => {
                let store = self.service.store_mut();
                let look_up = move |store: &Store| search::look_up_all(store, &request);
                long_requests::start_search(&self.workers, store, look_up, reply_to);
                return;
            }
            Command::Activity(query) => {
                let read = move |store: &Store| activity::activity(store, &query);
                long_requests::start_reading(&self.workers, read, reply_to);
                return;
            }
            Command::Stats(query) => {
                let read = move |store: &Store| stats::stats(store, &query).map(Reply::Stats);
                long_requests::start_reading(&self.workers, read, reply_to);
                return;
            }
            Command::Rebuild => {
                long_requests::start_rebuild(&self.workers, reply_to);
                return;
            }
            // The service names every command, so it will not compile without a new one.
            _ => self.service.execute(request, &self.online_peers()),
        };
        if may_change_network && let Err(error) = self.apply_secret_and_addresses() {
            result = Err(error);
        }
        // After any request, so that a stream of them cannot starve the router's timers.
        self.route(RouterInput::LogsMayHaveGrown);
        if is_post {
            // A reader on this machine is woken on this core, and its work is the more urgent.
            thread::yield_now();
        }
        self.publisher.reply(reply_to, result.map_err(Failure::from));
    }

    fn disconnect_for_good(&mut self, id: LinkId) -> Result<Reply> {
        let named = self.network.links().named()?.remove(&id);
        self.network.disconnect_and_avoid(id, &self.router)?;
        if let Some(link) = named {
            kept_links::remove(self.service.profile(), &link)?;
        }
        Ok(Reply::Done)
    }

    fn begin_team(&mut self, options: &TeamOptions) -> Result<Reply> {
        team::close_network(&mut self.service, options)?;
        self.apply_secret_and_addresses()?;
        team::open_port(&mut self.service, &mut self.network, options)
            .context("the network is closed, but has no port yet")
    }

    fn start_import(&mut self, request: Request, reply_to: ReplyTo) {
        match self.service.introduce().and(ImportRequest::of(request.command, request.token)) {
            Ok(import) => long_requests::start_import(&self.workers, import, reply_to),
            Err(error) => self.publisher.reply(reply_to, Err(error.into())),
        }
        self.route(RouterInput::LogsMayHaveGrown);
    }

    /// For a command that is repeated in every task below the one that it names.
    fn change_tree(&mut self, request: Request, reply_to: ReplyTo) {
        let begun = self.service.begin(request, &self.online_peers());
        self.route(RouterInput::LogsMayHaveGrown);
        let store = self.service.store();
        match begun {
            // If the store fails here it fails in the backlog too, which tells the caller.
            Ok(reply) if store.has_pending_work().unwrap_or(true) => {
                self.backlog.reply_when_empty(reply_to, reply, Instant::now());
            }
            Ok(_) | Err(_) => {
                let outcome = begun.and_then(|reply| reply.finish(store));
                self.publisher.reply(reply_to, outcome.map_err(Failure::from));
            }
        }
    }

    fn collect_tips(&mut self, request: TipRequest, reply_to: ReplyTo) {
        self.tip_requests.add(request, reply_to, Instant::now());
        self.route(RouterInput::CollectTips);
    }
}
