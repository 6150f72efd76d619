//! The UDP sockets of one WebRTC link: one on each of this machine's addresses.

use std::net::{IpAddr, SocketAddr, UdpSocket};
use std::os::fd::AsFd;
use std::time::Duration;

use anyhow::{Result, ensure};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

use crate::link::address::Address;
use crate::link::interfaces::own_ips;

/// More than any datagram that WebRTC sends.
const DATAGRAM_BYTES: usize = 2048;

pub struct Datagram {
    pub from: SocketAddr,
    pub to: SocketAddr,
    pub bytes: Vec<u8>,
}

/// An address of a server, and the socket that leads to it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct ServerRoute {
    pub local: SocketAddr,
    pub server: SocketAddr,
}

impl ServerRoute {
    pub fn has_brought(self, datagram: &Datagram) -> bool {
        datagram.from == self.server && datagram.to == self.local
    }
}

struct BoundSocket {
    address: SocketAddr,
    socket: UdpSocket,
}

impl BoundSocket {
    fn bind(ip: IpAddr) -> Option<Self> {
        let socket = UdpSocket::bind((ip, 0)).ok()?;
        socket.set_nonblocking(true).ok()?;
        Some(Self { address: socket.local_addr().ok()?, socket })
    }
}

pub struct UdpSockets {
    sockets: Vec<BoundSocket>,
}

impl UdpSockets {
    pub fn bind() -> Result<Self> {
        let sockets: Vec<BoundSocket> =
            own_ips().into_iter().filter_map(BoundSocket::bind).collect();
        ensure!(!sockets.is_empty(), "this machine has no address");
        Ok(Self { sockets })
    }

    pub fn addresses(&self) -> impl Iterator<Item = SocketAddr> {
        self.sockets.iter().map(|bound| bound.address)
    }

    /// At most one route from each socket.
    pub fn routes_to(&self, server: &Address) -> Vec<ServerRoute> {
        let addresses = server.resolve().unwrap_or_default();
        let mut routes: Vec<ServerRoute> =
            addresses.into_iter().filter_map(|server| self.route_to(server)).collect();
        routes.sort();
        routes.dedup_by_key(|route| route.local);
        routes
    }

    /// Connecting a UDP socket makes the system choose its address, and sends nothing.
    fn route_to(&self, server: SocketAddr) -> Option<ServerRoute> {
        let probe = UdpSocket::bind(if server.is_ipv4() { "0.0.0.0:0" } else { "[::]:0" }).ok()?;
        probe.connect(server).ok()?;
        let ip = probe.local_addr().ok()?.ip();
        let local = self.addresses().find(|local| local.ip() == ip)?;
        Some(ServerRoute { local, server })
    }

    /// For waiting until a datagram has come.
    pub fn poll_fds(&self) -> Vec<PollFd<'_>> {
        self.sockets
            .iter()
            .map(|bound| PollFd::new(bound.socket.as_fd(), PollFlags::POLLIN))
            .collect()
    }

    /// A datagram that cannot go is dropped, as the network may drop any.
    pub fn send(&self, from: SocketAddr, to: SocketAddr, bytes: &[u8]) {
        if let Some(bound) = self.sockets.iter().find(|bound| bound.address == from) {
            _ = bound.socket.send_to(bytes, to);
        }
    }

    /// The next datagram on any of the sockets, if one is there.
    pub fn receive(&self) -> Option<Datagram> {
        let mut buffer = [0; DATAGRAM_BYTES];
        for bound in &self.sockets {
            if let Ok((length, from)) = bound.socket.recv_from(&mut buffer) {
                return Some(Datagram {
                    from,
                    to: bound.address,
                    bytes: buffer[..length].to_vec(),
                });
            }
        }
        None
    }
}

/// Waits up to `timeout` for any of `watched`.
pub fn poll_all(watched: &mut [PollFd<'_>], timeout: Duration) {
    // Rounded up, or the last millisecond before a timer would be spent spinning.
    let timeout = PollTimeout::try_from(timeout + Duration::from_micros(999));
    _ = poll(watched, timeout.unwrap_or(PollTimeout::MAX));
}
