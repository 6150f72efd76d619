//! Input and connections without end, and the limits that stop them.

use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use serde_json::json;

use crate::harness::{Key, Peer, Site, TASKCHAT, entry_frame, id_of};

#[test]
fn each_flood_is_refused_by_its_limit_while_a_good_peer_goes_on_chatting() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    // The cap on memory is in KiB. With the most links, their threads' stacks take half of it.
    let node = site.shell(&format!(
        "ulimit -d 262144
         exec '{TASKCHAT}' -n bob --headless --listen 127.0.0.1:0 -i side -o unread"
    ));
    let address = node.address();
    let _ana = ana.headless(&format!("--connect {address}"));
    let mut said = Vec::new();
    let mut assert_refused_and_chat = |limit: &str| {
        node.wait_for_log(limit);
        for (writer, reader) in [(&ana, &bob), (&bob, &ana)] {
            let text = format!("after {limit}");
            writer.ok(&["send", &text]);
            said.push(text);
            reader.wait_for_texts(&said);
        }
    };
    let mut side = File::options().write(true).open(site.path("side")).unwrap();

    let megabyte = vec![b'x'; 1 << 20];
    for _ in 0..300 {
        side.write_all(&megabyte).unwrap();
    }
    assert_refused_and_chat("a line over the limit of 1 MiB");

    writeln!(side, "\n{}", "[".repeat(500_000)).unwrap();
    assert_refused_and_chat("nested past the limit of 32 levels");

    let orphans: String = (0..300).map(orphan_frame).collect();
    side.write_all(orphans.as_bytes()).unwrap();
    let before = node.memory_kib();
    for _ in 0..2 {
        side.write_all(orphans.as_bytes()).unwrap();
    }
    assert_refused_and_chat("past the limit of 16 MiB");
    assert!(node.memory_kib() < before + 24 * 1024);

    let _idle: Vec<_> = (0..290).map(|_| TcpStream::connect(&address).unwrap()).collect();
    assert_refused_and_chat("the limit of 256 links");
}

/// A large entry that refs one which never comes, as a line.
fn orphan_frame(number: u32) -> String {
    let peer = Peer::new(1);
    entry_frame(&peer.sign_entry(json!({
        "head": [peer.key(), "lobby", 1],
        "refs": {"prev": format!("{number:064x}")},
        "type": "text",
        "data": {"text": "x".repeat(60_000)},
        "meta": {"v": 1, "date": 1},
    })))
}

#[test]
fn a_flood_loses_nothing_and_stops_neither_the_screen_nor_another_link() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    let mut screen = bob.terminal("-i in -o out -i flood -o unread");
    let _ana = ana.headless("-i out -o in");
    let is_done = AtomicBool::new(false);
    let count = thread::scope(|scope| {
        let flooder = scope.spawn(|| flood(File::create(site.path("flood")).unwrap(), &is_done));
        screen.shows(" flood\n");
        screen.types("typed meanwhile").shows("> typed meanwhile");
        ana.ok(&["send", "through"]);
        screen.shows("ana │ through");
        assert!(!flooder.is_finished());
        is_done.store(true, Ordering::SeqCst);
        flooder.join().unwrap()
    });
    screen.presses(Key::F(2)).shows(&format!("({count})"));
}

/// Writes at least 2000 texts to `pipe`, and more until `is_done`. Returns how many it wrote.
fn flood(mut pipe: File, is_done: &AtomicBool) -> u32 {
    let peer = Peer::new(1);
    let mut entry = peer.first_text("flood", 1);
    let mut count = 0;
    while count < 2000 || (count < 200_000 && !is_done.load(Ordering::SeqCst)) {
        pipe.write_all(entry_frame(&entry).as_bytes()).unwrap();
        count += 1;
        entry["refs"]["prev"] = id_of(&entry).into();
        entry["head"][2] = count.into();
        entry = peer.sign_entry(entry);
    }
    count
}

#[test]
fn silent_strangers_get_only_hellos_and_are_dropped_and_no_more_than_the_limit_get_in() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    bob.ok(&["send", "not for strangers"]);
    let node = bob.headless("--listen 127.0.0.1:0");
    let address = node.address();
    let strangers: Vec<_> = (0..257).map(|_| TcpStream::connect(&address).unwrap()).collect();
    node.wait_for_log("the limit of 256 links");

    let lines: Vec<_> = BufReader::new(&strangers[0]).lines().map(Result::unwrap).collect();
    assert!(!lines.is_empty());
    assert!(lines.iter().all(|line| line.contains(r#""kind":"hello""#)));
    node.wait_for_log("no valid hello within the limit of 10 s");
    let _ana = ana.headless(&format!("--connect {address}"));
    ana.wait_for_texts(&["not for strangers"]);
}

#[test]
fn connection_attempts_from_one_address_are_limited() {
    let site = Site::new();
    let node = site.profile("bob").headless("--listen 127.0.0.1:0");
    let address = node.address();
    for _ in 0..2000 {
        drop(TcpStream::connect(&address).unwrap());
        if node.log().contains("limit on connection attempts") {
            return;
        }
    }
    node.wait_for_log("limit on connection attempts");
}
