//! A port that is announced on the local network by mDNS, and the finding of others like it.

use std::net::SocketAddr;
use std::sync::Arc;

use anyhow::{Context, Result};
use mdns_sd::{ServiceDaemon, ServiceEvent, ServiceInfo};

use super::address::is_on_link;
use super::{Hub, LinkEvent, ListenAddress, spawn, tcp};

const SERVICE: &str = "_taskchat._tcp.local.";
const TOKEN: &str = "t";

/// All that is announced, apart from the addresses and the port.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Beacon {
    /// It stands for the host too, whose own name may be its user's.
    pub name: String,
    pub token: String,
}

pub fn start(hub: &Arc<Hub>, Beacon { name, token }: &Beacon) -> Result<u32> {
    let daemon = ServiceDaemon::new().context("cannot start mDNS")?;
    let found = daemon.browse(SERVICE)?;
    let (reporter, port) = tcp::listen(hub, &ListenAddress::Port(0), true, Some("lan"))?;
    let host = format!("{name}.local.");
    let service =
        ServiceInfo::new(SERVICE, name, &host, (), port, &[(TOKEN, token)][..])?.enable_addr_auto();
    let (number, own) = (reporter.number, service.get_fullname().to_owned());
    daemon.register(service)?;
    reporter.on_stop(move || _ = (daemon.unregister(&own), daemon.shutdown()));
    let name_in = |full: &str| full.split('.').next().unwrap_or_default().to_owned();
    spawn("lan", move || {
        for event in found.iter() {
            match event {
                ServiceEvent::ServiceResolved(service) => {
                    // Anyone there can repeat a beacon with other addresses.
                    let ips = service
                        .addresses
                        .iter()
                        .map(|ip| ip.to_ip_addr())
                        .filter(|ip| is_on_link(*ip));
                    let token = service.get_property_val_str(TOKEN).unwrap_or_default().to_owned();
                    let addresses = ips.map(|ip| SocketAddr::new(ip, service.port)).collect();
                    reporter.report(LinkEvent::Found(
                        Beacon { name: name_in(&service.fullname), token },
                        addresses,
                    ));
                }
                ServiceEvent::ServiceRemoved(_, full) => {
                    reporter.report(LinkEvent::Gone(name_in(&full)))
                }
                _ => {}
            }
        }
    })?;
    Ok(number)
}
