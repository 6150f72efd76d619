//! The UDP sockets of one WebRTC link: one on each of a few of this machine's addresses.

use std::io;
use std::net::{IpAddr, SocketAddr, UdpSocket};
use std::os::fd::AsFd;
use std::time::Duration;

use anyhow::{Result, ensure};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

use super::candidates::choose_hosts;
use crate::link::address::Address;
use crate::link::interfaces::{own_ips, source_ip};
use crate::link::os::describe_error;

/// More than any datagram that WebRTC sends.
const DATAGRAM_BYTES: usize = 2048;

pub struct Datagram {
    pub from: SocketAddr,
    pub to: SocketAddr,
    pub bytes: Vec<u8>,
}

/// An address of a server, and the socket that leads to it.
#[derive(Clone, Copy)]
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
    fn bind(ip: IpAddr) -> io::Result<Self> {
        let socket = UdpSocket::bind((ip, 0))?;
        socket.set_nonblocking(true)?;
        Ok(Self { address: socket.local_addr()?, socket })
    }
}

pub struct UdpSockets {
    sockets: Vec<BoundSocket>,
}

impl UdpSockets {
    pub fn bind() -> Result<Self> {
        let sockets: Vec<BoundSocket> = choose_hosts(&own_ips())
            .into_iter()
            .filter_map(|ip| BoundSocket::bind(ip).ok())
            .collect();
        ensure!(!sockets.is_empty(), "this machine has no address");
        Ok(Self { sockets })
    }

    pub fn addresses(&self) -> impl Iterator<Item = SocketAddr> {
        self.sockets.iter().map(|bound| bound.address)
    }

    /// At least one route, and at most one for each family. An error ends a sentence about `server`.
    pub fn open_routes_to(&mut self, server: &Address) -> Result<Vec<ServerRoute>, String> {
        let mut addresses = server
            .resolve()
            .map_err(|error| format!("does not resolve ({})", describe_error(&error)))?;
        // Every link then takes the same one of several addresses, and so does the other side.
        addresses.sort();
        let mut routes: Vec<ServerRoute> = Vec::new();
        let mut failure = "has no address".to_owned();
        for address in addresses {
            if routes.iter().any(|route| route.server.is_ipv4() == address.is_ipv4()) {
                continue;
            }
            match self.open_route_to(address) {
                Ok(route) => routes.push(route),
                Err(error) => failure = format!("cannot be reached ({})", describe_error(&error)),
            }
        }
        if routes.is_empty() { Err(failure) } else { Ok(routes) }
    }

    /// Adds a socket if the way to `server` leaves from an address that has none.
    fn open_route_to(&mut self, server: SocketAddr) -> io::Result<ServerRoute> {
        let ip = source_ip(server)?;
        if let Some(local) = self.addresses().find(|local| local.ip() == ip) {
            return Ok(ServerRoute { local, server });
        }
        let bound = BoundSocket::bind(ip)?;
        let local = bound.address;
        self.sockets.push(bound);
        Ok(ServerRoute { local, server })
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
