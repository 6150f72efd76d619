//! The simulator: seeded histories of faults on random networks, and what must hold after each.
//!
//! `SEEDS=7..8 cargo test --release --lib under_any_faults` repeats one, or runs any range.

use std::collections::BTreeSet;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use super::network::{Network, count_kind, seconds};
use crate::entry::{EntryId, Refs, RoomId, SEEDED, Seed};
use crate::room::{Change, Content, Logs, Standing};
use crate::store::fixture::Replica;
use crate::sync::frame::SKIPS_SIGNATURES;
use crate::sync::{Frame, KEEPALIVE, RouterInput, SILENCE};

const MOST_NODES: usize = 30;
/// Longer than the slowest repair: a wire's delay, a keepalive, and a round at each hop.
const HEALING: Duration = Duration::from_secs(60);

struct History {
    network: Network,
    random: fastrand::Rng,
    /// The lobby, an open task and a private one.
    rooms: [RoomId; 3],
    code: Seed,
    acknowledged: Vec<(RoomId, EntryId)>,
}

impl History {
    fn new(seed: u64, spares: &mut Vec<Replica>) -> Self {
        SEEDED.set(Some(fastrand::Rng::with_seed(seed)));
        let mut random = fastrand::Rng::with_seed(seed);
        // Large networks cost as much as a hundred small ones, which find most faults.
        let count = random.usize(2..=if seed % 50 == 49 { MOST_NODES } else { 5 });
        let mut network =
            Network::of((0..count).map(|key| Replica::recycled(spares.pop(), key as u8)), seed);
        SKIPS_SIGNATURES.set(true);
        let founder = &mut network.nodes[0].replica;
        let rooms = [RoomId::Lobby, founder.open_task("open", 0), founder.task("private", None)];
        let code = founder.code(rooms[2]);
        let mut history = Self { network, random, rooms, code, acknowledged: vec![] };
        history.link_at_random();
        history
    }

    /// Every node has some way to every other, and a one-way link is always part of a ring.
    fn link_at_random(&mut self) {
        let (count, mut joined) = (self.network.nodes.len(), 1);
        while joined < count {
            let new = joined..count.min(joined + self.random.usize(1..=6));
            let old = self.random.usize(..joined);
            joined = if self.random.bool() { new.end } else { new.start + 1 };
            self.link([old].into_iter().chain(new.start..joined).collect());
        }
        for _ in 0..self.random.usize(..=count / 3) {
            let size = self.random.usize(1..=3);
            let mut nodes = self.random.choose_multiple(0..count, size);
            self.random.shuffle(&mut nodes);
            self.link(nodes);
        }
    }

    fn link(&mut self, nodes: Vec<usize>) {
        match nodes[..] {
            [a, b] if self.random.bool() => self.network.dial(a, b),
            [_, _, ..] if self.random.u8(..3) == 0 => self.network.bus(&nodes),
            _ => self.network.ring(&nodes),
        }
    }

    fn suffer(&mut self) {
        let Self { network, random, .. } = self;
        for wire in &mut network.wires {
            wire.faults = random.f32().powi(2) * 0.5;
            wire.delay = Duration::from_secs_f32(random.f32().powi(4) * 2.0);
        }
        for node in &mut network.nodes {
            node.skew = [0, 0, 5000, 86_400_000][random.usize(..4)] * random.i64(-1..=1);
        }
        network.start_all();
        for _ in 0..20 + self.network.nodes.len() {
            self.step();
            let is_long = self.random.u8(..100) == 0;
            self.network
                .run(Duration::from_millis(self.random.u64(..if is_long { 40_000 } else { 250 })));
        }
    }

    fn step(&mut self) {
        let Self { network, random, .. } = self;
        let (count, wire) = (network.nodes.len(), random.usize(..network.wires.len()));
        let (node, other) = (random.usize(..count), random.usize(..count));
        match random.u8(..20) {
            0..=7 if network.nodes[node].router.is_none() => network.start(node),
            0..=2 => network.kill(node),
            3 => network.wires[wire].is_cut ^= true,
            4 => {
                let sides = Vec::from_iter((0..count).map(|_| random.bool()));
                network
                    .wires
                    .iter_mut()
                    .for_each(|wire| wire.is_cut = sides[wire.from.0] != sides[wire.to.0]);
            }
            5 => network.wires.iter_mut().for_each(|wire| wire.is_cut = false),
            6 => network.nodes[node].skew += random.i64(-100_000..100_000),
            7 if node != other && random.bool() => network.copy_profile(other, node),
            8..=10 => {
                network.nodes[node].replica.join(self.rooms[2], self.code).unwrap();
                network.feed(node, RouterInput::Posted);
            }
            _ => self.write(node),
        }
    }

