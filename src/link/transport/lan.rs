//! A TCP port that is announced on the local network by mDNS, and the search for others like it.
//!
//! This only reports the beacons that it finds. The node decides whether to connect to them.

use std::net::SocketAddr;
use std::sync::Arc;

use anyhow::{Context, Result};
use mdns_sd::{Receiver, ResolvedService, ServiceDaemon, ServiceEvent, ServiceInfo};

use super::listener::{BoundPort, Exposure};
use crate::failure::{Failure, FailureKind};
use crate::link::address::ListenAddress;
use crate::link::context::LinkContext;
use crate::link::event::LinkEvent;
use crate::link::interfaces::is_in_local_subnet;
use crate::link::registry::Registry;
use crate::link::spec::Beacon;
use crate::link::threads;

const SERVICE_TYPE: &str = "_taskchat._tcp.local.";
/// The key of the TXT record that has a beacon's token.
const TOKEN_KEY: &str = "t";

/// The port takes no connection until it is announced, and is closed if that fails.
pub fn start(registry: &Arc<Registry>, beacon: &Beacon) -> Result<u32> {
    let port = BoundPort::bind(&ListenAddress::Port(0), Exposure::Anyone)?;
    let (announcement, events) = Announcement::start(beacon, port.first_address().port())
        .context(Failure::new(FailureKind::Link, "cannot start mDNS"))?;

    let link = port.accept_connections(registry, "lan".to_owned())?;
    link.set_stop_hook(move || drop(announcement));
    let cleanup = link.require_cleanup();
    let reporting = Arc::clone(&link);
    threads::spawn("lan", move || {
        report_beacons(&reporting, &events);
        drop(cleanup);
    })
    .inspect_err(|_| link.stop())?;
    Ok(link.number())
}

/// Lasts as long as the library's thread. If that ends by itself, nobody could find the port.
fn report_beacons(link: &LinkContext, events: &Receiver<ServiceEvent>) {
    for event in events.iter() {
        match event {
            ServiceEvent::ServiceResolved(service) => link.report(beacon_found(&service)),
            ServiceEvent::ServiceRemoved(_, full_name) => {
                link.report(LinkEvent::BeaconGone(instance_name(&full_name)));
            }
            _ => {}
        }
    }
    if !link.is_stopped() {
        link.report(LinkEvent::Failed("mDNS has stopped, so the port is closed".to_owned()));
        link.stop();
    }
}

/// Dropping it withdraws the beacon, and ends the library's thread, which would otherwise run on.
struct Announcement {
    daemon: ServiceDaemon,
    full_name: String,
}

impl Announcement {
    /// Also begins the search for other beacons, and gives its results.
    fn start(beacon: &Beacon, port: u16) -> Result<(Self, Receiver<ServiceEvent>)> {
        let service = own_service(beacon, port)?;
        let full_name = service.get_fullname().to_owned();
        let announcement = Self { daemon: ServiceDaemon::new()?, full_name };
        let events = announcement.daemon.browse(SERVICE_TYPE)?;
        announcement.daemon.register(service)?;
        Ok((announcement, events))
    }
}

impl Drop for Announcement {
    fn drop(&mut self) {
        _ = self.daemon.unregister(&self.full_name);
        _ = self.daemon.shutdown();
    }
}

/// The library fills in the addresses, and follows them as they change.
fn own_service(Beacon { name, token }: &Beacon, port: u16) -> Result<ServiceInfo> {
    let host = format!("{name}.local.");
    let properties = [(TOKEN_KEY, token)];
    let service = ServiceInfo::new(SERVICE_TYPE, name, &host, (), port, &properties[..])?;
    Ok(service.enable_addr_auto())
}

fn beacon_found(service: &ResolvedService) -> LinkEvent {
    let beacon = Beacon {
        name: instance_name(&service.fullname),
        token: service.get_property_val_str(TOKEN_KEY).unwrap_or_default().to_owned(),
    };
    // Anyone on the network can repeat a beacon with other addresses, so only local ones count.
    let addresses = service
        .addresses
        .iter()
        .map(|ip| SocketAddr::new(ip.to_ip_addr(), service.port))
        .filter(|address| is_in_local_subnet(address.ip()))
        .collect();
    LinkEvent::BeaconFound(beacon, addresses)
}

fn instance_name(full_name: &str) -> String {
    full_name.split('.').next().unwrap_or_default().to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_port_that_cannot_be_announced_is_not_left_open() {
        let registry = Arc::new(Registry::new(Box::new(|_, _| {})));
        // It does not fit in a TXT record.
        let beacon = Beacon { name: "name".to_owned(), token: "x".repeat(300) };
        let error = start(&registry, &beacon).unwrap_err();
        assert_eq!(error.to_string(), "cannot start mDNS");
        assert_eq!(registry.bound_addresses(), []);
    }
}
