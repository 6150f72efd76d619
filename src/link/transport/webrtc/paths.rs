//! All the paths by which datagrams can go between this machine and a peer, behind one interface.
//!
//! The connection sees only addresses, and the datagrams of its peer. The traffic with STUN and
//! TURN servers shares the same sockets, and is sorted out here.

use std::net::SocketAddr;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;
use nix::poll::PollFd;
use str0m::Candidate;

use super::sockets::{Datagram, ServerRoute, UdpSockets, poll_all};
use super::stun::{self, StunBinding};
use super::turn::{TurnAllocation, TurnInstant};
use crate::link::cleanup::PendingCleanup;
use crate::link::context::LinkContext;
use crate::link::spec::IceServers;

/// How long the servers have to give their addresses.
const GATHERING_TIME: Duration = Duration::from_secs(2);
/// How long they have to confirm that they have taken them back. It allows for one lost datagram.
const RELEASE_TIME: Duration = Duration::from_millis(1500);
/// How often their timers are looked at meanwhile.
const SERVER_STEP: Duration = Duration::from_millis(20);

/// A STUN or TURN server of the configuration.
struct Server<Client> {
    /// How a sentence about it begins.
    name: String,
    /// One for each family by which it can be reached.
    clients: Vec<Client>,
    /// Why it has no client, if it has none.
    unreachable: Option<String>,
}

impl<Client> Server<Client> {
    fn new(
        name: String,
        routes: Result<Vec<ServerRoute>, String>,
        client: impl Fn(ServerRoute) -> Client,
    ) -> Self {
        match routes {
            Ok(routes) => {
                Self { name, clients: routes.into_iter().map(client).collect(), unreachable: None }
            }
            Err(reason) => Self { name, clients: Vec::new(), unreachable: Some(reason) },
        }
    }

    /// A sentence about it, unless it has given an address by some route.
    fn failure(&self, failure_of: impl Fn(&Client) -> Option<String>) -> Option<String> {
        let mut reasons: Vec<String> =
            self.clients.iter().map(failure_of).collect::<Option<_>>()?;
        reasons.extend(self.unreachable.clone());
        reasons.dedup();
        Some(format!("{} {}", self.name, reasons.join(", or ")))
    }
}

pub struct Paths {
    sockets: UdpSockets,
    stun: Vec<Server<StunBinding>>,
    turn: Vec<Server<TurnAllocation>>,
    opened_at: Instant,
    _release: PendingCleanup,
}

impl Paths {
    /// Opens the sockets, and waits until all `servers` have answered, their time is up, or `link` is
    /// stopped.
    pub fn gather(servers: &IceServers, link: &LinkContext) -> Result<Self> {
        let mut paths = Self::open(servers, link)?;
        let deadline = Instant::now() + GATHERING_TIME;
        while !paths.has_all_answers() && Instant::now() < deadline && !link.is_stopped() {
            paths.exchange_with_servers();
        }
        Ok(paths)
    }

    fn open(servers: &IceServers, link: &LinkContext) -> Result<Self> {
        let mut sockets = UdpSockets::bind()?;
        let mut stun = Vec::new();
        for address in &servers.stun {
            let name = format!("the STUN server {address}");
            let routes = sockets.open_routes_to(address);
            stun.push(Server::new(name, routes, |route| StunBinding::new(route, Instant::now())));
        }
        let mut turn = Vec::new();
        for server in &servers.turn {
            let name = format!("the TURN server {}", server.address);
            let routes = sockets.open_routes_to(&server.address);
            turn.push(Server::new(name, routes, |route| TurnAllocation::new(route, server)));
        }
        Ok(Self {
            sockets,
            stun,
            turn,
            opened_at: Instant::now(),
            _release: link.require_cleanup(),
        })
    }

    /// One step of talking to the servers, at a time when there is no peer to listen to.
    fn exchange_with_servers(&mut self) {
        self.drive_servers();
        poll_all(&mut self.poll_fds(), SERVER_STEP);
        while self.receive().is_some() {}
    }

