//! All the paths by which datagrams can go between this machine and a peer, behind one interface.
//!
//! The connection sees only addresses, and the datagrams of its peer. The traffic with STUN and
//! TURN servers shares the same sockets, and is sorted out here.

use std::net::SocketAddr;
use std::time::{Duration, Instant};

use anyhow::Result;
use nix::poll::PollFd;
use str0m::Candidate;

use super::sockets::{Datagram, UdpSockets, poll_all};
use super::stun::{self, StunBinding};
use super::turn::{TurnAllocation, TurnInstant};
use crate::link::spec::IceServers;

/// How long the servers have to give their addresses.
const GATHERING_TIME: Duration = Duration::from_secs(2);
/// How often their timers are looked at meanwhile.
const GATHERING_STEP: Duration = Duration::from_millis(50);

pub struct Paths {
    sockets: UdpSockets,
    bindings: Vec<StunBinding>,
    allocations: Vec<TurnAllocation>,
    opened_at: Instant,
}

impl Paths {
    /// Opens the sockets, and waits until all `servers` have answered or their time is up.
    pub fn gather(servers: &IceServers) -> Result<Self> {
        let mut paths = Self::open(servers)?;
        let deadline = Instant::now() + GATHERING_TIME;
        paths.drive_servers();
        while !paths.has_all_answers() && Instant::now() < deadline {
            poll_all(&mut paths.poll_fds(), GATHERING_STEP);
            // This takes in the servers' answers. No peer knows of these sockets yet.
            while paths.receive().is_some() {}
            paths.drive_servers();
        }
        Ok(paths)
    }

    fn open(servers: &IceServers) -> Result<Self> {
        let sockets = UdpSockets::bind()?;
        let opened_at = Instant::now();
        let mut bindings = Vec::new();
        for server in &servers.stun {
            for route in sockets.routes_to(server) {
                bindings.push(StunBinding::new(route, opened_at));
            }
        }
        let mut allocations = Vec::new();
        for server in &servers.turn {
            for route in sockets.routes_to(&server.address) {
                allocations.push(TurnAllocation::new(route, server));
            }
        }
        Ok(Self { sockets, bindings, allocations, opened_at })
    }

    fn has_all_answers(&self) -> bool {
        self.bindings.iter().all(StunBinding::has_answered)
            && self.allocations.iter().all(TurnAllocation::has_answered)
    }

    /// The time as the TURN client counts it, which is since `opened_at`.
    fn turn_time(&self) -> TurnInstant {
        TurnInstant::from_std(self.opened_at)
    }

    pub fn candidates(&self) -> Vec<Candidate> {
        let host = self.sockets.addresses().filter_map(|local| Candidate::host(local, "udp").ok());
        let reflexive = self.bindings.iter().filter_map(StunBinding::candidate);
        let relayed = self.allocations.iter().flat_map(TurnAllocation::candidates);
        host.chain(reflexive).chain(relayed).collect()
    }

    /// A sentence for each server that has given no address.
    pub fn server_failures(&self) -> Vec<String> {
        let stun = self.bindings.iter().filter_map(StunBinding::failure);
        let turn = self.allocations.iter().filter_map(TurnAllocation::failure);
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
        for binding in &mut self.bindings {
            wait = wait.min(binding.drive(&self.sockets, now));
        }
        for allocation in &mut self.allocations {
            if let Some(until_due) = allocation.drive(&self.sockets, turn_time) {
                wait = wait.min(until_due);
            }
        }
        wait
    }

    /// Sends through a TURN server if `from` is an address on one, and otherwise directly.
    pub fn send(&mut self, from: SocketAddr, to: SocketAddr, bytes: &[u8]) {
        let turn_time = self.turn_time();
        match self.allocations.iter_mut().find(|allocation| allocation.has_address(from)) {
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
        for binding in &mut self.bindings {
            let is_response = binding.take_response(&datagram);
            if is_response {
                return None;
            }
        }
        let turn_time = self.turn_time();
        match self.allocations.iter_mut().find(|allocation| allocation.has_brought(&datagram)) {
            Some(allocation) => allocation.receive(&datagram, turn_time),
            None => Some(datagram),
        }
    }
}

impl Drop for Paths {
    /// Gives the TURN servers their ports back.
    fn drop(&mut self) {
        let turn_time = self.turn_time();
        for allocation in &mut self.allocations {
            allocation.release(turn_time);
        }
        self.drive_servers();
    }
}
