//! Making this node one that a newcomer can reach, and the code that leads them to it.

use std::net::SocketAddr;
use std::ops::RangeInclusive;

use anyhow::{Result, bail};

use super::kept_links;
use super::net::Network;
use super::service::Service;
use crate::api::{Failure, FailureKind, Link, Reply, RoomId, TeamOptions};
use crate::link::{Address, expand_wildcards};
use crate::sync::{LinkId, Router};

/// Without a choice of the user's, the first of these that is free is listened on.
const PORTS: RangeInclusive<u16> = 7777..=7796;

/// Checks `options`, and closes the network. [`open_port`] follows, once the links have the secret.
pub fn close_network(service: &mut Service, options: &TeamOptions) -> Result<()> {
    // The server thread must not wait for a name to be looked up.
    if let Some(address) = &options.listen
        && address.parse::<u16>().is_err()
        && address.parse::<SocketAddr>().is_err()
    {
        let cause = format!("\"{address}\" is neither a port nor an IP address with a port");
        bail!(Failure::invalid(cause).with_hint("write it like 7777 or 192.168.1.5:7777"));
    }
    service.close_network(options.merge)
}

/// Has the node listen, now and at later starts, and gives a code with that address.
pub fn open_port(
    service: &mut Service,
    network: &mut Network,
    options: &TeamOptions,
) -> Result<Reply> {
    let port = match &options.listen {
        Some(address) => listen(network, address.clone())?,
        None => match public_port(network)? {
            Some(port) => port,
            None => listen_on_free_port(network)?,
        },
    };
    let link = Vec::from_iter(network.links().named()?.remove(&port));
    kept_links::add(service.profile(), &link)?;
    let address = address_of(network, port).map(|address| address.to_string());
    service.invite_newcomer(RoomId::LOBBY, address.as_deref())
}

fn listen(network: &mut Network, address: String) -> Result<LinkId> {
    network.start_if_missing(Link::Listen { address, allow_anyone: false })
}

fn public_port(network: &Network) -> Result<Option<LinkId>> {
    let mut named = network.links().named()?;
    named.retain(|id, link| matches!(link, Link::Listen { .. }) && is_public(network, *id));
    Ok(named.into_keys().next())
}

/// A bare port that was opened before the network was closed is still only on loopback.
fn is_public(network: &Network, port: LinkId) -> bool {
    network.links().bound_to(port).iter().any(|bound| !bound.ip().is_loopback())
}

fn listen_on_free_port(network: &mut Network) -> Result<LinkId> {
    for number in PORTS {
        if let Ok(port) = listen(network, number.to_string())
            && is_public(network, port)
        {
            return Ok(port);
        }
    }
    let cause = format!("none of the ports {} to {} is free", PORTS.start(), PORTS.end());
    bail!(Failure::new(FailureKind::Link, cause).with_hint("name another port"))
}

fn address_of(network: &Network, port: LinkId) -> Option<SocketAddr> {
    expand_wildcards(network.links().bound_to(port)).first().copied()
}

/// Where a newcomer is most likely to find the network.
///
/// An address that works for this node comes first, since that is mostly a relay which is always
/// on. Then come this node's own port, and an address that does not answer at present. Whatever is
/// on loopback comes last.
pub fn best_address(network: &Network, router: &Router) -> Result<Option<String>> {
    let mut ranked = Vec::new();
    for (id, link) in network.links().named()? {
        if let Link::Connect { address } = link {
            let is_loopback = address.parse().is_ok_and(|parsed: Address| parsed.is_loopback());
            let rank = if router.link(id).is_two_way { 0 } else { 2 };
            ranked.push((is_loopback, rank, address));
        } else if let Link::Listen { .. } = link
            && let Some(own) = address_of(network, id)
        {
            ranked.push((own.ip().is_loopback(), 1, own.to_string()));
        }
    }
    Ok(ranked.into_iter().min().map(|(_, _, address)| address))
}
