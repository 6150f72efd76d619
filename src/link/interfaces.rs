//! The addresses of this machine's network interfaces, and which of them a peer is likely to reach.
//!
//! Only a few addresses are told to a peer, and a machine with containers or virtual machines can
//! have dozens. So interfaces that are down are left out, and the others are ranked:
//!
//! 1. The addresses from which the default routes leave.
//! 2. The other addresses of real networks and tunnels. The first of each interface comes before
//!    the second of any, since one interface may have many temporary IPv6 addresses.
//! 3. Those of bridges for containers and virtual machines, which are known by their names.
//!
//! Within a rank, IPv4 comes first.

use std::collections::HashMap;
use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, UdpSocket};

use if_addrs::{IfAddr, Interface};

/// Reserved addresses that no host has, so that only a default route leads to them.
const NOWHERE: [IpAddr; 2] = [
    IpAddr::V4(Ipv4Addr::new(192, 0, 0, 8)),
    IpAddr::V6(Ipv6Addr::new(0x3fff, 0xfff, 0, 0, 0, 0, 0, 1)),
];
/// How the names of bridges for containers and virtual machines begin.
const VIRTUAL_PREFIXES: [&str; 14] = [
    "br-", "bridge", "cali", "cni", "docker", "flannel", "incus", "lxc", "lxd", "podman",
    "vboxnet", "veth", "virbr", "vmnet",
];

/// This machine's addresses, the most promising first. Loopback counts only if it has no other.
pub fn own_ips() -> Vec<IpAddr> {
    let default_ips: Vec<IpAddr> =
        NOWHERE.into_iter().filter_map(|ip| source_ip(SocketAddr::new(ip, 9)).ok()).collect();
    rank(running_interfaces(), &default_ips)
}

/// The address from which this machine would send to `destination`. Connecting a UDP socket makes
/// the system choose that, and sends nothing.
pub fn source_ip(destination: SocketAddr) -> io::Result<IpAddr> {
    let probe = UdpSocket::bind(if destination.is_ipv4() { "0.0.0.0:0" } else { "[::]:0" })?;
    probe.connect(destination)?;
    Ok(probe.local_addr()?.ip())
}

fn rank(mut interfaces: Vec<Interface>, default_ips: &[IpAddr]) -> Vec<IpAddr> {
    if interfaces.iter().any(|interface| is_routable(interface.ip())) {
        interfaces.retain(|interface| is_routable(interface.ip()));
    } else {
        interfaces.retain(Interface::is_loopback);
    }
    let mut counts: HashMap<&str, usize> = HashMap::new();
    let mut ranked = Vec::new();
    for interface in &interfaces {
        let ip = interface.ip();
        let count = counts.entry(&interface.name).or_default();
        *count += 1;
        let is_virtual = VIRTUAL_PREFIXES.iter().any(|prefix| interface.name.starts_with(prefix));
        let rank = if default_ips.contains(&ip) { (false, 0) } else { (is_virtual, *count) };
        ranked.push((rank, ip));
    }
    ranked.sort();

    let mut ips = Vec::new();
    for (_, ip) in ranked {
        if !ips.contains(&ip) {
            ips.push(ip);
        }
    }
    ips
}

/// Where sockets that are bound to `bound` can be reached. The addresses that the user has named come
/// first, and then those that the wildcards stand for, the most promising first.
pub fn expand_wildcards(mut bound: Vec<SocketAddr>) -> Vec<SocketAddr> {
    bound.sort();
    let (wildcards, mut addresses): (Vec<SocketAddr>, Vec<SocketAddr>) =
        bound.into_iter().partition(|address| address.ip().is_unspecified());
    if wildcards.is_empty() {
        return addresses;
    }
    for ip in own_ips() {
        for wildcard in &wildcards {
            if wildcard.is_ipv4() == ip.is_ipv4() {
                addresses.push(SocketAddr::new(ip, wildcard.port()));
            }
        }
    }
    addresses
}

/// Whether `ip` is in one of the subnets that this machine is directly on.
pub fn is_in_local_subnet(ip: IpAddr) -> bool {
    running_interfaces()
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

/// One for each address. The library also lists interfaces that are down or have no carrier.
fn running_interfaces() -> Vec<Interface> {
    let mut interfaces = if_addrs::get_if_addrs().unwrap_or_default();
    interfaces.retain(Interface::is_oper_up);
    interfaces
}

#[cfg(test)]
mod tests {
    use if_addrs::{IfOperStatus, Ifv4Addr, Ifv6Addr};

    use super::*;

    fn ranked(addresses: &[(&str, &str)], default_ips: &[&str]) -> Vec<String> {
        let mut interfaces = Vec::new();
        for (name, ip) in addresses {
            let addr = match ip.parse().unwrap() {
                IpAddr::V4(ip) => {
                    IfAddr::V4(Ifv4Addr { ip, netmask: ip, prefixlen: 0, broadcast: None })
                }
                IpAddr::V6(ip) => {
                    IfAddr::V6(Ifv6Addr { ip, netmask: ip, prefixlen: 0, broadcast: None })
                }
            };
            interfaces.push(Interface {
                name: (*name).to_owned(),
                addr,
                index: None,
                oper_status: IfOperStatus::Up,
                is_p2p: false,
            });
        }
        let default_ips: Vec<IpAddr> = default_ips.iter().map(|ip| ip.parse().unwrap()).collect();
        rank(interfaces, &default_ips).iter().map(IpAddr::to_string).collect()
    }

    #[test]
    fn default_routes_come_first_and_a_tunnel_before_temporary_addresses_and_bridges() {
        let addresses = [
            ("lo", "127.0.0.1"),
            ("docker0", "172.17.0.1"),
            ("wlan0", "192.168.1.5"),
            ("wlan0", "2001:db8::1"),
            ("wlan0", "2001:db8::2"),
            ("wlan0", "169.254.0.7"),
            ("wg0", "fd00::5"),
        ];
        assert_eq!(
            ranked(&addresses, &["192.168.1.5", "2001:db8::2"]),
            ["192.168.1.5", "2001:db8::2", "fd00::5", "2001:db8::1", "172.17.0.1"]
        );
    }

    #[test]
    fn loopback_counts_only_on_a_machine_with_no_other_address() {
        assert_eq!(ranked(&[("lo", "127.0.0.1"), ("eth0", "169.254.0.7")], &[]), ["127.0.0.1"]);
    }
}
