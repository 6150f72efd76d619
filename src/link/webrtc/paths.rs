//! The ways by which datagrams can reach this machine: its own addresses, those that a STUN server
//! sees, and those that a TURN server lends.

use std::collections::HashSet;
use std::net::{IpAddr, SocketAddr, UdpSocket};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use nix::poll::{PollFd, PollFlags};
use str0m::Candidate;
use turn_client_proto::api::{Transmit, TurnConfig, TurnEvent, TurnPollRet, TurnRecvRet};
use turn_client_proto::prelude::TurnClientApi;
use turn_client_proto::stun::types::TransportType::Udp;
use turn_client_proto::stun::types::attribute::XorMappedAddress;
use turn_client_proto::stun::types::message::{BINDING, Message, MessageWrite, MessageWriteVec};
use turn_client_proto::types::TurnCredentials;
use turn_client_proto::udp::TurnClientUdp;

use crate::link::address::own_ips;
use crate::link::{Address, IceServers};

const STUN_RETRY: Duration = Duration::from_millis(400);
/// Asking on keeps the NAT's port open, while people pass an offer and an answer by hand.
const STUN_REFRESH: Duration = Duration::from_secs(15);

pub struct Datagram {
    pub from: SocketAddr,
    pub to: SocketAddr,
    pub bytes: Vec<u8>,
}

struct Stun {
    local: SocketAddr,
    server: SocketAddr,
    request: Vec<u8>,
    due: Instant,
    seen_as: Option<SocketAddr>,
}

struct Turn {
    client: TurnClientUdp,
    is_heard: bool,
    /// Whether it has given an address, or will not.
    has_answered: bool,
    permitted: HashSet<IpAddr>,
}

pub struct Paths {
    sockets: Vec<(SocketAddr, UdpSocket)>,
    stuns: Vec<Stun>,
    turns: Vec<Turn>,
    opened_at: Instant,
}

/// The server's addresses, each with the local one that leads to it. Finding that sends nothing.
fn routes(server: &Address, locals: &[SocketAddr]) -> Vec<(SocketAddr, SocketAddr)> {
    let route = |server: SocketAddr| {
        let probe = UdpSocket::bind(if server.is_ipv4() { "0.0.0.0:0" } else { "[::]:0" }).ok()?;
        let ip = probe.connect(server).and_then(|()| probe.local_addr()).ok()?.ip();
        Some((*locals.iter().find(|local| local.ip() == ip)?, server))
    };
    let mut routes: Vec<_> = server.resolve().into_iter().flatten().filter_map(route).collect();
    routes.sort();
    routes.dedup_by_key(|(local, _)| *local);
    routes
}

impl Paths {
    pub fn open(servers: &IceServers) -> Result<Self> {
        let bind = |ip: IpAddr| {
            let socket = UdpSocket::bind((ip, 0)).ok()?;
            socket.set_nonblocking(true).ok()?;
            Some((socket.local_addr().ok()?, socket))
        };
        let sockets: Vec<(SocketAddr, UdpSocket)> =
            own_ips().into_iter().filter_map(bind).collect();
        ensure!(!sockets.is_empty(), "this machine has no address");
        let (locals, now) =
            (Vec::from_iter(sockets.iter().map(|(local, _)| *local)), Instant::now());
        let stuns = servers.stun.iter().flat_map(|server| routes(server, &locals)).map(
            |(local, server)| {
                let request = Message::builder_request(BINDING, MessageWriteVec::new()).finish();
                Stun { local, server, request, due: now, seen_as: None }
            },
        );
        let turns = servers.turn.iter().flat_map(|turn| {
            routes(&turn.address, &locals).into_iter().map(|(local, server)| {
                let config = TurnConfig::new(TurnCredentials::new(&turn.user, &turn.password));
                Turn {
                    client: TurnClientUdp::allocate(local, server, config),
                    is_heard: false,
                    has_answered: false,
                    permitted: HashSet::new(),
                }
            })
        });
        Ok(Self { stuns: stuns.collect(), turns: turns.collect(), sockets, opened_at: now })
    }

    /// The time as the TURN client counts it.
    fn clock(&self) -> turn_client_proto::stun::Instant {
        turn_client_proto::stun::Instant::from_std(self.opened_at)
    }

