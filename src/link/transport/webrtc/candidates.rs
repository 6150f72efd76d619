//! Keeping the pairs of candidates below the number that the library tries.
//!
//! ICE pairs each local address with each remote one of its family. str0m keeps the 100 pairs of the
//! highest priority, and those are the pairs of the machines' own addresses, the *hosts*. Between two
//! machines with many bridges, it would thus drop the very pairs that get through a NAT: those with
//! an address from a STUN or TURN server. So this side offers few hosts, and reads only so many of
//! the other side's, which may be a browser or a released version that offers all that it has.

use std::net::IpAddr;

use str0m::net::Protocol;
use str0m::{Candidate, CandidateKind};

const IPV4_HOSTS: usize = 4;
const IPV6_HOSTS: usize = 2;
/// Less than the library's 100, since the checks themselves discover a few more addresses.
const PAIRS: usize = 90;

/// The first few of each family.
pub fn choose_hosts(ips: &[IpAddr]) -> Vec<IpAddr> {
    let ipv4 = ips.iter().filter(|ip| ip.is_ipv4()).take(IPV4_HOSTS);
    let ipv6 = ips.iter().filter(|ip| ip.is_ipv6()).take(IPV6_HOSTS);
    ipv4.chain(ipv6).copied().collect()
}

/// The other side's `description`, without the hosts for whose pairs with `local` there is no room.
pub fn without_excess_hosts(description: &str, local: &[Candidate]) -> String {
    let mut pairs = 0;
    for remote in description.lines().filter_map(parse_line) {
        if remote.kind() != CandidateKind::Host {
            pairs += pair_count(&remote, local);
        }
    }
    let mut kept = String::new();
    for line in description.split_inclusive('\n') {
        if let Some(remote) = parse_line(line)
            && remote.kind() == CandidateKind::Host
        {
            let more = pair_count(&remote, local);
            if pairs + more > PAIRS {
                continue;
            }
            pairs += more;
        }
        kept.push_str(line);
    }
    kept
}

fn parse_line(line: &str) -> Option<Candidate> {
    let attribute = line.trim_end().strip_prefix("a=")?;
    Candidate::from_sdp_string(attribute).ok()
}

/// An address from a STUN server adds no pair on this side, since it shares the socket of a host.
fn pair_count(remote: &Candidate, local: &[Candidate]) -> usize {
    let is_paired = |own: &&Candidate| {
        own.kind() != CandidateKind::ServerReflexive
            && own.addr().is_ipv4() == remote.addr().is_ipv4()
            && remote.proto() == Protocol::Udp
    };
    local.iter().filter(is_paired).count()
}

#[cfg(test)]
mod tests {
    use std::net::SocketAddr;

    use super::*;

    fn address(host: u8) -> SocketAddr {
        ([10, 0, 0, host], 9000).into()
    }

    #[test]
    fn the_other_sides_addresses_from_servers_are_kept_however_many_hosts_come_first() {
        let local: Vec<Candidate> =
            (1..=5).map(|host| Candidate::host(address(host), "udp").unwrap()).collect();
        let mut remote: Vec<Candidate> =
            (10..50).map(|host| Candidate::host(address(host), "udp").unwrap()).collect();
        remote.push(Candidate::server_reflexive(address(100), address(10), "udp").unwrap());
        remote.push(Candidate::relayed(address(101), address(10), "udp").unwrap());
        let describe = |candidates: &[Candidate]| {
            let lines = candidates.iter().map(|each| format!("a={}\r\n", each.to_sdp_string()));
            format!("v=0\r\n{}a=mid:0\r\n", lines.collect::<String>())
        };

        let kept = without_excess_hosts(&describe(&remote), &local);
        assert_eq!(kept, describe(&[&remote[..16], &remote[40..]].concat()));
        assert_eq!(without_excess_hosts(&kept, &local), kept);
    }
}
