//! Any order of arrival gives the same view, and that view is the one that the protocol defines.

use std::collections::{BTreeMap, HashMap};

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use super::network::{Network, seconds};
use crate::entry::{CAUSE, EntryId, Refs, RoomId, Verified};
use crate::room::Content;
use crate::store::fixture::Replica;
use crate::sync::LinkOrigin;
use crate::sync::frame::entry_line;

/// The last is a copy of the first.
const KEYS: [u8; 4] = [1, 2, 3, 1];

#[derive(Clone, Debug)]
enum Step {
    Say { room: Index, date: i64, cause: Option<Index> },
    NewTask { date: i64 },
    CopyFrom(usize),
}

fn steps() -> impl Strategy<Value = Vec<(usize, Step)>> {
    // So few dates make for many ties and many conflicts.
    let step = prop_oneof![
        6 => any::<(Index, Option<Index>)>().prop_flat_map(|(room, cause)| (-3..4_i64).prop_map(move |date| Step::Say { room, date, cause })),
        1 => (-3..4_i64).prop_map(|date| Step::NewTask { date }),
        3 => (0..KEYS.len()).prop_map(Step::CopyFrom),
    ];
    prop::collection::vec((0..KEYS.len(), step), 1..40)
}

fn rooms(replica: &Replica) -> Vec<RoomId> {
    let tasks = replica.tasks().into_iter().map(|task| task.id);
    tasks.chain([RoomId::Lobby]).collect()
}

/// All that the writers wrote, each after its refs.
fn history(steps: Vec<(usize, Step)>) -> Vec<Verified> {
    let mut writers = KEYS.map(Replica::new);
    for (number, (writer, step)) in steps.into_iter().enumerate() {
        let text = number.to_string();
        match step {
            Step::Say { room, date, cause } => {
                let room = *room.get(&rooms(&writers[writer]));
                let (view, mut refs) = (writers[writer].view(room), Refs::default());
                if let Some(cause) = cause.filter(|_| !view.is_empty()) {
                    refs.add(CAUSE, cause.get(&view).key.id);
                }
                writers[writer].append(room, &Content::text(text), date, &refs);
            }
            Step::NewTask { date } => _ = writers[writer].open_task(&text, date),
            Step::CopyFrom(other) => {
                if let Ok([writer, other]) = writers.get_disjoint_mut([writer, other]) {
                    writer.copy_from(other);
                }
            }
        }
    }
    let mut all = Replica::new(0);
    writers.iter().for_each(|writer| all.copy_from(writer));
    all.entries()
}

/// Each room's ids in order, with whether they are a conflict and a fork.
type Views = BTreeMap<RoomId, Vec<(EntryId, bool, bool)>>;

/// The definition, with nothing of the store in it.
fn views_by_definition(history: &[Verified]) -> Views {
    let mut keys: HashMap<EntryId, (i64, i64, i64, EntryId)> = HashMap::new();
    let mut views = Views::from([(RoomId::Lobby, vec![])]);
    for entry in history {
        let (date, refs) =
            (entry.meta.date, Vec::from_iter(entry.refs.iter().map(|(_, id)| keys[&id])));
        let time = refs.iter().map(|key| key.0).chain([date]).max().unwrap();
        let step = refs
            .iter()
            .filter(|key| key.0 == time)
            .map(|key| key.1)
            .max()
            .map_or(0, |step| step + 1);
        keys.insert(entry.id(), (time, step, date, entry.id()));
        let head = |entry: &Verified| (entry.head.author, entry.room(), entry.head.position);
        let is_fork = history.iter().filter(|other| head(other) == head(entry)).count() > 1;
        views.entry(entry.room()).or_default().push((
            entry.id(),
            refs.iter().any(|key| key.2 > date),
            is_fork,
        ));
    }
    views.values_mut().for_each(|view| view.sort_by_key(|(id, ..)| keys[id]));
    views
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_order_of_arrival_gives_the_same_view(steps in steps(), seed: u64) {
        let history = history(steps);
        let mut network = Network::unlinked([9], seed);
        let ends = [(); 3].map(|()| network.add_link(0, LinkOrigin::Pipes));
        network.start_all();

        // Some come twice, and all come on any of the links, in batches of any size.
        let twice = history.iter().chain(history.iter().step_by(3));
        let mut lines: Vec<String> = twice.map(|entry| entry_line(entry.json(), None)).collect();
        network.random.shuffle(&mut lines);
        for batch in lines.chunks(network.random.usize(1..8)) {
            let end = ends[network.random.usize(..ends.len())];
            network.inject(end, batch);
        }
        network.run(seconds(1));

        let replica = &mut network.nodes[0].replica;
        let view = |room| replica.view(room).iter().map(|stored| (stored.key.id, stored.is_conflict, stored.is_fork)).collect();
        let views: Views = rooms(replica).into_iter().map(|room| (room, view(room))).collect();
        prop_assert_eq!(views, views_by_definition(&history));
        prop_assert!(replica.store.audit(|| ()).unwrap().index_faults.is_empty());
    }
}
