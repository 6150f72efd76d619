//! Any order of arrival gives the same view, and that view is the one that the protocol defines.

use std::collections::{BTreeMap, HashMap};

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use super::simulator::{SimNetwork, seconds};
use crate::entry::{CAUSE, EntryId, Refs, RoomId, Verified};
use crate::room::Content;
use crate::store::fixture::Replica;
use crate::sync::LinkOrigin;
use crate::sync::frame::entry_line;

/// The last writer has the key of the first, so their logs fork.
const KEYS: [u8; 4] = [1, 2, 3, 1];

#[derive(Clone, Debug)]
enum WriterStep {
    Say { room: Index, date: i64, cause: Option<Index> },
    NewTask { date: i64 },
    CopyFrom(usize),
}

/// Each with the writer that takes it.
fn steps() -> impl Strategy<Value = Vec<(usize, WriterStep)>> {
    // So few dates make for many ties and many conflicts.
    let dates = || -3..4_i64;
    let say = any::<(Index, Option<Index>)>().prop_flat_map(move |(room, cause)| {
        dates().prop_map(move |date| WriterStep::Say { room, date, cause })
    });
    let step = prop_oneof![
        6 => say,
        1 => dates().prop_map(|date| WriterStep::NewTask { date }),
        3 => (0..KEYS.len()).prop_map(WriterStep::CopyFrom),
    ];
    prop::collection::vec((0..KEYS.len(), step), 1..40)
}

fn rooms(replica: &Replica) -> Vec<RoomId> {
    let tasks = replica.tasks().into_iter().map(|task| task.id);
    tasks.chain([RoomId::Lobby]).collect()
}

/// All that the writers write in `steps`, each entry after its refs.
fn write_history(steps: Vec<(usize, WriterStep)>) -> Vec<Verified> {
    let mut writers = KEYS.map(Replica::new);
    for (number, (writer, step)) in steps.into_iter().enumerate() {
        let text = number.to_string();
        match step {
            WriterStep::Say { room, date, cause } => {
                let room = *room.get(&rooms(&writers[writer]));
                let view = writers[writer].view(room);
                let mut refs = Refs::default();
                if let Some(cause) = cause
                    && !view.is_empty()
                {
                    refs.add(CAUSE, cause.get(&view).key.id);
                }
                writers[writer].append(room, &Content::text(text), date, &refs);
            }
            WriterStep::NewTask { date } => {
                writers[writer].open_task(&text, date);
            }
            WriterStep::CopyFrom(other) => {
                if let Ok([writer, other]) = writers.get_disjoint_mut([writer, other]) {
                    writer.copy_from(other);
                }
            }
        }
    }
    let mut all = Replica::new(0);
    for writer in &writers {
        all.copy_from(writer);
    }
    all.entries()
}

/// A node that is sent `history` shuffled, in part twice, on three links and in batches.
fn receive_in_any_order(history: &[Verified], seed: u64) -> Replica {
    let mut network = SimNetwork::unlinked([9], seed);
    let ends: Vec<_> = (0..3).map(|_| network.add_link(0, LinkOrigin::Pipes)).collect();
    network.start_all();

    let with_repeats = history.iter().chain(history.iter().step_by(3));
    let mut lines: Vec<String> = with_repeats.map(|entry| entry_line(entry.json())).collect();
    network.random.shuffle(&mut lines);
    let batch_size = network.random.usize(1..8);
    for batch in lines.chunks(batch_size) {
        let end = ends[network.random.usize(..ends.len())];
        network.inject(end, batch);
    }
    network.run(seconds(1));
    network.nodes.remove(0).replica
}

#[derive(Debug, PartialEq, Eq)]
struct ShownEntry {
    id: EntryId,
    is_conflict: bool,
    is_fork: bool,
}

type Views = BTreeMap<RoomId, Vec<ShownEntry>>;

fn views_in_store(replica: &Replica) -> Views {
    let mut views = Views::new();
    for room in rooms(replica) {
        let shown = replica.view(room).into_iter().map(|stored| ShownEntry {
            id: stored.key.id,
            is_conflict: stored.is_conflict,
            is_fork: stored.is_fork,
        });
        views.insert(room, shown.collect());
    }
    views
}

/// The key in `docs/protocol.md`. Its fields are compared in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct DefinedKey {
    time: i64,
    step: i64,
    date: i64,
    id: EntryId,
}

/// The definition, with nothing of the store in it.
fn views_by_definition(history: &[Verified]) -> Views {
    let head = |entry: &Verified| (entry.head.author, entry.room(), entry.head.position);
    let mut keys: HashMap<EntryId, DefinedKey> = HashMap::new();
    let mut views = Views::from([(RoomId::Lobby, Vec::new())]);
    for entry in history {
        let id = entry.id();
        let date = entry.meta.date;
        let refs: Vec<DefinedKey> = entry.refs.iter().map(|(_, id)| keys[&id]).collect();
        let time = refs.iter().map(|key| key.time).fold(date, i64::max);
        let highest_step = refs.iter().filter(|key| key.time == time).map(|key| key.step).max();
        let step = highest_step.map_or(0, |step| step + 1);
        keys.insert(id, DefinedKey { time, step, date, id });

        let is_conflict = refs.iter().any(|key| key.date > date);
        let is_fork = history.iter().filter(|other| head(other) == head(entry)).count() > 1;
        views.entry(entry.room()).or_default().push(ShownEntry { id, is_conflict, is_fork });
    }
    for view in views.values_mut() {
        view.sort_by_key(|shown| keys[&shown.id]);
    }
    views
}

fn config() -> ProptestConfig {
    ProptestConfig {
        cases: 96,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn any_order_of_arrival_gives_the_same_view(steps in steps(), seed: u64) {
        let history = write_history(steps);
        let replica = receive_in_any_order(&history, seed);
        prop_assert_eq!(views_in_store(&replica), views_by_definition(&history));
        prop_assert!(replica.store.audit(|| ()).unwrap().index_faults.is_empty());
    }
}