    fn write(&mut self, node: usize) {
        let (room, date) = (self.rooms[self.random.usize(..3)], self.network.date(node));
        let replica = &mut self.network.nodes[node].replica;
        let can_write = matches!(replica.standing(room), Some(Standing::Open | Standing::Member));
        let (room, text) =
            (if can_write { room } else { RoomId::Lobby }, self.acknowledged.len().to_string());
        let content = match self.random.u8(..4) {
            0 if can_write => Content::Set(Change::Title { value: text }),
            _ => Content::text(text),
        };
        self.acknowledged.push((room, replica.append(room, &content, date, &Refs::default())));
        self.network.feed(node, RouterInput::Posted);
    }

    fn heal_and_judge(&mut self) -> Result<(), String> {
        let network = &mut self.network;
        network.wires.iter_mut().for_each(|wire| wire.heal());
        network.start_all();
        let is_healed = (0..HEALING.as_secs()).any(|_| {
            network.run(seconds(1));
            network.agrees()
        });
        if !is_healed {
            return Err("the nodes hold different entries".into());
        }
        self.judge_views()?;
        self.judge_rest()
    }

    fn judge_views(&self) -> Result<(), String> {
        for room in self.rooms {
            let replicas = self.network.nodes.iter().map(|node| &node.replica);
            let readers = replicas.filter(|replica| {
                room != self.rooms[2] || replica.standing(room) == Some(Standing::Member)
            });
            let views = Vec::from_iter(readers.map(|replica| {
                let rows = replica
                    .view(room)
                    .into_iter()
                    .map(|row| (row.key.id, row.is_conflict, row.is_fork));
                (Vec::from_iter(rows), replica.store.title(room).unwrap())
            }));
            // A copied profile may have taken the place of the last member.
            let Some(first) = views.first() else { continue };
            if views.iter().any(|view| view != first) {
                return Err(format!("the views of {room:.8} differ"));
            }
            let is_hidden = |(place, id): &&(RoomId, EntryId)| {
                *place == room && first.0.iter().all(|(shown, ..)| shown != id)
            };
            if let Some((_, id)) = self.acknowledged.iter().find(is_hidden) {
                return Err(format!("the acknowledged entry {id:?} is not shown"));
            }
        }
        let held = BTreeSet::from_iter(
            self.network.nodes[0].replica.entries().iter().map(|entry| entry.id()),
        );
        let lost = self.acknowledged.iter().find(|(_, id)| !held.contains(id));
        lost.map_or(Ok(()), |(_, id)| Err(format!("the acknowledged entry {id:?} is lost")))
    }

    /// On a one-way link, hellos are repeated until [`SILENCE`] after the last change.
    fn judge_rest(&mut self) -> Result<(), String> {
        let network = &mut self.network;
        let has_rest = (0..3 + SILENCE.as_secs() / KEEPALIVE.as_secs()).any(|_| {
            network.take_lines();
            network.run(KEEPALIVE);
            network.wires.iter().all(|wire| {
                let (hellos, presences) =
                    (count_kind(&wire.lines, "hello"), count_kind(&wire.lines, "presence"));
                hellos <= 1
                    && presences <= network.nodes.len()
                    && wire.lines.len() == hellos + presences
            })
        });
        let counts = BTreeSet::from_iter(
            network.nodes.iter().map(|node| node.replica.store.last_seq().unwrap()),
        );
        (has_rest && counts.len() == 1)
            .then_some(())
            .ok_or("the traffic does not fall to keepalives".into())
    }
}

/// The seeds that fail, each with the reason, if every frame that arrives goes through `tamper`.
fn failures(
    seeds: impl Iterator<Item = u64>,
    tamper: fn(&mut Frame),
) -> impl Iterator<Item = String> {
    let mut spares = Vec::new();
    seeds.filter_map(move |seed| {
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            let mut history = History::new(seed, &mut spares);
            history.network.tamper = tamper;
            history.suffer();
            let outcome = history.heal_and_judge();
            spares.extend(history.network.nodes.into_iter().map(|node| node.replica));
            outcome
        }));
        outcome.unwrap_or(Err("it panicked".into())).err().map(|why| format!("seed {seed}: {why}"))
    })
}

fn seeds() -> Range<u64> {
    let range = std::env::var("SEEDS").unwrap_or("0..200".into());
    let (first, end) = range.split_once("..").expect("SEEDS is like 0..200");
    first.parse().unwrap()..end.parse().unwrap()
}

#[test]
fn under_any_faults_all_come_to_one_view_lose_nothing_and_fall_quiet() {
    let count = failures(seeds(), |_| {}).inspect(|failure| println!("{failure}")).count();
    assert_eq!(count, 0);
}

/// With this bug, all that is passed on live still arrives, and so does any log that is not forked.
#[test]
fn the_simulator_catches_answers_that_name_only_one_tip_of_a_forked_log() {
    let tamper = |frame: &mut Frame| {
        if let Frame::Answer(answer) = frame {
            answer.tips.dedup_by_key(|tip| (tip.room, tip.author));
        }
    };
    assert!(
        failures(0..200, tamper)
            .next()
            .is_some_and(|failure| failure.contains("different entries"))
    );
}
