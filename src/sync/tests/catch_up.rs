//! Everyone gets everything, soon, and at a cost that follows what they lack.

use std::time::Duration;

use super::simulator::{SHAPES, Shape, SimNetwork, count_kind, seconds};

fn everyone_says(network: &mut SimNetwork, text: &str) {
    for node in 0..network.nodes.len() {
        network.say(node, text);
    }
}

#[test]
fn a_new_entry_reaches_everyone_and_crosses_no_wire_twice() {
    for shape in SHAPES {
        let mut network = SimNetwork::settled(shape, 5);
        network.say(2, "hi");
        network.run(Duration::from_millis(20));
        assert!(network.agrees(), "{shape:?}");
        network.run(seconds(40));
        for wire in &network.wires {
            assert!(count_kind(&wire.lines, "entry") <= 1, "{shape:?}");
        }
    }
}

#[test]
fn whoever_restarts_gets_and_gives_everything_within_two_seconds() {
    for shape in SHAPES {
        for absence in [0, 3, 45] {
            let mut network = SimNetwork::settled(shape, 5);
            network.kill(0);
            everyone_says(&mut network, "meanwhile");
            network.run(seconds(absence));
            network.start(0);
            network.run(seconds(2));
            assert!(network.agrees(), "{shape:?} after {absence} s");
            assert_eq!(network.nodes[0].replica.lobby().len(), 5);
        }
    }
}

#[test]
fn a_cut_that_neither_side_notices_heals_within_two_seconds() {
    for shape in [Shape::Line, Shape::Ring] {
        for outage in [1, 14, 95] {
            let mut network = SimNetwork::settled(shape, 4);
            network.wires[0].is_cut = true;
            network.wires[1].is_cut = true;
            everyone_says(&mut network, "meanwhile");
            network.run(seconds(outage));
            assert!(!network.agrees());

            network.wires[0].heal();
            network.wires[1].heal();
            network.run(seconds(2));
            assert!(network.agrees(), "{shape:?} after {outage} s");
        }
    }
}

#[test]
fn a_fork_is_found_though_the_logs_have_equal_length() {
    let mut network = SimNetwork::unlinked([1, 1, 2], 1);
    network.connect(Shape::Ring);
    network.nodes[0].replica.say("here", 1);
    network.nodes[1].replica.say("there", 2);
    network.start_all();
    network.run(seconds(2));
    for node in &network.nodes {
        // The fixture marks each branch of a fork with a Y.
        assert_eq!(node.replica.lobby(), ["hereY", "thereY"]);
    }
}

#[test]
fn a_pipe_looped_back_keeps_one_copy_and_comes_to_rest() {
    let mut network = SimNetwork::settled(Shape::Ring, 1);
    network.take_lines();
    network.say(0, "echo");
    network.run(seconds(60));
    assert!(network.nodes[0].router().link(0).is_looped);
    assert_eq!(network.nodes[0].replica.lobby(), ["echo"]);
    assert!(network.online(0).is_empty());
    assert!(network.take_lines().len() <= 15);
}

#[test]
fn at_rest_only_keepalives_pass() {
    for shape in SHAPES {
        let mut network = SimNetwork::settled(shape, 4);
        network.take_lines();
        network.run(seconds(30));
        for wire in &network.wires {
            let hellos = count_kind(&wire.lines, "hello");
            let presences = count_kind(&wire.lines, "presence");
            assert_eq!(hellos, 3, "{shape:?}");
            assert!(presences <= 3 * 4, "{shape:?}");
            assert_eq!(wire.lines.len(), hellos + presences, "{shape:?}");
        }
    }
}

#[test]
fn meeting_again_costs_what_differs_and_not_the_history() {
    let mut network = SimNetwork::unlinked([1, 2], 1);
    network.connect(Shape::Line);
    for date in 0..600 {
        network.nodes[0].replica.open_task("task", date);
        network.nodes[0].replica.say("history", date);
    }
    network.start_all();
    network.run(seconds(2));
    assert!(network.agrees());
    let history_bytes = network.take_lines().concat().len();

    for (new_entries, most_bytes) in [(0, history_bytes / 100), (3, history_bytes / 25)] {
        network.kill(1);
        for _ in 0..new_entries {
            network.say(0, "more");
        }
        network.take_lines();
        network.start(1);
        network.run(seconds(2));
        let lines = network.take_lines();
        assert!(network.agrees());
        assert_eq!(count_kind(&lines, "entry"), new_entries);
        let bytes = lines.concat().len();
        assert!(bytes <= most_bytes, "{bytes} bytes");
    }
}

#[test]
fn a_machine_that_wakes_from_sleep_gives_up_its_dead_connection_within_two_seconds() {
    let mut network = SimNetwork::unlinked([1, 2], 1);
    network.dial(0, 1);
    network.start_all();
    network.run(seconds(15));
    network.nodes[0].skew += 3_600_000;
    network.run(seconds(2));
    assert_eq!(network.nodes[0].hang_ups, ["this machine has slept"]);
    assert_eq!(network.online(0), [1]);
}
