//! Learning the ways to others, and signalling to them.

use std::time::Duration;

use super::network::{Network, Shape, seconds};
use crate::sync::{BadLine, ContactInfo, RouterInput, SessionDescription};

#[test]
fn a_signal_crosses_a_ring_sealed_and_signed_and_counts_once() {
    let mut network = Network::settled(Shape::Ring, 4);
    let [bob, ana] = [0, 2].map(|node| network.nodes[node].replica.identity.clone());
    network.feed(
        2,
        RouterInput::Advertise(ContactInfo {
            webrtc: Some(ana.box_key()),
            ..ContactInfo::default()
        }),
    );
    network.run(seconds(1));
    let offer = SessionDescription::Offer("candidate 10.1.2.3".into());
    network.feed(0, RouterInput::Signal(ana.author(), offer.clone()));
    network.run(seconds(1));
    let lines = network.take_lines();
    let line = lines.iter().find(|line| line.contains("signal")).unwrap();
    let forged =
        line.replace(&bob.author().to_string(), &network.nodes[1].replica.key().to_string());
    network.inject((2, 0), [line, &forged]);
    network.run(seconds(1));
    assert_eq!(network.nodes[2].signals, [(bob.author(), offer)]);
    assert_eq!(network.nodes[2].dropped, [BadLine::Forged]);
    assert!(!lines.concat().contains("10.1.2.3"));
}

#[test]
fn the_round_trip_leaves_out_how_long_a_hello_was_held() {
    let network = Network::settled(Shape::Line, 2);
    assert_eq!(
        network.nodes[0].router.as_ref().unwrap().link(0).round_trip,
        Some(Duration::from_millis(4))
    );
}
