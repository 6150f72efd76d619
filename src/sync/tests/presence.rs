//! Who is shown as online, and when that ends.

use super::simulator::{SHAPES, Shape, SimNetwork, seconds};
use crate::sync::RouterInput;

#[test]
fn everyone_is_seen_within_a_second_however_many_hops_away() {
    for shape in SHAPES {
        let mut network = SimNetwork::unlinked(0..6, 1);
        network.connect(shape);
        for node in 0..6 {
            network.start(node);
            network.run(seconds(1));
        }
        for node in 0..6 {
            assert_eq!(network.online(node).len(), 5, "{shape:?}");
        }
    }
}

#[test]
fn a_goodbye_crosses_the_network() {
    let mut network = SimNetwork::settled(Shape::Line, 4);
    network.feed(3, RouterInput::Leaving);
    network.run(seconds(1) / 10);
    assert_eq!(network.online(0), [1, 2]);
    assert_eq!(network.online(2), [0, 1]);
}

#[test]
fn a_closed_link_takes_all_behind_it_offline_but_not_those_with_another_way() {
    for (shape, still_online) in [(Shape::Line, vec![1]), (Shape::Mesh, vec![1, 3])] {
        let mut network = SimNetwork::settled(shape, 4);
        network.kill(2);
        network.run(seconds(1));
        assert_eq!(network.online(0), still_online, "{shape:?}");
    }
}

#[test]
fn thirty_seconds_of_silence_mean_offline() {
    let mut network = SimNetwork::settled(Shape::Line, 3);
    network.cut_only(|_| true);
    network.run(seconds(19));
    assert_eq!(network.online(0), [1, 2]);
    network.run(seconds(11));
    assert!(network.online(0).is_empty());
}
