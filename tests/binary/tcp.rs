//! Listening and connecting.

use std::io::{BufRead, BufReader};
use std::net::{TcpListener, TcpStream};

use crate::harness::Site;

#[test]
fn addresses_of_both_families_and_host_names_work() {
    for (listen, host) in [("127.0.0.1:0", "127.0.0.1"), ("[::1]:0", "[::1]"), ("0", "localhost")] {
        let site = Site::new();
        let [bob, ana] = site.profiles(["bob", "ana"]);
        bob.ok(&["send", "hi"]);
        let listener = bob.headless(&format!("--listen {listen}"));
        let _ana = ana.headless(&format!("--connect {host}:{}", listener.port()));
        ana.wait_for_texts(&["hi"]);
        bob.wait_for_online(&["ana"]);
    }
}

#[test]
fn a_node_bridges_pipes_and_tcp_and_a_lost_connection_is_made_again() {
    let site = Site::new();
    let [bob, ana, eve] = site.profiles(["bob", "ana", "eve"]);
    let bridge = ana.headless("--listen 127.0.0.1:0 -i in -o out");
    let address = bridge.address();
    let (dialler, _eve) =
        (bob.headless(&format!("--connect {address}")), eve.headless("-i out -o in"));
    bob.wait_for_online(&["ana", "eve"]);

    drop(bridge);
    dialler.wait_for_log("connecting (connection refused)");
    bob.wait_for_online(&[]);
    bob.ok(&["send", "from bob"]);
    eve.ok(&["send", "from eve"]);
    let _bridge = ana.headless(&format!("--listen {address} -i in -o out"));
    [&bob, &eve].iter().for_each(|profile| profile.wait_for_texts(&["from bob", "from eve"]));
}

#[test]
fn a_bad_address_a_port_in_use_and_an_open_door_are_refused() {
    let site = Site::new();
    let bob = site.profile("bob");
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = taken.local_addr().unwrap().port().to_string();
    bob.refuses(&["--headless", "--connect", "[::1"], 2, &["not closed"]);
    bob.refuses(&["--headless", "--listen", &port], 1, &[&port, "in use"]);
    for address in ["0.0.0.0:0", "[::]:0"] {
        bob.refuses(
            &["--headless", "--listen", address],
            1,
            &["anyone who can reach it", "--allow-anyone"],
        );
    }
}

#[test]
fn silent_strangers_get_only_hellos_and_are_dropped_and_no_more_than_the_limit_get_in() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    bob.ok(&["send", "not for strangers"]);
    let node = bob.headless("--listen 127.0.0.1:0");
    let address = node.address();
    let strangers = Vec::from_iter((0..257).map(|_| TcpStream::connect(&address).unwrap()));
    node.wait_for_log("the limit of 256 links");

    let lines = Vec::from_iter(BufReader::new(&strangers[0]).lines().map(Result::unwrap));
    assert!(!lines.is_empty() && lines.iter().all(|line| line.contains(r#""kind":"hello""#)));
    node.wait_for_log("no valid hello within the limit of 10 s");
    let _ana = ana.headless(&format!("--connect {address}"));
    ana.wait_for_texts(&["not for strangers"]);
}
