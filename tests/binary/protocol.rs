//! `docs/protocol.md` is enough to write a peer from, and its example is true.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;

use serde_json::{Value, json};

use crate::harness::{Peer, Site, id_of};

const PAGE: &str = include_str!("../../docs/protocol.md");

/// The whole frames on the page.
fn examples() -> [Value; 2] {
    let frames =
        PAGE.split("```json\n").skip(1).map(|block| block.lines().next().unwrap().parse().unwrap());
    Vec::from_iter(frames).try_into().unwrap()
}

#[test]
fn the_worked_example_follows_from_its_key() {
    let ([frame, hello], peer) = (examples(), Peer::new(1));
    assert_eq!(frame["entry"], peer.first_text("hi", 1_766_000_000_000));
    assert!(PAGE.contains(&format!("\n{}\n", id_of(&frame["entry"]))));
    assert_eq!(hello, peer.sign_frame(hello.clone()));
}

#[test]
fn a_peer_that_follows_the_worked_example_gets_and_gives_everything() {
    let site = Site::new();
    let bob = site.profile("bob");
    let tip = bob.ok(&["send", "from the node"]);
    let node = bob.headless("--listen 127.0.0.1:0");
    let connection = TcpStream::connect(node.address()).unwrap();
    let write = |frame: &Value| writeln!(&connection, "{frame}").unwrap();
    let mut frames =
        BufReader::new(&connection).lines().map(|line| line.unwrap().parse::<Value>().unwrap());
    let mut read = |kind: &str| frames.find(|frame| frame["kind"] == kind).unwrap();

    let [entry, mut hello] = examples();
    write(&hello);
    let theirs = read("hello");
    (hello["count"], hello["echo"]) = (1.into(), theirs["nonce"].clone());
    write(&Peer::new(1).sign_frame(hello));

    let asked = read("ask");
    let held = json!({"room": "lobby", "author": Peer::new(1).key(), "position": 0, "id": id_of(&entry["entry"])});
    write(&json!({"kind": "answer", "question": asked["question"], "tips": [held], "parts": []}));
    while read("ask")["wants"] != json!([{"id": held["id"], "have": []}]) {}
    write(&entry);
    bob.wait_for_texts(&["hi", "from the node"]);

    let ask = |digit: &str, ranges: Value, wants: Value| {
        let (id, to, link) = (digit.repeat(32), &theirs["run"], &theirs["link"]);
        write(
            &json!({"kind": "ask", "id": id, "question": id, "to": to, "link": link, "ranges": ranges, "wants": wants, "hops": 255}),
        );
    };
    ask("1", json!([{"from": "", "to": "~"}]), json!([]));
    let expected = json!({"room": "lobby", "author": theirs["key"], "position": 1, "id": tip, "sealed": false});
    assert!(read("answer")["tips"].as_array().unwrap().contains(&expected));
    ask("2", json!([]), json!([{"id": tip, "have": []}]));
    assert_eq!(read("entry")["entry"]["data"]["name"], "bob");
    assert_eq!(id_of(&read("entry")["entry"]), tip);
    assert_eq!(read("answer")["question"], "2".repeat(32));
}
