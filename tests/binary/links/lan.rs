//! Finding peers on the local network, in network namespaces.

use std::fs;

use crate::harness::{Hosts, Process, Site, share_a_secret};

#[test]
#[ignore = "needs network namespaces and socat; run scripts/system-tests.sh"]
fn two_hosts_on_a_bridge_find_each_other_and_one_with_another_secret_gets_nothing() {
    let site = Site::new();
    let hosts = Hosts::new(&site, "host bob 1; host ana 2; host eve 3; host observer 4");
    let [bob, ana, eve] = site.profiles(["bob", "ana", "eve"]);
    share_a_secret(&[&bob, &ana]);
    share_a_secret(&[&eve]);
    bob.ok(&["nick", "Robert Tables"]);
    bob.ok(&["send", "nearby"]);
    let mut socat = hosts.command("observer", "socat");
    socat.args(["-u", "UDP4-RECV:5353,ip-add-membership=224.0.0.251:wan", "-"]);
    let observer = Process::start(&mut socat);
    let [eves_node, _bob, _ana] =
        [&eve, &bob, &ana].map(|profile| hosts.headless(profile, "--lan"));
    ana.wait_for_texts(&["nearby"]);
    bob.wait_for_direct(&["ana"]);
    let heard = observer.wait_for_log("t=");
    let host = fs::read_to_string("/proc/sys/kernel/hostname").unwrap();
    for private in [
        "Robert",
        &bob.ok(&["id"]),
        &bob.ok(&["secret", "show"]),
        &format!("{}\x05local", host.trim()),
    ] {
        assert!(!heard.contains(private), "{private}");
    }
    assert_eq!(eve.json(&["peers"]).len(), 0, "{}", eves_node.log());
    assert_eq!(eve.json(&["links"]).len(), 1, "{}", eves_node.log());
}