    fn has_all_answers(&self) -> bool {
        clients(&self.stun).all(StunBinding::has_answered)
            && clients(&self.turn).all(TurnAllocation::has_answered)
    }

    /// The time as the TURN client counts it, which is since `opened_at`.
    fn turn_time(&self) -> TurnInstant {
        TurnInstant::from_std(self.opened_at)
    }

    pub fn candidates(&self) -> Vec<Candidate> {
        let host = self.sockets.addresses().filter_map(|local| Candidate::host(local, "udp").ok());
        let reflexive = clients(&self.stun).filter_map(StunBinding::candidate);
        let relayed = clients(&self.turn).flat_map(TurnAllocation::candidates);
        host.chain(reflexive).chain(relayed).collect()
    }

    /// A sentence for each server that has given no address.
    pub fn server_failures(&self) -> Vec<String> {
        let stun = self.stun.iter().filter_map(|server| server.failure(StunBinding::failure));
        let turn = self.turn.iter().filter_map(|server| server.failure(TurnAllocation::failure));
        stun.chain(turn).collect()
    }

    /// For waiting until a datagram has come.
    pub fn poll_fds(&self) -> Vec<PollFd<'_>> {
        self.sockets.poll_fds()
    }

    /// Sends what is due to the servers, and gives the time until there may be more.
    pub fn drive_servers(&mut self) -> Duration {
        let now = Instant::now();
        let turn_time = self.turn_time();
        let mut wait = stun::REFRESH;
        for binding in clients_mut(&mut self.stun) {
            wait = wait.min(binding.drive(&self.sockets, now));
        }
        for allocation in clients_mut(&mut self.turn) {
            if let Some(until_due) = allocation.drive(&self.sockets, turn_time) {
                wait = wait.min(until_due);
            }
        }
        wait
    }

    /// Sends through a TURN server if `from` is an address on one, and otherwise directly.
    pub fn send(&mut self, from: SocketAddr, to: SocketAddr, bytes: &[u8]) {
        let turn_time = self.turn_time();
        match clients_mut(&mut self.turn).find(|allocation| allocation.has_address(from)) {
            Some(allocation) => allocation.send(&self.sockets, to, bytes, turn_time),
            None => self.sockets.send(from, to, bytes),
        }
    }

    /// The next datagram that has come from a peer, by whichever path.
    pub fn receive(&mut self) -> Option<Datagram> {
        while let Some(datagram) = self.sockets.receive() {
            if let Some(from_peer) = self.demultiplex(datagram) {
                return Some(from_peer);
            }
        }
        None
    }

    /// Gives `None` for a datagram that is a server's own, after acting on it.
    fn demultiplex(&mut self, datagram: Datagram) -> Option<Datagram> {
        for binding in clients_mut(&mut self.stun) {
            let is_response = binding.take_response(&datagram);
            if is_response {
                return None;
            }
        }
        let turn_time = self.turn_time();
        match clients_mut(&mut self.turn).find(|allocation| allocation.has_brought(&datagram)) {
            Some(allocation) => allocation.receive(&datagram, turn_time),
            None => Some(datagram),
        }
    }
}

impl Drop for Paths {
    /// Gives the TURN servers their ports back. That takes a while, since the library spaces its
    /// requests, and a server may first ask for a new nonce.
    fn drop(&mut self) {
        // The library may be what has panicked, and a second panic would end the process.
        if thread::panicking() {
            return;
        }
        let deadline = Instant::now() + RELEASE_TIME;
        while Instant::now() < deadline {
            let turn_time = self.turn_time();
            let mut is_any_held = false;
            for allocation in clients_mut(&mut self.turn) {
                is_any_held |= allocation.release(turn_time);
            }
            if !is_any_held {
                return;
            }
            self.exchange_with_servers();
        }
    }
}

fn clients<Client>(servers: &[Server<Client>]) -> impl Iterator<Item = &Client> {
    servers.iter().flat_map(|server| &server.clients)
}

fn clients_mut<Client>(servers: &mut [Server<Client>]) -> impl Iterator<Item = &mut Client> {
    servers.iter_mut().flat_map(|server| &mut server.clients)
}
