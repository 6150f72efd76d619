//! A TCP port that is announced on the local network by mDNS, and the search for others like it.
//!
//! This only reports the beacons that it finds. The node decides whether to connect to them.

use std::net::SocketAddr;
use std::sync::Arc;

use anyhow::{Context, Result};
use mdns_sd::{ResolvedService, ServiceDaemon, ServiceEvent, ServiceInfo};

use super::listener::{BoundPort, Exposure};
use crate::failure::{Failure, FailureKind};
use crate::link::address::ListenAddress;
use crate::link::event::LinkEvent;
use crate::link::interfaces::is_in_local_subnet;
use crate::link::registry::Registry;
use crate::link::spec::Beacon;
use crate::link::threads;

const SERVICE_TYPE: &str = "_taskchat._tcp.local.";
/// The key of the TXT record that has a beacon's token.
const TOKEN_KEY: &str = "t";

pub fn start(registry: &Arc<Registry>, beacon: &Beacon) -> Result<u32> {
    let daemon =
        ServiceDaemon::new().context(Failure::new(FailureKind::Link, "cannot start mDNS"))?;
    let events = daemon.browse(SERVICE_TYPE)?;

    let port = BoundPort::bind(&ListenAddress::Port(0), Exposure::Anyone)?;
    let port_number = port.first_address().port();
    let link = port.accept_connections(registry, "lan".to_owned())?;
    let number = link.number();

    let service = own_service(beacon, port_number)?;
    let full_name = service.get_fullname().to_owned();
    daemon.register(service)?;
    link.set_stop_hook(move || {
        _ = daemon.unregister(&full_name);
        _ = daemon.shutdown();
    });

    threads::spawn("lan", move || {
        for event in events.iter() {
            match event {
                ServiceEvent::ServiceResolved(service) => link.report(beacon_found(&service)),
                ServiceEvent::ServiceRemoved(_, full_name) => {
                    link.report(LinkEvent::BeaconGone(instance_name(&full_name)));
                }
                _ => {}
            }
        }
    })?;
    Ok(number)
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
