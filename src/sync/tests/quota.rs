//! A node that carries no more still lets sealed rooms through.

use super::network::{Network, SHAPES, Shape, count_kind, seconds};
use crate::entry::RoomId;

/// The second and last of five share a direct room. The others keep nothing of it.
fn with_full_relays(shape: Shape) -> (Network, RoomId) {
    let mut network = Network::unlinked(0..5, 1);
    network.connect(shape);
    for node in &mut network.nodes {
        node.replica.write(|writer| writer.introduce("name")).unwrap();
        node.replica.store.set_carry_quota(0);
    }
    network.start_all();
    network.run(seconds(2));
    let room = network.nodes[1].replica.store.direct_room(network.nodes[4].replica.key()).unwrap();
    (network, room)
}

#[test]
fn past_the_quota_entries_are_forwarded_live_and_caught_up_on_and_traffic_ends() {
    for shape in SHAPES {
        let (mut network, room) = with_full_relays(shape);
        network.post(1, room, "live");
        network.run(seconds(1) / 10);
        assert_eq!(network.nodes[4].replica.texts(room), ["live"], "{shape:?}");

        network.kill(4);
        network.post(1, room, "while away");
        network.post(4, room, "from afar");
        network.run(seconds(5));
        network.start(4);
        network.run(seconds(2));
        assert_eq!(
            [1, 4].map(|node| network.nodes[node].replica.texts(room).len()),
            [3, 3],
            "{shape:?}"
        );
        assert_eq!(
            [0, 2, 3].map(|node| network.nodes[node].replica.entries().len()),
            [5; 3],
            "{shape:?}"
        );

        network.run(seconds(40));
        network.take_lines();
        network.run(seconds(30));
        let lines = network.take_lines();
        assert_eq!(count_kind(&lines, "entry") + count_kind(&lines, "ask"), 0, "{shape:?}");
    }
}
