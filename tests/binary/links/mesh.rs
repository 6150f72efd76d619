//! Direct links that nodes make by themselves, and leaving the relay.

use crate::harness::{Key, Site, share_a_secret, wait_for};

#[test]
fn three_meet_through_a_relay_go_direct_outlive_it_and_find_each_other_after_a_restart() {
    let site = Site::new();
    let [relay, bob, ana, eve] = site.profiles(["relay", "bob", "ana", "eve"]);
    share_a_secret(&[&relay, &bob, &ana, &eve]);
    let relay_node = relay.headless("--listen 127.0.0.1:0");
    let links = format!("--listen 127.0.0.1:0 --connect {}", relay_node.address());
    let [_bob, _ana, eves_node] = [&bob, &ana, &eve].map(|profile| profile.headless(&links));
    bob.wait_for_direct(&["ana", "eve", "relay"]);
    eve.wait_for_direct(&["ana", "bob", "relay"]);
    drop(relay_node);
    eve.wait_for_online(&["ana", "bob"]);
    eve.ok(&["send", "still here"]);
    for profile in [&bob, &ana] {
        profile.wait_for_texts(&["still here"]);
    }

    drop(eves_node);
    let _eve = eve.headless(&links);
    eve.wait_for_direct(&["ana", "bob"]);
    let connections =
        || bob.json(&["links"]).iter().filter(|link| link["state"] == "connected").count();
    wait_for(connections, |count| *count == 2);
}

#[test]
fn ctrl_b_names_who_would_be_cut_off_and_then_leaves_the_relay() {
    let site = Site::new();
    let [relay, bob, ana, eve] = site.profiles(["relay", "bob", "ana", "eve"]);
    share_a_secret(&[&relay, &bob, &ana, &eve]);
    let relay_node = relay.headless("--listen 127.0.0.1:0");
    let link = format!("--connect {}", relay_node.address());
    let _others = [
        ana.headless(&format!("--listen 127.0.0.1:0 {link}")),
        eve.headless(&format!("--listen 127.0.0.1:0 --no-mesh {link}")),
    ];
    let mut screen = bob.terminal(&link);
    bob.wait_for_online(&["ana", "eve", "relay"]);
    bob.wait_for_direct(&["ana", "relay"]);
    screen.enters("/peers").shows("ana  (direct)");
    screen.shows("eve  (relayed)");
    let asked = screen.presses(Key::Ctrl('b')).shows("again does it");
    assert!(asked.contains("cuts off"));
    assert!(asked.contains("eve"));
    assert!(bob.json(&["links"]).len() == 2);
    screen.presses(Key::Ctrl('b')).shows("left the relay");
    bob.wait_for_direct(&["ana"]);
    eve.ok(&["send", "by way of ana"]);
    screen.shows("by way of ana");
    bob.refuses(&["leave-relay"], 1, &["no relay"]);

    let number = bob.ok(&["connect", "--connect", &relay_node.address()]);
    bob.wait_for_direct(&["ana", "relay"]);
    wait_for(
        || bob.json(&["links"]),
        |links| links.len() == 2 && links.iter().all(|link| link["state"] == "connected"),
    );
    bob.ok(&["disconnect", &number]);
    bob.wait_for_direct(&["ana"]);
}
