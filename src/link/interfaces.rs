//! The addresses of this machine's network interfaces.

use std::net::{IpAddr, SocketAddr};

use if_addrs::{IfAddr, Interface};

/// This machine's addresses, IPv4 first. Loopback counts only if it has no other.
pub fn own_ips() -> Vec<IpAddr> {
    let mut ips: Vec<IpAddr> = interfaces().iter().map(Interface::ip).collect();
    if ips.iter().any(|ip| is_routable(*ip)) {
        ips.retain(|ip| is_routable(*ip));
    } else {
        ips.retain(IpAddr::is_loopback);
    }
    ips.sort();
    ips.dedup();
    ips
}

/// The addresses that a socket bound to `bound` is on. The IPv6 wildcard takes IPv4 too.
pub fn expand_wildcard(bound: SocketAddr) -> Vec<SocketAddr> {
    let ips = if bound.ip().is_unspecified() { own_ips() } else { vec![bound.ip()] };
    ips.into_iter()
        .filter(|ip| ip.is_ipv4() || bound.is_ipv6())
        .map(|ip| SocketAddr::new(ip, bound.port()))
        .collect()
}

/// Whether `ip` is in one of the subnets that this machine is directly on.
pub fn is_in_local_subnet(ip: IpAddr) -> bool {
    interfaces()
        .iter()
        .any(|interface| !interface.is_loopback() && is_in_subnet(ip, &interface.addr))
}

fn is_in_subnet(ip: IpAddr, own: &IfAddr) -> bool {
    match (own, ip) {
        (IfAddr::V4(own), IpAddr::V4(other)) => own.ip & own.netmask == other & own.netmask,
        (IfAddr::V6(own), IpAddr::V6(other)) => {
            is_routable(ip) && own.ip & own.netmask == other & own.netmask
        }
        (IfAddr::V4(_), IpAddr::V6(_)) | (IfAddr::V6(_), IpAddr::V4(_)) => false,
    }
}

/// Whether it means the same on other machines.
fn is_routable(ip: IpAddr) -> bool {
    let is_link_local = match ip {
        IpAddr::V4(ip) => ip.is_link_local(),
        IpAddr::V6(ip) => ip.is_unicast_link_local(),
    };
    !ip.is_loopback() && !is_link_local
}

fn interfaces() -> Vec<Interface> {
    if_addrs::get_if_addrs().unwrap_or_default()
}
