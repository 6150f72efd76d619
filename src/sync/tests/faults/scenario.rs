//! A random network, and the random things that happen to it. All follow from one seed.

use std::time::Duration;

use crate::entry::{EntryId, Refs, RoomId, SEEDED, Seed};
use crate::room::{Change, Content, Standing};
use crate::store::fixture::Replica;
use crate::sync::tests::simulator::SimNetwork;
use crate::sync::{RouterInput, SKIPS_SIGNATURES};

/// Small networks find most faults, and a large one costs as much as a hundred of them.
const MOST_NODES_AS_A_RULE: usize = 5;
const MOST_NODES_EVERY_FIFTIETH_SEED: usize = 30;
/// By how many milliseconds a clock is off at the start, either way.
const SKEWS: [i64; 4] = [0, 0, 5000, 86_400_000];

/// An entry that its author's store has taken, and that must therefore never be lost.
pub struct Acknowledged {
    pub room: RoomId,
    pub id: EntryId,
}

pub struct Scenario {
    pub network: SimNetwork,
    pub private_task: RoomId,
    pub acknowledged: Vec<Acknowledged>,
    open_task: RoomId,
    /// The invitation to the private task.
    code: Seed,
    random: fastrand::Rng,
}

impl Scenario {
    pub fn new(seed: u64, spare_replicas: &mut Vec<Replica>) -> Self {
        SEEDED.set(Some(fastrand::Rng::with_seed(seed)));
        SKIPS_SIGNATURES.set(true);
        let mut random = fastrand::Rng::with_seed(seed);
        let most_nodes =
            if seed % 50 == 49 { MOST_NODES_EVERY_FIFTIETH_SEED } else { MOST_NODES_AS_A_RULE };
        let keys = 0..random.usize(2..=most_nodes) as u8;
        let replicas = keys.map(|key| Replica::recycled(spare_replicas.pop(), key));
        let mut network = SimNetwork::of(replicas, seed);

        let founder = &mut network.nodes[0].replica;
        let open_task = founder.open_task("open", 0);
        let private_task = founder.task("private", None);
        let code = founder.code(private_task);
        let mut scenario =
            Self { network, private_task, acknowledged: Vec::new(), open_task, code, random };
        scenario.link_all_nodes();
        scenario.add_cycles();
        scenario
    }

    pub fn rooms(&self) -> [RoomId; 3] {
        [RoomId::Lobby, self.open_task, self.private_task]
    }

    /// Joins one new node or a group of them to a node that is linked already, until all are.
    fn link_all_nodes(&mut self) {
        let count = self.network.nodes.len();
        let mut linked = 1;
        while linked < count {
            let group_end = count.min(linked + self.random.usize(1..=6));
            let mut nodes = vec![self.random.usize(..linked)];
            let end = if self.random.bool() { group_end } else { linked + 1 };
            nodes.extend(linked..end);
            self.link(&nodes);
            linked = end;
        }
    }

    fn add_cycles(&mut self) {
        let count = self.network.nodes.len();
        for _ in 0..self.random.usize(..=count / 3) {
            let size = self.random.usize(1..=3);
            let mut nodes = self.random.choose_multiple(0..count, size);
            self.random.shuffle(&mut nodes);
            self.link(&nodes);
        }
    }

    /// Each of `nodes` gets a path to each other, since a one-way link is always part of a ring.
    fn link(&mut self, nodes: &[usize]) {
        if nodes.len() == 2 && self.random.bool() {
            self.network.dial(nodes[0], nodes[1]);
        } else if nodes.len() >= 2 && self.random.u8(..3) == 0 {
            self.network.bus(nodes);
        } else {
            self.network.ring(nodes);
        }
    }

    pub fn run_with_faults(&mut self) {
        // The powers make most wires good and a few very bad.
        for wire in &mut self.network.wires {
            wire.fault_rate = self.random.f32().powi(2) * 0.5;
            wire.delay = Duration::from_secs_f32(self.random.f32().powi(4) * 2.0);
        }
        for node in &mut self.network.nodes {
            node.skew = SKEWS[self.random.usize(..SKEWS.len())] * self.random.i64(-1..=1);
        }
        self.network.start_all();
        for _ in 0..20 + self.network.nodes.len() {
            self.take_step();
            // Now and then a pause is long enough for peers to time out.
            let most_millis = if self.random.u8(..100) == 0 { 40_000 } else { 250 };
            self.network.run(Duration::from_millis(self.random.u64(..most_millis)));
        }
    }

    fn take_step(&mut self) {
        let Self { network, random, .. } = self;
        let wire = random.usize(..network.wires.len());
        let node = random.usize(..network.nodes.len());
        let other_node = random.usize(..network.nodes.len());
        match random.u8(..20) {
            0..=7 if !network.nodes[node].is_running() => network.start(node),
            0..=2 => network.kill(node),
            3 => network.wires[wire].is_cut = !network.wires[wire].is_cut,
            4 => self.partition(),
            5 => network.cut_only(|_| false),
            6 => network.nodes[node].skew += random.i64(-100_000..100_000),
            7 if node != other_node && random.bool() => network.copy_profile(other_node, node),
            8..=10 => self.join_private_task(node),
            _ => self.write(node),
        }
    }

    fn partition(&mut self) {
        let sides: Vec<bool> = self.network.nodes.iter().map(|_| self.random.bool()).collect();
        self.network.cut_only(|wire| sides[wire.from.node] != sides[wire.to.node]);
    }

    fn join_private_task(&mut self, node: usize) {
        self.network.nodes[node].replica.join(self.private_task, self.code).unwrap();
        self.network.feed(node, RouterInput::LogsMayHaveGrown);
    }

    /// A text or a new title in any room, or a text in the lobby if `node` cannot write there.
    fn write(&mut self, node: usize) {
        let chosen_room = self.rooms()[self.random.usize(..3)];
        let date = self.network.date(node);
        let replica = &mut self.network.nodes[node].replica;
        let standing = replica.standing(chosen_room);
        let can_write = matches!(standing, Some(Standing::Open | Standing::Member));
        let room = if can_write { chosen_room } else { RoomId::Lobby };

        let text = self.acknowledged.len().to_string();
        let is_title = self.random.u8(..4) == 0 && can_write;
        let content = if is_title {
            Content::Set(Change::Title { value: text })
        } else {
            Content::text(text)
        };
        let id = replica.append(room, &content, date, &Refs::default());
        self.acknowledged.push(Acknowledged { room, id });
        self.network.feed(node, RouterInput::LogsMayHaveGrown);
    }
}
