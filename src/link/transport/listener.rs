//! A TCP port. It is a link that carries no lines, and each connection to it is a link of its own.

use std::io::{self, ErrorKind};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, TcpListener, TcpStream};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use governor::{DefaultKeyedRateLimiter, RateLimiter};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::socket::{getsockopt, sockopt};

use super::tcp;
use crate::failure::{Failure, FailureKind, hints};
use crate::limits;
use crate::link::address::{Address, ListenAddress};
use crate::link::context::LinkContext;
use crate::link::event::{LinkEvent, LinkKind};
use crate::link::os::{describe_error, is_transient};
use crate::link::registry::{OpenPort, Registry};
use crate::link::threads;

/// Out of file descriptors, `accept` fails at once for as long as a connection waits.
const PAUSE_AFTER_ERROR: Duration = Duration::from_millis(50);
/// Past this many addresses with a token bucket, those whose bucket is full again are forgotten.
const ADDRESSES_WATCHED: usize = 4096;

/// Who may connect to a port.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exposure {
    ThisMachine,
    Anyone,
}

/// One port number, with a socket for each address that it is bound on.
pub struct BoundPort {
    sockets: Vec<TcpListener>,
    first_address: SocketAddr,
}

impl BoundPort {
    pub fn bind(address: &ListenAddress, exposure: Exposure) -> Result<Self> {
        let sockets = match (address, exposure) {
            (ListenAddress::Port(port), Exposure::Anyone) => bind_wildcard(*port)?,
            (ListenAddress::Port(port), Exposure::ThisMachine) => bind_loopback(*port)?,
            (ListenAddress::Host(host), _) => bind_host(host, exposure)?,
        };
        let Some(first) = sockets.first() else {
            bail!(Failure::new(FailureKind::Link, "the host has no address"));
        };
        let first_address = first.local_addr()?;
        Ok(Self { sockets, first_address })
    }

    /// It has the port that the system has chosen, if port 0 was asked for.
    pub fn first_address(&self) -> SocketAddr {
        self.first_address
    }

    /// Makes the port a link, with a thread for each socket.
    pub fn accept_connections(
        self,
        registry: &Arc<Registry>,
        label: String,
    ) -> Result<Arc<LinkContext>> {
        let (waker, stopped) = UnixStream::pair()?;
        let stopped = Arc::new(stopped);
        let mut addresses = Vec::new();
        for socket in &self.sockets {
            // A connection may be gone again by the time that it is accepted.
            socket.set_nonblocking(true)?;
            addresses.extend(addresses_of(socket)?);
        }
        let port = Arc::new(LinkContext::register(registry, LinkKind::Listener, label)?);
        registry.set_port(port.number(), OpenPort { addresses, _waker: waker });
        for socket in self.sockets {
            let link = Arc::clone(&port);
            let stopped = Arc::clone(&stopped);
            threads::spawn("tcp listener", move || accept_until_stopped(socket, &link, &stopped))
                .inspect_err(|_| port.stop())?;
        }
        Ok(port)
    }
}

/// The address that `socket` is bound to, and the IPv4 wildcard if it stands for that too.
fn addresses_of(socket: &TcpListener) -> io::Result<Vec<SocketAddr>> {
    let bound = socket.local_addr()?;
    let mut addresses = vec![bound];
    if bound.ip() == Ipv6Addr::UNSPECIFIED && !is_ipv6_only(socket)? {
        addresses.push((Ipv4Addr::UNSPECIFIED, bound.port()).into());
    }
    Ok(addresses)
}

/// It depends on the system's settings whether the IPv6 wildcard takes IPv4 too.
fn is_ipv6_only(socket: &TcpListener) -> io::Result<bool> {
    Ok(getsockopt(socket, sockopt::Ipv6V6Only)?)
}

