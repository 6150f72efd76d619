//! Hosts and ports as people write them.

use std::fmt;
use std::io;
use std::net::{IpAddr, Ipv6Addr, SocketAddr, ToSocketAddrs};
use std::str::FromStr;

use if_addrs::IfAddr;
use serde::Deserialize;

/// With brackets and a port, the longest host still fits in an invitation code.
const HOST_BYTES: usize = 247;

/// A host name or IP address, and a port.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub struct Address {
    host: String,
    port: u16,
}

/// Where to listen.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ListenAddress {
    Port(u16),
    Host(Address),
}

impl Address {
    pub fn is_loopback(&self) -> bool {
        self.host == "localhost" || self.host.parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
    }

    /// Looks the host up, which can take long.
    pub fn resolve(&self) -> io::Result<Vec<SocketAddr>> {
        Ok((self.host.as_str(), self.port).to_socket_addrs()?.collect())
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { host, port } = self;
        if host.contains(':') { write!(f, "[{host}]:{port}") } else { write!(f, "{host}:{port}") }
    }
}

impl FromStr for Address {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (host, port) = if let Some(rest) = text.strip_prefix('[') {
            let (host, rest) =
                rest.split_once(']').ok_or("the [ is not closed; write it like [::1]:7777")?;
            let without_zone = host.split('%').next().unwrap_or_default();
            without_zone
                .parse::<Ipv6Addr>()
                .map_err(|_| "only an IPv6 address goes in brackets")?;
            (host, rest.strip_prefix(':'))
        } else if text.contains("://") {
            return Err("this is a URL; write only HOST:PORT".to_owned());
        } else if text.matches(':').count() > 1 {
            return Err("an IPv6 address needs brackets, like [::1]:7777".to_owned());
        } else {
            text.split_once(':').map_or((text, None), |(host, port)| (host, Some(port)))
        };
        let port = port.ok_or("a host and a port are needed, like localhost:7777")?;
        if host.is_empty() || host.contains(|c: char| c.is_whitespace() || c.is_control()) {
            return Err("the host is missing or has a space in it".to_owned());
        }
        if host.len() > HOST_BYTES {
            return Err(format!("the host is over the limit of {HOST_BYTES} bytes"));
        }
        Ok(Self { host: host.to_owned(), port: parse_port(port)? })
    }
}

impl TryFrom<String> for Address {
    type Error = String;

    /// Browsers spell the servers for WebRTC with these in front.
    fn try_from(text: String) -> Result<Self, String> {
        let bare = ["stun:", "turn:"].into_iter().find_map(|scheme| text.strip_prefix(scheme));
        bare.filter(|bare| bare.contains(':')).unwrap_or(&text).parse()
    }
}

impl FromStr for ListenAddress {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if text.bytes().all(|byte| byte.is_ascii_digit()) {
            parse_port(text).map(Self::Port)
        } else {
            text.parse().map(Self::Host)
        }
    }
}

/// Whether it means the same on other machines.
fn is_routable(ip: IpAddr) -> bool {
    !ip.is_loopback()
        && match ip {
            IpAddr::V4(ip) => !ip.is_link_local(),
            IpAddr::V6(ip) => !ip.is_unicast_link_local(),
        }
}

/// Whether `ip` is in one of the networks that this machine is directly on.
pub fn is_on_link(ip: IpAddr) -> bool {
    let mut interfaces =
        if_addrs::get_if_addrs().into_iter().flatten().filter(|interface| !interface.is_loopback());
    interfaces.any(|interface| match (interface.addr, ip) {
        (IfAddr::V4(own), IpAddr::V4(other)) => own.ip & own.netmask == other & own.netmask,
        (IfAddr::V6(own), IpAddr::V6(other)) => {
            is_routable(ip) && own.ip & own.netmask == other & own.netmask
        }
        _ => false,
    })
}

/// This machine's addresses, IPv4 first. Loopback counts only if it has no other.
pub fn own_ips() -> Vec<IpAddr> {
    let mut ips: Vec<IpAddr> =
        if_addrs::get_if_addrs().into_iter().flatten().map(|interface| interface.ip()).collect();
    let has_network = ips.iter().any(|ip| is_routable(*ip));
    ips.retain(|ip| if has_network { is_routable(*ip) } else { ip.is_loopback() });
    ips.sort();
    ips.dedup();
    ips
}

/// The addresses that a port is on, which for a wildcard are several.
pub fn spell_out(port: SocketAddr) -> Vec<SocketAddr> {
    let ips = if port.ip().is_unspecified() { own_ips() } else { vec![port.ip()] };
    ips.into_iter()
        .filter(|ip| ip.is_ipv4() || port.is_ipv6())
        .map(|ip| SocketAddr::new(ip, port.port()))
        .collect()
}

fn parse_port(text: &str) -> Result<u16, String> {
    text.parse().map_err(|_| "the port must be a number up to 65535".to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn good_addresses_print_as_they_were_written() {
        for text in ["localhost:1", "10.0.0.1:65535", "[::1]:7777", "[fe80::1%eth0]:7"] {
            assert_eq!(text.parse::<Address>().unwrap().to_string(), text);
        }
        assert_eq!("7777".parse(), Ok(ListenAddress::Port(7777)));
    }

    #[test]
    fn each_mistake_is_named() {
        let mistakes = [
            ("[::1", "not closed"),
            ("[::1]", "a host and a port"),
            ("[host]:1", "only an IPv6"),
            ("::1:7777", "needs brackets"),
            ("7777", "a host and a port"),
            (":7777", "host is missing"),
            ("host:70000", "up to 65535"),
            ("tcp://host:1", "URL"),
        ];
        for (text, words) in mistakes {
            assert!(text.parse::<Address>().unwrap_err().contains(words), "{text}");
        }
    }
}
