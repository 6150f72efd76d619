//! A node that carries no more still lets sealed rooms through.

use super::simulator::{SHAPES, Shape, SimNetwork, count_kind, seconds};
use crate::entry::RoomId;

const BOB: usize = 1;
const ANA: usize = 4;
const OTHERS: [usize; 3] = [0, 2, 3];

/// Five nodes, of which Bob and Ana share a direct room. The others keep nothing of it.
fn with_full_relays(shape: Shape) -> (SimNetwork, RoomId) {
    let mut network = SimNetwork::unlinked(0..5, 1);
    network.connect(shape);
    for node in &mut network.nodes {
        node.replica.write(|writer| writer.introduce("name")).unwrap();
        node.replica.store.set_carry_quota(0);
    }
    network.start_all();
    network.run(seconds(2));
    let ana = network.nodes[ANA].replica.key();
    let room = network.nodes[BOB].replica.store.direct_room(ana).unwrap();
    (network, room)
}

#[test]
fn past_the_quota_entries_are_forwarded_live_and_caught_up_on_and_traffic_ends() {
    for shape in SHAPES {
        let (mut network, room) = with_full_relays(shape);
        network.post(BOB, room, "live");
        network.run(seconds(1) / 10);
        assert_eq!(network.nodes[ANA].replica.texts(room), ["live"], "{shape:?}");

        network.kill(ANA);
        network.post(BOB, room, "while away");
        network.post(ANA, room, "from afar");
        network.run(seconds(5));
        network.start(ANA);
        network.run(seconds(2));
        let texts = [BOB, ANA].map(|node| network.nodes[node].replica.texts(room).len());
        assert_eq!(texts, [3, 3], "{shape:?}");
        // The others hold only the five introductions.
        let entries = OTHERS.map(|node| network.nodes[node].replica.entries().len());
        assert_eq!(entries, [5; 3], "{shape:?}");

        network.run(seconds(40));
        network.take_lines();
        network.run(seconds(30));
        let lines = network.take_lines();
        assert_eq!(count_kind(&lines, "entry") + count_kind(&lines, "ask"), 0, "{shape:?}");
    }
}
