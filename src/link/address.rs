//! Hosts and ports as people write them.

use std::fmt;
use std::io;
use std::net::{IpAddr, Ipv6Addr, SocketAddr, ToSocketAddrs};
use std::str::FromStr;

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
    /// On loopback, or on every interface if anyone may connect.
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
        let (host, port) = split_host_and_port(text)?;
        if host.is_empty() || host.contains(|c: char| c.is_whitespace() || c.is_control()) {
            return Err("the host is missing or has a space in it".to_owned());
        }
        if host.len() > HOST_BYTES {
            return Err(format!("the host is over the limit of {HOST_BYTES} bytes"));
        }
        Ok(Self { host: host.to_owned(), port: parse_port(port)? })
    }
}

/// How the configuration's STUN and TURN servers are read.
impl TryFrom<String> for Address {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        // Browsers spell those servers with a scheme. But "stun:3478" is a host and a port.
        for scheme in ["stun:", "turn:"] {
            if let Some(rest) = text.strip_prefix(scheme)
                && rest.contains(':')
            {
                return rest.parse();
            }
        }
        text.parse()
    }
}

impl ListenAddress {
    /// The same address with `port`, as when the system has chosen one in place of 0.
    pub fn with_port(&self, port: u16) -> Self {
        match self {
            Self::Port(_) => Self::Port(port),
            Self::Host(address) => Self::Host(Address { port, ..address.clone() }),
        }
    }
}

impl fmt::Display for ListenAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Port(port) => port.fmt(f),
            Self::Host(address) => address.fmt(f),
        }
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

/// Gives an IPv6 host without its brackets.
fn split_host_and_port(text: &str) -> Result<(&str, &str), &'static str> {
    const NO_PORT: &str = "a host and a port are needed, like localhost:7777";

    if let Some(bracketed) = text.strip_prefix('[') {
        let (host, rest) =
            bracketed.split_once(']').ok_or("the [ is not closed; write it like [::1]:7777")?;
        let without_zone = host.split('%').next().unwrap_or_default();
        if without_zone.parse::<Ipv6Addr>().is_err() {
            return Err("only an IPv6 address goes in brackets");
        }
        let port = rest.strip_prefix(':').ok_or(NO_PORT)?;
        Ok((host, port))
    } else if text.contains("://") {
        Err("this is a URL; write only HOST:PORT")
    } else if text.matches(':').count() > 1 {
        Err("an IPv6 address needs brackets, like [::1]:7777")
    } else {
        text.split_once(':').ok_or(NO_PORT)
    }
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
