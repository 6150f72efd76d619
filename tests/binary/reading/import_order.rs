//! The work of importing a file that is out of order.

use std::fs;
use std::io::{self, BufRead, BufReader, Write};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::Path;
use std::sync::mpsc;
use std::thread;

use serde_json::json;

use crate::harness::{Peer, Site, id_of};

/// Entries of eight authors, each of which refs the ends of up to three other logs.
fn graph_with_merges(entries: usize, random: &mut fastrand::Rng) -> Vec<String> {
    let peers = Vec::from_iter((1..=8).map(Peer::new));
    let mut logs: Vec<Vec<String>> = vec![Vec::new(); peers.len()];
    let mut lines = Vec::new();
    for _ in 0..entries {
        let author = random.usize(..peers.len());
        let seen = Vec::from_iter((0..3).filter_map(|_| logs[random.usize(..logs.len())].last()));
        let mut entry = json!({
            "head": [peers[author].key(), "lobby", logs[author].len()], "refs": {"seen": seen},
            "type": "text", "data": {"text": "x"}, "meta": {"v": 1, "date": random.u32(..)},
        });
        if let Some(prev) = logs[author].last() {
            entry["refs"]["prev"] = json!(prev);
        }
        logs[author].push(id_of(&entry));
        lines.push(peers[author].sign_entry(entry).to_string());
    }
    lines
}

/// Passes each request from `listener` on to the socket `node`, and tells how many entries it has.
fn count_entries(listener: &UnixListener, node: &Path, counts: &mpsc::Sender<usize>) {
    for client in listener.incoming() {
        let mut client = client.unwrap();
        let mut request = String::new();
        BufReader::new(&client).read_line(&mut request).unwrap();
        counts.send(request.matches("\"sig\"").count()).unwrap();
        let mut node = UnixStream::connect(node).unwrap();
        node.write_all(request.as_bytes()).unwrap();
        io::copy(&mut node, &mut client).unwrap();
    }
}

#[test]
fn the_node_sees_each_entry_of_a_shuffled_graph_at_most_twice() {
    const ENTRIES: usize = 600;
    let site = Site::new();
    let mut random = fastrand::Rng::with_seed(1);
    let mut lines = graph_with_merges(ENTRIES, &mut random);
    random.shuffle(&mut lines);

    let [bob, front] = site.profiles(["bob", "front"]);
    let _node = bob.headless("");
    fs::create_dir(front.file("")).unwrap();
    let listener = UnixListener::bind(front.file("node.sock")).unwrap();
    let socket = bob.file("node.sock");
    let (sender, counts) = mpsc::channel();
    thread::spawn(move || count_entries(&listener, &socket, &sender));

    let report = front.ok_with_input(&["import", "-"], lines.join("\n").as_bytes());
    assert_eq!(report, format!("{ENTRIES} new, 0 known, 0 refused"));
    let offered: usize = counts.try_iter().sum();
    assert!((ENTRIES..=2 * ENTRIES).contains(&offered), "{offered}");
}
