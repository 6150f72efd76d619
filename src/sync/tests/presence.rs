//! Who is shown as online, and when that ends.

use super::network::{Network, SHAPES, Shape, seconds};
use crate::sync::RouterInput;

#[test]
fn everyone_is_seen_within_a_second_however_far_away() {
    for shape in SHAPES {
        let mut network = Network::unlinked(0..6, 1);
        network.connect(shape);
        for node in 0..6 {
            network.start(node);
            network.run(seconds(1));
        }
        assert!((0..6).all(|node| network.online(node).len() == 5), "{shape:?}");
    }
}

#[test]
fn a_goodbye_crosses_the_network() {
    let mut network = Network::settled(Shape::Line, 4);
    network.feed(3, RouterInput::Leaving);
    network.run(seconds(1) / 10);
    assert_eq!(network.online(0), [1, 2]);
    assert_eq!(network.online(2), [0, 1]);
}

#[test]
fn a_closed_link_takes_all_behind_it_offline_but_not_those_with_another_way() {
    for (shape, left) in [(Shape::Line, vec![1]), (Shape::Mesh, vec![1, 3])] {
        let mut network = Network::settled(shape, 4);
        network.kill(2);
        network.run(seconds(1));
        assert_eq!(network.online(0), left, "{shape:?}");
    }
}

#[test]
fn thirty_seconds_of_silence_mean_offline() {
    let mut network = Network::settled(Shape::Line, 3);
    network.wires.iter_mut().for_each(|wire| wire.is_cut = true);
    network.run(seconds(19));
    assert_eq!(network.online(0), [1, 2]);
    network.run(seconds(11));
    assert!(network.online(0).is_empty());
}

#[test]
fn a_clock_that_is_minutes_off_is_noticed_on_both_sides() {
    let mut network = Network::settled(Shape::Line, 3);
    (network.nodes[0].skew, network.nodes[2].skew) = (3_600_000, 30_000);
    network.run(seconds(21));
    let minutes = |node: usize, link| {
        let offset = network.nodes[node].router.as_ref().unwrap().link(link).clock_offset;
        offset.map(|offset| (offset as f64 / 60_000.0).round())
    };
    assert_eq!([minutes(0, 0), minutes(1, 0), minutes(1, 1)], [Some(-60.0), Some(60.0), None]);
}
