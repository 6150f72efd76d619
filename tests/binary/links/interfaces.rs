//! Hosts with many interfaces, or unusual settings, in network namespaces.

use crate::harness::{Hosts, Site, share_a_secret};

/// A script for [`Hosts`] that gives `host` nine networks which lead nowhere, from 172.17.0.1 on, and
/// eight that are down or have no carrier, from 172.1.0.1 on. Their names do not give them away.
pub fn many_interfaces(host: &str) -> String {
    format!(
        "for n in $(seq 8) $(seq 17 25); do
             echo link add net$n type veth peer end$n
             echo address add 172.$n.0.1/16 dev net$n
             [ $n -le 4 ] || echo link set net$n up
             [ $n -le 8 ] || echo link set end$n up
         done | ip -n {host} -batch -
        "
    )
}

#[test]
#[ignore = "needs network namespaces; run scripts/system-tests.sh"]
fn the_mesh_tells_the_address_of_the_default_route_among_many_others() {
    let site = Site::new();
    let script = format!("host relay 1; host bob 2; host ana 3\n{}", many_interfaces("bob"));
    let hosts = Hosts::new(&site, &script);
    let [relay, bob, ana] = site.profiles(["relay", "bob", "ana"]);
    share_a_secret(&[&relay, &bob, &ana]);
    let _nodes = [
        hosts.headless(&relay, "--listen 7777"),
        hosts.headless(&bob, "--listen 7777 --connect 198.51.100.1:7777"),
        hosts.headless(&ana, "--connect 198.51.100.1:7777"),
    ];
    ana.wait_for_direct(&["bob", "relay"]);
}

#[test]
#[ignore = "needs network namespaces; run scripts/system-tests.sh"]
fn a_bare_port_takes_both_families_where_ipv6_sockets_take_only_their_own() {
    let site = Site::new();
    let hosts = Hosts::new(
        &site,
        "host bob 1; host ana 2; host eve 3
         ip -n bob address add 2001:db8::1/64 dev wan nodad
         ip -n eve address add 2001:db8::3/64 dev wan nodad
         ip netns exec bob sh -c 'echo 1 >/proc/sys/net/ipv6/bindv6only'",
    );
    let [bob, ana, eve] = site.profiles(["bob", "ana", "eve"]);
    let _nodes = [
        hosts.headless(&bob, "--listen 7777 --allow-anyone"),
        hosts.headless(&ana, "--connect 198.51.100.1:7777"),
        hosts.headless(&eve, "--connect [2001:db8::1]:7777"),
    ];
    bob.wait_for_direct(&["ana", "eve"]);
}