    pub fn watched(&self) -> impl Iterator<Item = PollFd<'_>> {
        self.sockets
            .iter()
            .map(|(_, socket)| PollFd::new(std::os::fd::AsFd::as_fd(socket), PollFlags::POLLIN))
    }

    pub fn has_all_answers(&self) -> bool {
        self.stuns.iter().all(|stun| stun.seen_as.is_some())
            && self.turns.iter().all(|turn| turn.has_answered)
    }

    /// The servers that have given no address.
    pub fn failures(&self) -> Vec<String> {
        let stuns = self
            .stuns
            .iter()
            .filter(|stun| stun.seen_as.is_none())
            .map(|stun| format!("the STUN server {} does not answer", stun.server));
        let turns = self
            .turns
            .iter()
            .filter(|turn| turn.client.relayed_addresses().next().is_none())
            .map(|turn| {
                format!(
                    "the TURN server {} {}",
                    turn.client.remote_addr(),
                    if turn.is_heard { "refuses this user or password" } else { "does not answer" }
                )
            });
        stuns.chain(turns).collect()
    }

    pub fn candidates(&self) -> Vec<Candidate> {
        let hosts = self.sockets.iter().map(|(local, _)| Candidate::host(*local, "udp"));
        let seen = self
            .stuns
            .iter()
            .filter_map(|stun| Some(Candidate::server_reflexive(stun.seen_as?, stun.local, "udp")));
        let lent = self.turns.iter().flat_map(|Turn { client, .. }| {
            client
                .relayed_addresses()
                .map(|(_, relayed)| Candidate::relayed(relayed, client.local_addr(), "udp"))
        });
        hosts.chain(seen).chain(lent).flatten().collect()
    }

    /// Says what is due to the servers, and gives the time until there may be more.
    pub fn tend(&mut self) -> Duration {
        let (now, clock, mut wait) = (Instant::now(), self.clock(), STUN_REFRESH);
        for stun in &mut self.stuns {
            if now >= stun.due {
                let is_urgent = stun.seen_as.is_none() && now < self.opened_at + STUN_REFRESH;
                stun.due = now + if is_urgent { STUN_RETRY } else { STUN_REFRESH };
                send(&self.sockets, stun.local, stun.server, &stun.request);
            }
            wait = wait.min(stun.due - now);
        }
        for Turn { client, has_answered, .. } in &mut self.turns {
            match client.poll(clock) {
                TurnPollRet::WaitUntil(until) => {
                    wait = wait.min(until.saturating_duration_since(clock))
                }
                _ => *has_answered = true,
            }
            while let Some(Transmit { from, to, data, .. }) = client.poll_transmit(clock) {
                send(&self.sockets, from, to, &data);
            }
            while let Some(event) = client.poll_event() {
                *has_answered |= matches!(
                    event,
                    TurnEvent::AllocationCreated(..) | TurnEvent::AllocationCreateFailed(_)
                );
            }
        }
        wait
    }

    /// A datagram that cannot go is dropped, as the network may drop any.
    pub fn send(&mut self, from: SocketAddr, to: SocketAddr, bytes: &[u8]) {
        let clock = self.clock();
        match self
            .turns
            .iter_mut()
            .find(|turn| turn.client.relayed_addresses().any(|(_, relayed)| relayed == from))
        {
            Some(Turn { client, permitted, .. }) => {
                if permitted.insert(to.ip()) {
                    _ = client.create_permission(Udp, to.ip(), clock);
                }
                if let Ok(Some(wrapped)) = client.send_to(Udp, to, bytes, clock) {
                    let Transmit { from, to, data, .. } = wrapped.build();
                    send(&self.sockets, from, to, &data);
                }
            }
            None => send(&self.sockets, from, to, bytes),
        }
    }

    /// The next that has come from a peer, by whichever way.
    pub fn receive(&mut self) -> Option<Datagram> {
        let mut buffer = [0; 2048];
        loop {
            let (to, (count, from)) = self
                .sockets
                .iter()
                .find_map(|(local, socket)| Some((*local, socket.recv_from(&mut buffer).ok()?)))?;
            if let Some(datagram) =
                self.unwrap(Datagram { from, to, bytes: buffer[..count].to_vec() })
            {
                return Some(datagram);
            }
        }
    }

    /// Gives `None` for what is a server's own.
    fn unwrap(&mut self, datagram: Datagram) -> Option<Datagram> {
        let (Datagram { from, to, bytes }, clock) = (&datagram, self.clock());
        for stun in self.stuns.iter_mut().filter(|stun| (stun.server, stun.local) == (*from, *to)) {
            if let (Ok(request), Ok(response)) =
                (Message::from_bytes(&stun.request), Message::from_bytes(bytes))
                && request.transaction_id() == response.transaction_id()
            {
                stun.seen_as = Some(
                    response.attribute::<XorMappedAddress>().ok()?.addr(request.transaction_id()),
                );
                return None;
            }
        }
        let Some(Turn { client, is_heard, .. }) = self
            .turns
            .iter_mut()
            .find(|turn| (turn.client.remote_addr(), turn.client.local_addr()) == (*from, *to))
        else {
            return Some(datagram);
        };
        *is_heard = true;
        let TurnRecvRet::PeerData(data) = client.recv(Transmit::new(bytes, Udp, *from, *to), clock)
        else {
            return None;
        };
        Some(Datagram {
            from: data.peer,
            to: client.relayed_addresses().next()?.1,
            bytes: data.data().to_vec(),
        })
    }
}

impl Drop for Paths {
    /// Gives the TURN servers their ports back.
    fn drop(&mut self) {
        let clock = self.clock();
        self.turns.iter_mut().for_each(|turn| _ = turn.client.delete(clock));
        self.tend();
    }
}

fn send(sockets: &[(SocketAddr, UdpSocket)], from: SocketAddr, to: SocketAddr, bytes: &[u8]) {
    sockets
        .iter()
        .filter(|(local, _)| *local == from)
        .for_each(|(_, socket)| _ = socket.send_to(bytes, to));
}
