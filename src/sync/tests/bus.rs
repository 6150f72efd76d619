//! Many nodes on one link.

use std::collections::BTreeSet;

use super::network::{Network, count_kind, seconds};
use crate::entry::{Refs, RoomId};
use crate::limits;
use crate::room::Content;

fn bus(count: u8) -> Network {
    let mut network = Network::unlinked(0..count, 1);
    network.bus(&Vec::from_iter(0..count.into()));
    network
}

#[test]
fn an_entry_is_put_on_the_bus_once_also_where_members_have_other_links() {
    let mut network = bus(5);
    network.dial(0, 1);
    network.start_all();
    network.run(seconds(2));
    network.take_lines();
    network.wires[0].delay = seconds(1);
    network.say(0, "once");
    network.run(seconds(30));
    assert!(network.agrees() && network.online(4) == [0, 1, 2, 3]);
    assert!(
        network
            .wires
            .iter()
            .all(|wire| count_kind(&wire.lines, "entry") == usize::from(wire.from.0 == 0))
    );
}

#[test]
fn a_newcomer_is_served_by_one_node_and_nobody_else_reads_that() {
    let (mut network, count) = (bus(4), limits::BUS_ENTRIES as usize + 10);
    network.nodes[0]
        .replica
        .write(|writer| {
            (0..count).try_for_each(|_| {
                writer.append(RoomId::Lobby, &Content::text("old"), &Refs::default()).map(drop)
            })
        })
        .unwrap();
    let history = network.nodes[0].replica.entries();
    (1..3).for_each(|node| _ = network.nodes[node].replica.admit(&history));
    (0..3).for_each(|node| network.start(node));
    network.run(seconds(5));
    network.start(3);
    network.run(seconds(2));
    assert!(network.agrees());
    let used = BTreeSet::from_iter(
        network
            .wires
            .iter()
            .map(|wire| (count_kind(&wire.lines, "entry"), wire.to.0))
            .filter(|(count, _)| *count > 0),
    );
    assert_eq!((used, count_kind(&network.take_lines(), "entry")), ([(count, 3)].into(), count));
}

#[test]
fn what_the_bus_drops_is_fetched_though_the_first_who_is_asked_has_died() {
    let mut network = bus(3);
    network.start_all();
    network.run(seconds(2));
    network.wires.iter_mut().for_each(|wire| wire.is_cut = wire.to.0 == 2);
    network.say(0, "dropped");
    network.run(seconds(1));
    network.wires.iter_mut().for_each(|wire| wire.is_cut = wire.from.0 == 2 && wire.to.0 == 0);
    network.run(seconds(8));
    network.kill(0);
    network.run(seconds(12));
    assert_eq!(network.nodes[2].replica.lobby(), ["dropped"]);
    network.kill(1);
    network.run(seconds(31));
    assert_eq!(network.nodes[2].router.as_ref().unwrap().link(0).members, 0);
}