/// Listens on both families, or on IPv4 alone if the host has no IPv6.
fn bind_wildcard(port: u16) -> Result<Vec<TcpListener>> {
    let bind_ipv4 = |port: u16| bind_all(&[(Ipv4Addr::UNSPECIFIED, port).into()]);
    let Ok(ipv6) = TcpListener::bind((Ipv6Addr::UNSPECIFIED, port)) else { return bind_ipv4(port) };
    let ipv4 =
        if is_ipv6_only(&ipv6)? { bind_ipv4(ipv6.local_addr()?.port())? } else { Vec::new() };
    Ok([ipv6].into_iter().chain(ipv4).collect())
}

fn bind_loopback(port: u16) -> Result<Vec<TcpListener>> {
    bind_all(&[(Ipv4Addr::LOCALHOST, port).into(), (Ipv6Addr::LOCALHOST, port).into()])
}

fn bind_host(host: &Address, exposure: Exposure) -> Result<Vec<TcpListener>> {
    let mut addresses = host.resolve().with_context(|| format!("cannot listen on {host}"))?;
    let is_loopback = addresses.iter().all(|address| address.ip().to_canonical().is_loopback());
    if exposure != Exposure::Anyone && !is_loopback {
        let cause = format!(
            "listening on {host} would let anyone who can reach it read and write the open rooms"
        );
        bail!(Failure::not_allowed(cause).with_hint(hints::CLOSE_NETWORK));
    }
    addresses.sort();
    addresses.dedup();
    bind_all(&addresses)
}

/// Binds one port on all of `addresses`. The first must work. A later one is left out if it fails,
/// as on a host without IPv6, unless the port was named and another program has it there.
fn bind_all(addresses: &[SocketAddr]) -> Result<Vec<TcpListener>> {
    let mut sockets: Vec<TcpListener> = Vec::new();
    for mut address in addresses.iter().copied() {
        let is_port_named = address.port() != 0;
        if let Some(first) = sockets.first() {
            address.set_port(first.local_addr()?.port());
        }
        match TcpListener::bind(address) {
            Ok(socket) => sockets.push(socket),
            Err(error) => {
                let is_taken = is_port_named && error.kind() == ErrorKind::AddrInUse;
                if sockets.is_empty() || is_taken {
                    bail!(bind_failure(address, &error));
                }
            }
        }
    }
    Ok(sockets)
}

fn bind_failure(address: SocketAddr, error: &io::Error) -> Failure {
    let cause = format!("cannot listen on {address}: {}", describe_error(error));
    let failure = Failure::new(FailureKind::Link, cause);
    if error.kind() == ErrorKind::AddrInUse {
        failure.with_hint("stop what uses the port, or choose another")
    } else {
        failure
    }
}

/// `stopped` becomes readable when the port is stopped.
fn accept_until_stopped(socket: TcpListener, port: &LinkContext, stopped: &UnixStream) {
    let attempts = RateLimiter::hashmap(limits::CONNECTION_RATE);
    loop {
        if attempts.len() > ADDRESSES_WATCHED {
            attempts.retain_recent();
        }
        let mut watched =
            [socket.as_fd(), stopped.as_fd()].map(|file| PollFd::new(file, PollFlags::POLLIN));
        _ = poll(&mut watched, PollTimeout::NONE);
        if port.is_stopped() {
            return;
        }
        let started = match socket.accept() {
            Ok((connection, from)) => start_accepted(port, connection, from, &attempts),
            Err(error) if is_transient(&error) => Ok(()),
            Err(error) => {
                thread::sleep(PAUSE_AFTER_ERROR);
                Err(error.into())
            }
        };
        if let Err(error) = started {
            port.report(LinkEvent::TurnedAway(format!("{error:#}")));
        }
    }
}

fn start_accepted(
    port: &LinkContext,
    connection: TcpStream,
    from: SocketAddr,
    attempts: &DefaultKeyedRateLimiter<IpAddr>,
) -> Result<()> {
    // On the IPv6 wildcard, an IPv4 peer has a mapped address.
    let from = SocketAddr::new(from.ip().to_canonical(), from.port());
    if attempts.check_key(&from.ip()).is_err() {
        bail!(Failure::not_allowed("its address is over the limit on connection attempts"));
    }
    let link = port.register_accepted(from.to_string())?;
    threads::spawn("tcp reader", move || tcp::serve(&link, connection))
}
