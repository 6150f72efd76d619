//! A relay that carries other people's sealed rooms.

use crate::harness::{Site, wait_for};

#[test]
fn a_relay_that_cannot_read_them_delivers_to_one_who_comes_later() {
    let site = Site::new();
    let [bob, ana, relay] = site.profiles(["bob", "ana", "relay"]);
    let node = relay.headless("--listen 127.0.0.1:0");
    let link = format!("--connect {}", node.address());
    let first_visit = ana.headless(&link);
    relay.wait_for_online(&["ana"]);
    drop(first_visit);

    let visit = bob.headless(&link);
    wait_for(|| bob.ok(&["peers"]), |peers| peers.contains("ana"));
    let room = bob.ok(&["task", "new", "plan"]);
    let code = bob.ok(&["invite", "plan"]);
    bob.ok(&["send", "--room", "plan", "in the task"]);
    bob.ok(&["send", "--to", "ana", "for you"]);
    bob.ok(&["send", "bye"]);
    relay.wait_for_texts(&["bye"]);
    drop(visit);

    let mangled = format!("{} \r\n> {}\n", &code[..50], &code[50..]);
    assert_eq!(ana.ok_with_input(&["join", "-"], mangled.as_bytes()), room);
    ana.refuses(&["log", "--room", &room], 1, &["not arrived yet"]);
    let _visit = ana.headless(&link);
    ana.wait_for_texts_in(&["--room", "plan"], &["in the task"]);
    ana.wait_for_texts_in(&["--with", "bob"], &["for you"]);
    assert!(relay.task_titles().is_empty());
}

#[test]
fn a_relay_with_a_full_quota_says_so_and_still_connects_those_who_are_online() {
    let site = Site::new();
    let [bob, ana, relay] = site.profiles(["bob", "ana", "relay"]);
    let node = relay.headless("--listen 127.0.0.1:0 --carry 4KiB");
    let link = format!("--connect {}", node.address());
    bob.ok(&["task", "new", "plan"]);
    let history: Vec<_> = (0..500).map(|number| number.to_string()).collect();
    bob.ok_with_input(&["send", "--room", "plan", "--lines"], history.join("\n").as_bytes());
    ana.ok(&["join", &bob.ok(&["invite", "plan"])]);
    let _bob = bob.headless(&link);
    node.wait_for_log("the limit of 4.0 KiB");

    let _ana = ana.headless(&link);
    ana.wait_for_texts_in(&["--room", "plan"], &history);
    ana.ok(&["send", "--room", "plan", "live"]);
    wait_for(|| bob.texts(&["--room", "plan", "--tail", "1"]), |texts| texts == &["live"]);
    // It says "ok: COUNT entries are sound".
    let verified = relay.ok(&["verify"]);
    let entries_kept: u32 = verified.split(' ').nth(1).unwrap().parse().unwrap();
    assert!(entries_kept < 15);
}

#[test]
fn members_see_which_relay_is_full_and_sync_says_what_it_has_not_taken() {
    let site = Site::new();
    let [bob, ana, eve, relay] = site.profiles(["bob", "ana", "eve", "relay"]);
    let node = relay.headless("--listen 127.0.0.1:0 --carry 4KiB");
    bob.ok(&["task", "new", "plan"]);
    bob.ok_with_input(&["send", "--room", "plan", "--lines"], "text\n".repeat(50).as_bytes());
    bob.ok(&["send", "in the open"]);

    let sync = ["sync", "--connect", &node.address(), "--timeout", "600"];
    bob.refuses(&sync, 1, &["relay has not taken", "entries of “plan”", "relay is full"]);
    assert_eq!(relay.texts(&[]), ["in the open"]);

    let anas_node = ana.headless(&format!("--connect {} --listen 127.0.0.1:0", node.address()));
    anas_node.wait_for_log("relay is full");
    assert!(ana.ok(&["links"]).contains("(relay), full"));
    let _two_hops_away = eve.headless(&format!("--connect {}", anas_node.address()));
    wait_for(|| eve.peers_who_are("full"), |names| *names == ["relay"]);
}

#[test]
#[ignore = "needs the repository's history; run scripts/system-tests.sh"]
fn sync_says_what_a_full_level_1_relay_has_not_taken() {
    let site = Site::new();
    let bob = site.profile("bob");
    let relay = site.level_1_profile("relay").headless("--listen 127.0.0.1:0 --carry 0");
    bob.ok(&["task", "new", "plan"]);
    let sync = ["sync", "--connect", &relay.address(), "--timeout", "600"];
    bob.refuses(&sync, 1, &["relay has not taken 1 entry of “plan”", "relay is full"]);
}
