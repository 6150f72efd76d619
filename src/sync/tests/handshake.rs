//! What hellos show about a neighbour.

use std::time::Duration;

use super::simulator::{Shape, SimNetwork, seconds};

#[test]
fn the_round_trip_leaves_out_how_long_a_hello_was_held() {
    let network = SimNetwork::settled(Shape::Line, 2);
    assert_eq!(network.nodes[0].router().link(0).round_trip, Some(Duration::from_millis(4)));
}

#[test]
fn a_clock_that_is_minutes_off_is_noticed_on_both_sides() {
    let mut network = SimNetwork::settled(Shape::Line, 3);
    network.nodes[0].skew = 3_600_000;
    network.nodes[2].skew = 30_000;
    network.run(seconds(21));
    let minutes_ahead = |node: usize, link| {
        let offset = network.nodes[node].router().link(link).clock_offset?;
        Some((offset as f64 / 60_000.0).round())
    };
    assert_eq!(minutes_ahead(0, 0), Some(-60.0));
    assert_eq!(minutes_ahead(1, 0), Some(60.0));
    assert_eq!(minutes_ahead(1, 1), None);
}
