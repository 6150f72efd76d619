//! Many nodes on one link.

use super::simulator::{SimNetwork, count_kind, seconds};
use crate::entry::{Refs, RoomId};
use crate::limits;
use crate::room::Content;

/// None of the nodes is running yet.
fn on_one_bus(count: u8) -> SimNetwork {
    let mut network = SimNetwork::unlinked(0..count, 1);
    let all: Vec<usize> = (0..network.nodes.len()).collect();
    network.bus(&all);
    network
}

#[test]
fn an_entry_is_put_on_the_bus_once_also_where_members_have_other_links() {
    let mut network = on_one_bus(5);
    network.dial(0, 1);
    network.start_all();
    network.run(seconds(2));
    network.take_lines();
    // So node 1 gets the entry by its connection before it does by the bus.
    network.wires[0].delay = seconds(1);
    network.say(0, "once");
    network.run(seconds(30));
    assert!(network.agrees());
    assert_eq!(network.online(4), [0, 1, 2, 3]);
    for wire in &network.wires {
        let expected = if wire.from.node == 0 { 1 } else { 0 };
        assert_eq!(count_kind(&wire.lines, "entry"), expected);
    }
}

#[test]
fn a_newcomer_is_served_by_one_node_and_nobody_else_reads_that() {
    const NEWCOMER: usize = 3;

    let mut network = on_one_bus(4);
    let more_than_one_answer = limits::BUS_ENTRIES as usize + 10;
    let written = network.nodes[0].replica.write(|writer| {
        for _ in 0..more_than_one_answer {
            writer.append(RoomId::Lobby, &Content::text("old"), &Refs::default())?;
        }
        Ok(())
    });
    written.unwrap();
    let history = network.nodes[0].replica.entries();
    for node in 1..NEWCOMER {
        network.nodes[node].replica.admit(&history);
    }
    for node in 0..NEWCOMER {
        network.start(node);
    }
    network.run(seconds(5));

    network.start(NEWCOMER);
    network.run(seconds(2));
    assert!(network.agrees());
    let readers_of_entries: Vec<usize> = network
        .wires
        .iter()
        .filter(|wire| count_kind(&wire.lines, "entry") > 0)
        .map(|wire| wire.to.node)
        .collect();
    assert_eq!(readers_of_entries, [NEWCOMER]);
    assert_eq!(count_kind(&network.take_lines(), "entry"), more_than_one_answer);
}

#[test]
fn what_the_bus_drops_is_fetched_though_the_first_who_is_asked_has_died() {
    let mut network = on_one_bus(3);
    network.start_all();
    network.run(seconds(2));
    network.cut_only(|wire| wire.to.node == 2);
    network.say(0, "dropped");
    network.run(seconds(1));

    network.cut_only(|wire| wire.from.node == 2 && wire.to.node == 0);
    network.run(seconds(8));
    network.kill(0);
    network.run(seconds(12));
    assert_eq!(network.nodes[2].replica.lobby(), ["dropped"]);

    network.kill(1);
    network.run(seconds(31));
    assert_eq!(network.nodes[2].router().link(0).members, 0);
}
