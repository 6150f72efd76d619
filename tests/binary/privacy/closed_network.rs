//! A network with a secret.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;

use crate::harness::{Key, RecordedRing, Site};

#[test]
fn with_a_secret_every_line_of_a_ring_is_sealed() {
    let site = Site::new();
    let [bob, eve, ana] = site.profiles(["bob", "eve", "ana"]);
    bob.refuses(&["secret", "show"], 1, &["no network secret"]);
    let secret = bob.ok(&["secret", "new"]);
    eve.refuses(&["secret", "set", &secret], 2, &["unexpected argument"]);
    for profile in [&eve, &ana] {
        profile.ok_with_input(&["secret", "set"], format!("\u{feff}{secret}\r\n").as_bytes());
        assert_eq!(profile.ok(&["secret", "show"]), secret);
    }
    let ring = RecordedRing::start(&site, [&bob, &eve, &ana]);
    bob.ok(&["send", "in the lobby"]);
    ana.wait_for_texts(&["in the lobby"]);
    bob.wait_for_online(&["ana", "eve"]);

    let traffic = ring.traffic();
    assert!(!traffic.contains("in the lobby"));
    assert!(!traffic.contains(&bob.ok(&["id"])));
    let all_frames = traffic.matches(r#""kind":""#).count();
    let sealed_frames = traffic.matches(r#""kind":"sealed"#).count();
    assert!(sealed_frames > 9);
    // The record of each of the three pipes may end in the middle of a line.
    assert!(all_frames <= sealed_frames + 3);

    ana.refuses(&["secret", "new"], 1, &["others' entries", "--merge"]);
    assert_ne!(ana.ok(&["secret", "new", "--merge"]), secret);
}

#[test]
fn nodes_with_different_secrets_or_none_each_say_so_and_exchange_nothing() {
    let site = Site::new();
    let [bob, ana, eve] = site.profiles(["bob", "ana", "eve"]);
    for profile in [&bob, &ana] {
        profile.ok(&["secret", "new"]);
    }
    let listener = bob.headless("--listen 127.0.0.1:0");
    let [other, open] =
        [&ana, &eve].map(|profile| profile.headless(&format!("--connect {}", listener.address())));
    listener.wait_for_log("a different network secret");
    listener.wait_for_log("that node has no secret");
    other.wait_for_log("a different network secret");
    open.wait_for_log("this node has no secret");
    assert_eq!([&bob, &ana, &eve].map(|profile| profile.ok(&["peers"])), [""; 3]);

    // The right secret takes effect in a node that is running.
    ana.ok_with_input(&["secret", "set"], bob.ok(&["secret", "show"]).as_bytes());
    bob.wait_for_online(&["ana"]);
}

#[test]
fn a_stranger_who_replays_or_mirrors_a_closed_network_gets_only_hellos_and_is_dropped() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    ana.ok_with_input(&["secret", "set"], bob.ok(&["secret", "new"]).as_bytes());
    bob.ok(&["send", &"long ".repeat(1000)]);
    let node = bob.headless("--listen 127.0.0.1:0 -i after-ana -o to-ana");
    let member = ana.headless("-i to-ana -o from-ana");
    let _tee = site.shell("exec tee record < from-ana > after-ana");
    bob.wait_for_online(&["ana"]);
    drop(member);

    let replay = TcpStream::connect(node.address()).unwrap();
    let mirror = TcpStream::connect(node.address()).unwrap();
    (&replay).write_all(&fs::read(site.path("record")).unwrap()).unwrap();
    let mut heard = String::new();
    for line in BufReader::new(&mirror).lines().map_while(Result::ok) {
        // The node may have hung up already.
        _ = writeln!(&mirror, "{line}");
        heard += &(line + "\n");
    }
    (&replay).read_to_string(&mut heard).unwrap();
    let is_hello_sized =
        |line: &str| line.contains(r#""kind":"sealed""#) && (600..900).contains(&line.len());
    assert!(heard.lines().count() > 1, "{heard}");
    assert!(heard.lines().all(is_hello_sized), "{heard}");
    bob.wait_for_online(&[]);
}

#[test]
fn one_code_takes_a_new_profile_into_the_network_and_the_task() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    bob.ok(&["task", "new", "plan"]);
    bob.refuses(&["invite", "plan", "--with-secret"], 1, &["no network secret"]);
    bob.ok(&["secret", "new"]);
    bob.ok(&["send", "--room", "plan", "welcome"]);
    let node = bob.headless("--listen 127.0.0.1:0");
    let code = bob.ok(&["invite", "plan", "--with-secret", "--address", &node.address()]);

    ana.refuses(&["join", &code], 1, &["holds a network secret", "join -"]);
    ana.ok_with_input(&["join", "-"], code.as_bytes());
    let _ana = ana.headless("");
    ana.wait_for_texts_in(&["--room", "plan"], &["welcome"]);
    assert_eq!(ana.ok(&["addresses"]), node.address());
    assert_eq!(ana.ok(&["addresses", "--forget", &node.address()]), "");

    let mut pasted = site.profile("eve").terminal("");
    pasted.shows("open network");
    let wrapped = format!("{}\n{}", &code[..70], &code[70..]);
    pasted.pastes(&wrapped).presses(Key::Enter).shows("welcome");
    pasted.shows("closed network");
    assert!(bob.texts(&[]).is_empty());
}

#[test]
fn links_among_strangers_need_a_secret_and_a_missing_feature_is_named() {
    let site = Site::new();
    let bob = site.profile("bob");
    bob.refuses(&["--headless", "--lan"], 1, &["--lan needs a network secret", "secret new"]);
    let nats = if cfg!(feature = "nats") { "needs a network secret" } else { "--features nats" };
    bob.refuses(&["--headless", "--nats", "nats://127.0.0.1:1"], 1, &[nats]);
    #[cfg(not(feature = "webrtc"))]
    bob.refuses(&["--headless", "--webrtc"], 1, &["--features webrtc"]);
}
