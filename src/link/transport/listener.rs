//! A TCP port. It is a link that carries no lines, and each connection to it is a link of its own.

use std::io::{self, ErrorKind};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, TcpListener, TcpStream};
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use governor::{DefaultKeyedRateLimiter, RateLimiter};

use super::tcp;
use crate::failure::{Failure, FailureKind};
use crate::limits;
use crate::link::address::{Address, ListenAddress};
use crate::link::context::LinkContext;
use crate::link::event::{LinkEvent, LinkKind};
use crate::link::os::describe_error;
use crate::link::registry::Registry;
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

pub fn start(registry: &Arc<Registry>, address: &ListenAddress, exposure: Exposure) -> Result<u32> {
    let port = BoundPort::bind(address, exposure)?;
    let label = port.first_address().to_string();
    Ok(port.accept_connections(registry, label)?.number())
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
        let port = Arc::new(LinkContext::register(registry, LinkKind::Listener, label)?);
        let addresses = self.sockets.iter().filter_map(|socket| socket.local_addr().ok()).collect();
        registry.set_bound_addresses(port.number(), addresses);
        for socket in self.sockets {
            let port = Arc::clone(&port);
            threads::spawn("tcp listener", move || accept_until_stopped(&socket, &port))?;
        }
        Ok(port)
    }
}

/// The IPv6 wildcard takes IPv4 too, so the other is only for hosts without IPv6.
fn bind_wildcard(port: u16) -> Result<Vec<TcpListener>> {
    bind_all(&[(Ipv6Addr::UNSPECIFIED, port).into()])
        .or_else(|_| bind_all(&[(Ipv4Addr::UNSPECIFIED, port).into()]))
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
        bail!(Failure::not_allowed(cause).with_hint(
            "close the network with `taskchat secret new`, or add --allow-anyone if you mean that"
        ));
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

fn accept_until_stopped(socket: &TcpListener, port: &LinkContext) {
    let attempts = RateLimiter::hashmap(limits::CONNECTION_RATE);
    loop {
        if attempts.len() > ADDRESSES_WATCHED {
            attempts.retain_recent();
        }
        let accepted = socket.accept();
        if accepted.is_err() {
            thread::sleep(PAUSE_AFTER_ERROR);
        }
        if port.is_stopped() {
            return;
        }
        let started = match accepted {
            Ok((connection, from)) => start_accepted(port, connection, from, &attempts),
            Err(error) => Err(error.into()),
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
