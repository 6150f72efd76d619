//! Listening and connecting.

use std::fs;
use std::io;
use std::net::{Shutdown, TcpListener, TcpStream};
use std::thread;

use crate::harness::{Site, TASKCHAT};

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
    let connector = bob.headless(&format!("--connect {address}"));
    let _eve = eve.headless("-i out -o in");
    bob.wait_for_online(&["ana", "eve"]);

    drop(bridge);
    connector.wait_for_log("connecting (connection refused)");
    bob.wait_for_online(&[]);
    bob.ok(&["send", "from bob"]);
    eve.ok(&["send", "from eve"]);
    let _bridge = ana.headless(&format!("--listen {address} -i in -o out"));
    for profile in [&bob, &eve] {
        profile.wait_for_texts(&["from bob", "from eve"]);
    }
}

#[test]
fn a_bad_address_a_port_in_use_and_an_unprotected_port_are_refused() {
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

/// Only the calendar jumps, as after a sleep. The first connection stays open, and carries nothing.
#[test]
#[ignore = "needs faketime; run scripts/system-tests.sh"]
fn a_machine_that_wakes_with_a_dead_link_connects_anew() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    let listener = ana.headless("--listen 127.0.0.1:0");
    let router = TcpListener::bind("127.0.0.1:0").unwrap();
    fs::write(site.path("clock"), "-1h").unwrap();
    let node = site.shell(&format!(
        "export LD_PRELOAD=$(echo /usr/lib/*/faketime/libfaketimeMT.so.1)
         export FAKETIME_TIMESTAMP_FILE=clock FAKETIME_NO_CACHE=1 FAKETIME_DONT_FAKE_MONOTONIC=1
         exec '{TASKCHAT}' -n bob --headless --connect {}",
        router.local_addr().unwrap()
    ));
    let (first, _) = router.accept().unwrap();
    let upstream = forward(&first, &listener.address());
    bob.wait_for_online(&["ana"]);

    upstream.shutdown(Shutdown::Both).unwrap();
    ana.ok(&["send", "while you slept"]);
    // A rename, so that the node never reads half of the file.
    fs::write(site.path("woken"), "+0").unwrap();
    fs::rename(site.path("woken"), site.path("clock")).unwrap();
    node.wait_for_log("this machine has slept");

    let (second, _) = router.accept().unwrap();
    let _upstream = forward(&second, &listener.address());
    bob.wait_for_texts(&["while you slept"]);
}

/// Passes bytes both ways between `downstream` and a new connection to `address`, which it returns.
fn forward(downstream: &TcpStream, address: &str) -> TcpStream {
    let upstream = TcpStream::connect(address).unwrap();
    for (from, to) in [(downstream, &upstream), (&upstream, downstream)] {
        let mut from = from.try_clone().unwrap();
        let mut to = to.try_clone().unwrap();
        thread::spawn(move || io::copy(&mut from, &mut to));
    }
    upstream
}
