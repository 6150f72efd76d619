//! Passing a WebRTC description to a peer that is not next door.

use super::simulator::{LinkEnd, Shape, SimNetwork, is_of_kind, seconds};
use crate::sync::{BadLine, ContactInfo, RouterInput, SessionDescription};

const BOB: usize = 0;
const BETWEEN: usize = 1;
const ANA: usize = 2;

#[test]
fn a_signal_crosses_a_ring_sealed_and_signed_and_counts_once() {
    let mut network = SimNetwork::settled(Shape::Ring, 4);
    let bob = network.nodes[BOB].replica.key();
    let ana = network.nodes[ANA].replica.identity.clone();
    let contact = ContactInfo { webrtc: Some(ana.box_key()), ..ContactInfo::default() };
    network.feed(ANA, RouterInput::Advertise(contact));
    network.run(seconds(1));

    let offer = SessionDescription::Offer("candidate 10.1.2.3".into());
    network.feed(BOB, RouterInput::Signal(ana.author(), offer.clone()));
    network.run(seconds(1));

    let lines = network.take_lines();
    let replayed = lines.iter().find(|line| is_of_kind(line, "signal")).unwrap().clone();
    let other_key = network.nodes[BETWEEN].replica.key();
    let forged = replayed.replace(&bob.to_string(), &other_key.to_string());
    network.inject(LinkEnd::first_of(ANA), &[replayed, forged]);
    network.run(seconds(1));

    assert_eq!(network.nodes[ANA].signals, [(bob, offer)]);
    assert_eq!(network.nodes[ANA].dropped, [BadLine::Forged]);
    assert!(!lines.concat().contains("10.1.2.3"));
}
