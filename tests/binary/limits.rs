//! Input without end, against a node whose memory is capped.

use std::fs::File;
use std::io::Write;
use std::net::TcpStream;

use serde_json::json;

use crate::harness::{Peer, Site, TASKCHAT, entry_frame};

#[test]
fn each_flood_is_refused_by_its_limit_while_a_good_peer_goes_on_chatting() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    // In KiB. The stacks of the most links take half of it.
    let node = site.shell(&format!("ulimit -d 262144; exec '{TASKCHAT}' -n bob --headless --listen 127.0.0.1:0 -i side -o unread"));
    let address = node.address();
    let _ana = ana.headless(&format!("--connect {address}"));
    let mut said = Vec::new();
    let mut is_refused = |limit: &str| {
        node.wait_for_log(limit);
        for (writer, reader) in [(&ana, &bob), (&bob, &ana)] {
            said.push(format!("after {limit}"));
            writer.ok(&["send", &format!("after {limit}")]);
            reader.wait_for_texts(&said);
        }
    };
    let mut side = File::options().write(true).open(site.path("side")).unwrap();

    let endless = vec![b'x'; 1 << 20];
    (0..300).for_each(|_| side.write_all(&endless).unwrap());
    is_refused("a line over the limit of 1 MiB");

    writeln!(side, "\n{}", "[".repeat(500_000)).unwrap();
    is_refused("nested past the limit of 32 levels");

    let (peer, text) = (Peer::new(1), "x".repeat(60_000));
    let orphan = |number: u32| {
        peer.sign_entry(json!({
        "head": [peer.key(), "lobby", 1], "refs": {"prev": format!("{number:064x}")}, "type": "text",
        "data": {"text": text}, "meta": {"v": 1, "date": 1},
    }))
    };
    let orphans = Vec::from_iter((0..300).map(|number| entry_frame(&orphan(number))));
    let flood =
        |side: &mut File| orphans.iter().for_each(|line| side.write_all(line.as_bytes()).unwrap());
    flood(&mut side);
    let before = node.memory_kib();
    (0..2).for_each(|_| flood(&mut side));
    is_refused("past the limit of 16 MiB");
    assert!(node.memory_kib() < before + 24 * 1024);

    let _idle = Vec::from_iter((0..290).map(|_| TcpStream::connect(&address).unwrap()));
    is_refused("the limit of 256 links");
}
