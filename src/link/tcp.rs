//! TCP, listening and connecting.

use std::io::{self, ErrorKind};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, TcpListener, TcpStream};
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail};
use governor::RateLimiter;

use super::{Address, Hub, LinkEvent, LinkKind, ListenAddress, Reporter, reason, spawn, stream};
use crate::failure::Failure;
use crate::limits;

const FIRST_PAUSE: Duration = Duration::from_millis(50);
/// The pause between attempts doubles up to this, so a peer that returns is found in a second.
const LONGEST_PAUSE: Duration = Duration::from_secs(1);
const CONNECT_TIME: Duration = Duration::from_secs(3);
/// Past this many addresses with a token bucket, those whose bucket is full again are forgotten.
const ADDRESSES_WATCHED: usize = 4096;

pub fn connect(hub: &Arc<Hub>, address: Address) -> Result<u32> {
    let reporter = Reporter::add(hub, LinkKind::Dialled, address.to_string())?;
    let number = reporter.number;
    spawn("tcp reader", move || {
        stream::repeat(&reporter, FIRST_PAUSE..=LONGEST_PAUSE, || {
            // The name is looked up anew, since hosts move.
            let connection = address
                .resolve()
                .and_then(|addresses| dial(&addresses))
                .map_err(|error| reason(&error))?;
            reporter.report(LinkEvent::Trouble(None));
            serve(&reporter, connection);
            Ok(())
        });
    })?;
    Ok(number)
}

pub fn connect_once(hub: &Arc<Hub>, addresses: Vec<SocketAddr>) -> Result<u32> {
    let reporter = Reporter::add(hub, LinkKind::Learned, "direct".to_owned())?;
    let number = reporter.number;
    spawn("tcp reader", move || match dial(&addresses) {
        Ok(connection) => serve(&reporter, connection),
        Err(error) => reporter.report(LinkEvent::Failed(reason(&error))),
    })?;
    Ok(number)
}

/// Tries each in turn.
fn dial(addresses: &[SocketAddr]) -> io::Result<TcpStream> {
    let none = Err(io::Error::other("the host has no address"));
    addresses.iter().fold(none, |outcome, address| {
        outcome.or_else(|_| TcpStream::connect_timeout(address, CONNECT_TIME))
    })
}

/// Gives the port too. Its address is its label, unless there is another.
pub fn listen(
    hub: &Arc<Hub>,
    address: &ListenAddress,
    allows_anyone: bool,
    label: Option<&str>,
) -> Result<(Arc<Reporter>, u16)> {
    let listeners = match address {
        ListenAddress::Port(port) if allows_anyone => {
            // The IPv6 wildcard takes IPv4 too, so the other is only for hosts without IPv6.
            let everywhere = |ip: IpAddr| bind_all(&[SocketAddr::new(ip, *port)]);
            everywhere(Ipv6Addr::UNSPECIFIED.into())
                .or_else(|_| everywhere(Ipv4Addr::UNSPECIFIED.into()))?
        }
        ListenAddress::Port(port) => {
            bind_all(&[(Ipv4Addr::LOCALHOST, *port).into(), (Ipv6Addr::LOCALHOST, *port).into()])?
        }
        ListenAddress::Host(host) => {
            let mut addresses =
                host.resolve().with_context(|| format!("cannot listen on {host}"))?;
            if !allows_anyone && addresses.iter().any(|at| !at.ip().to_canonical().is_loopback()) {
                bail!(Failure::new(
                    format!(
                        "listening on {host} would let anyone who can reach it read and write the \
                         open rooms"
                    ),
                    "close the network with `taskchat secret new`, or add --allow-anyone if you \
                     mean that",
                ));
            }
            addresses.sort();
            addresses.dedup();
            bind_all(&addresses)?
        }
    };
    let first = listeners.first().context("the host has no address")?.local_addr()?;
    let reporter = Arc::new(Reporter::add(
        hub,
        LinkKind::Listener,
        label.map_or(first.to_string(), str::to_owned),
    )?);
    let ports = listeners.iter().flat_map(TcpListener::local_addr).collect();
    hub.running().entry(reporter.number).and_modify(|running| running.ports = ports);
    listeners.into_iter().try_for_each(|listener| {
        let reporter = reporter.clone();
        spawn("tcp listener", move || accept(&listener, &reporter))
    })?;
    Ok((reporter, first.port()))
}

/// Binds one port on all of `addresses`. After the first, one that this host lacks is left out.
fn bind_all(addresses: &[SocketAddr]) -> Result<Vec<TcpListener>> {
    let mut listeners: Vec<TcpListener> = Vec::new();
    for mut address in addresses.iter().copied() {
        let is_any_port = address.port() == 0;
        if let Some(first) = listeners.first() {
            address.set_port(first.local_addr()?.port());
        }
        match TcpListener::bind(address) {
            Ok(listener) => listeners.push(listener),
            Err(error)
                if !listeners.is_empty()
                    && (is_any_port || error.kind() != ErrorKind::AddrInUse) => {}
            Err(error) => {
                let cause = format!("cannot listen on {address}: {}", reason(&error));
                return Err(match error.kind() {
                    ErrorKind::AddrInUse => {
                        Failure::new(cause, "stop what uses the port, or choose another").into()
                    }
                    _ => anyhow!(cause),
                });
            }
        }
    }
    Ok(listeners)
}

fn accept(listener: &TcpListener, reporter: &Reporter) {
    let attempts = RateLimiter::hashmap(limits::CONNECTION_RATE);
    loop {
        if attempts.len() > ADDRESSES_WATCHED {
            attempts.retain_recent();
        }
        // Out of file descriptors, `accept` fails at once for as long as a connection waits.
        let accepted = listener.accept().inspect_err(|_| thread::sleep(FIRST_PAUSE));
        if reporter.is_stopped() {
            return;
        }
        let started = accepted.map_err(anyhow::Error::from).and_then(|(connection, from)| {
            let from = SocketAddr::new(from.ip().to_canonical(), from.port());
            if attempts.check_key(&from.ip()).is_err() {
                bail!("its address is over the limit on connection attempts");
            }
            let link = Reporter::add(
                &reporter.hub,
                LinkKind::Accepted { listener: reporter.number },
                from.to_string(),
            )?;
            spawn("tcp reader", move || serve(&link, connection))
        });
        if let Err(error) = started {
            reporter.report(LinkEvent::TurnedAway(format!("{error:#}")));
        }
    }
}

fn serve(reporter: &Reporter, connection: TcpStream) {
    _ = connection.set_nodelay(true);
    stream::serve(reporter, connection);
}
