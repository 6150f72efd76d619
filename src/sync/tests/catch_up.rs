//! Everyone gets everything, soon, and at a cost that follows what they lack.

use std::time::Duration;

use super::network::{Network, SHAPES, Shape, count_kind, seconds};

#[test]
fn a_new_entry_reaches_everyone_and_crosses_no_wire_twice() {
    for shape in SHAPES {
        let mut network = Network::settled(shape, 5);
        network.say(2, "hi");
        network.run(Duration::from_millis(20));
        assert!(network.agrees(), "{shape:?}");
        network.run(seconds(40));
        assert!(
            network.wires.iter().all(|wire| count_kind(&wire.lines, "entry") <= 1),
            "{shape:?}"
        );
    }
}

#[test]
fn whoever_restarts_gets_and_gives_everything_within_two_seconds() {
    for (shape, absence) in
        SHAPES.into_iter().flat_map(|shape| [0, 3, 45].map(|absence| (shape, absence)))
    {
        let mut network = Network::settled(shape, 5);
        network.kill(0);
        (0..5).for_each(|node| _ = network.say(node, "meanwhile"));
        network.run(seconds(absence));
        network.start(0);
        network.run(seconds(2));
        assert!(network.agrees(), "{shape:?} after {absence} s");
        assert_eq!(network.nodes[0].replica.lobby().len(), 5);
    }
}

#[test]
fn a_cut_that_neither_side_notices_heals_within_two_seconds() {
    let cases = [
        (Shape::Line, 1),
        (Shape::Line, 14),
        (Shape::Line, 95),
        (Shape::Ring, 1),
        (Shape::Ring, 14),
        (Shape::Ring, 95),
    ];
    for (shape, outage) in cases {
        let mut network = Network::settled(shape, 4);
        network.wires[..2].iter_mut().for_each(|wire| wire.is_cut = true);
        (0..4).for_each(|node| _ = network.say(node, "meanwhile"));
        network.run(seconds(outage));
        assert!(!network.agrees());
        network.wires.iter_mut().for_each(|wire| wire.is_cut = false);
        network.run(seconds(2));
        assert!(network.agrees(), "{shape:?} after {outage} s");
    }
}

#[test]
fn a_fork_is_found_though_the_logs_have_equal_length() {
    let mut network = Network::unlinked([1, 1, 2], 1);
    network.connect(Shape::Ring);
    network.nodes[0].replica.say("here", 1);
    network.nodes[1].replica.say("there", 2);
    network.start_all();
    network.run(seconds(2));
    assert!(network.nodes.iter().all(|node| node.replica.lobby() == ["hereY", "thereY"]));
}

#[test]
fn a_pipe_looped_back_keeps_one_copy_and_comes_to_rest() {
    let mut network = Network::settled(Shape::Ring, 1);
    network.take_lines();
    network.say(0, "echo");
    network.run(seconds(60));
    assert!(network.nodes[0].router.as_ref().unwrap().link(0).is_looped);
    assert_eq!(
        (network.nodes[0].replica.lobby(), network.online(0)),
        (vec!["echo".into()], vec![])
    );
    assert!(network.take_lines().len() <= 15);
}

#[test]
fn at_rest_only_keepalives_pass() {
    for shape in SHAPES {
        let mut network = Network::settled(shape, 4);
        network.take_lines();
        network.run(seconds(30));
        for wire in &network.wires {
            let (hellos, presences) =
                (count_kind(&wire.lines, "hello"), count_kind(&wire.lines, "presence"));
            assert!(
                hellos == 3 && presences <= 3 * 4 && wire.lines.len() == hellos + presences,
                "{shape:?}"
            );
        }
    }
}

#[test]
fn meeting_again_costs_what_differs_and_not_the_history() {
    let mut network = Network::unlinked([1, 2], 1);
    network.connect(Shape::Line);
    for number in 0..600 {
        network.nodes[0].replica.open_task("task", number);
        network.nodes[0].replica.say("history", number);
    }
    network.start_all();
    network.run(seconds(2));
    assert!(network.agrees());
    let history = network.take_lines().concat().len();

    for (news, most_bytes) in [(0, history / 100), (3, history / 25)] {
        network.kill(1);
        (0..news).for_each(|_| _ = network.say(0, "news"));
        network.take_lines();
        network.start(1);
        network.run(seconds(2));
        let lines = network.take_lines();
        assert!(network.agrees());
        assert_eq!(count_kind(&lines, "entry"), news);
        assert!(lines.concat().len() <= most_bytes, "{} bytes", lines.concat().len());
    }
}

#[test]
fn a_machine_that_wakes_from_sleep_gives_up_its_dead_connection_within_two_seconds() {
    let mut network = Network::unlinked([1, 2], 1);
    network.dial(0, 1);
    network.start_all();
    network.run(seconds(15));
    network.nodes[0].skew += 3_600_000;
    network.run(seconds(2));
    assert_eq!(network.nodes[0].hang_ups, ["this machine has slept"]);
    assert_eq!(network.online(0), [1]);
}
