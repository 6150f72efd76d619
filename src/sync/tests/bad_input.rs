//! What a link cannot make a node do.

use super::simulator::{LinkEnd, Shape, SimNetwork, count_kind, is_of_kind, seconds};
use crate::entry::{Invalid, Nonce};
use crate::limits;
use crate::store::fixture::Replica;
use crate::sync::frame::{Ask, entry_line};
use crate::sync::{BadLine, Frame, LinkOrigin};

/// One node with an entry, and a connection to it that sends back whatever it is sent.
fn node_with_a_mirror() -> SimNetwork {
    let mut network = SimNetwork::unlinked([0], 2);
    let end = network.add_link(0, LinkOrigin::Accepted);
    network.add_wire(end, end);
    network.start_all();
    network.say(0, "not for strangers");
    network
}

/// The same, but the connection plays what two other nodes have once said to each other.
fn node_with_a_recording() -> SimNetwork {
    let recording = SimNetwork::settled(Shape::Line, 2).take_lines();
    let mut network = node_with_a_mirror();
    network.wires[0].is_cut = true;
    network.inject(LinkEnd::first_of(0), &recording);
    network
}

#[test]
fn a_mirror_or_a_recording_gets_only_hellos_and_is_dropped() {
    for mut network in [node_with_a_mirror(), node_with_a_recording()] {
        network.run(limits::HELLO_TIME);
        let lines = network.take_lines();
        assert_eq!(count_kind(&lines, "hello"), lines.len());
        assert_eq!(network.nodes[0].hang_ups, ["no valid hello within the limit of 10 s"]);
        assert!(network.nodes[0].router().online().is_empty());
    }
}

#[test]
fn changed_frames_are_refused_and_unknown_ones_ignored() {
    let mut network = SimNetwork::settled(Shape::Line, 2);
    network.say(0, "hi");
    let lines = network.take_lines();
    let changed = |kind: &str, old: &str, new: &str| {
        let line = lines.iter().find(|line| is_of_kind(line, kind)).unwrap();
        Frame::decode(line.replace(old, new).as_bytes()).err()
    };
    assert_eq!(changed("hello", r#""link":0"#, r#""link":1"#), Some(BadLine::Forged));
    assert_eq!(changed("presence", r#""lost":[]"#, r#""lost":[],"x":1"#), Some(BadLine::Forged));
    assert_eq!(changed("entry", r#""hi""#, r#""ho""#), Some(BadLine::Entry(Invalid::Signature)));
    assert!(matches!(Frame::decode(br#"{"kind":"later","x":[1]}"#), Ok(Frame::Unknown)));
}

#[test]
fn a_frame_that_is_nested_past_the_limit_is_refused() {
    let nested = |depth: usize| {
        format!(r#"{{"kind":"later","x":{}{}}}"#, "[".repeat(depth - 1), "]".repeat(depth - 1))
    };
    assert!(Frame::decode(nested(32).as_bytes()).is_ok());
    assert!(Frame::decode(nested(33).as_bytes()).unwrap_err().to_string().contains("32"));
}

#[test]
fn entries_wait_for_their_refs_unseen_and_within_the_limit() {
    let mut writer = Replica::new(9);
    let longest_text = "x".repeat(limits::TEXT_BYTES);
    for date in 0..300 {
        writer.say(&longest_text, date);
    }
    let lines: Vec<String> =
        writer.entries().iter().map(|entry| entry_line(entry.json())).collect();

    let mut network = SimNetwork::settled(Shape::Ring, 1);
    network.inject(LinkEnd::first_of(0), &lines[1..]);
    network.run(seconds(1));
    let node = &network.nodes[0];
    let waiting = node.router().link(0).waiting_entries;
    assert!((250..=256).contains(&waiting), "{waiting}");
    assert!(node.replica.lobby().is_empty());
    assert!(node.dropped.contains(&BadLine::TooManyWaiting));

    // The first entry and those that gave way are enough to release the rest.
    network.wires[0].is_cut = true;
    network.inject(LinkEnd::first_of(0), &lines[..300 - waiting]);
    network.run(seconds(1));
    assert_eq!(network.nodes[0].replica.lobby().len(), 300);
}

#[test]
fn asks_past_the_rate_are_not_answered() {
    let mut network = SimNetwork::settled(Shape::Line, 2);
    let to = network.nodes[0].router().run();
    network.take_lines();
    for number in 0..2000_u128 {
        let id = Nonce(number.to_be_bytes());
        let ask =
            Ask { id, question: id, to, from: None, link: Some(0), ranges: vec![], wants: vec![] };
        network.inject(LinkEnd::first_of(0), &[ask.line()]);
        network.run(seconds(1) / 1000);
    }
    network.run(seconds(1));
    // The burst of 500, and 100 for each of the two seconds.
    let answers = count_kind(&network.take_lines(), "answer");
    assert!((690..=701).contains(&answers), "{answers}");
}
