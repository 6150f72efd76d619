//! Whatever people do while they are apart, they agree once they meet, and the removed stay out.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use crate::entry::{AuthorId, Refs, RoomId, Seed};
use crate::room::{Change, Content, Logs, Standing, TARGET, TaskStatus};
use crate::store::NewTask;
use crate::store::fixture::Replica;

const PEOPLE: usize = 5;

#[derive(Clone, Debug)]
enum Step {
    Say,
    Subtask,
    Code,
    Join(Index),
    Invite(usize),
    Accept,
    Remove(usize),
    Leave,
    Set(u8),
    Move(Vec<Index>),
    /// Reacts to, edits or deletes a message.
    Amend(Index, u8),
    /// Gets what that one has, in batches of this size, but only up to some point.
    Hear(usize, usize, Option<Index>),
}

fn steps() -> impl Strategy<Value = Vec<(usize, Index, Step)>> {
    let step = prop_oneof![
        6 => Just(Step::Say),
        4 => Just(Step::Subtask),
        2 => Just(Step::Code),
        3 => any::<Index>().prop_map(Step::Join),
        1 => (0..PEOPLE).prop_map(Step::Invite),
        1 => Just(Step::Accept),
        4 => (0..PEOPLE).prop_map(Step::Remove),
        1 => Just(Step::Leave),
        5 => any::<u8>().prop_map(Step::Set),
        3 => prop::collection::vec(any::<Index>(), 0..3).prop_map(Step::Move),
        3 => any::<(Index, u8)>().prop_map(|(target, kind)| Step::Amend(target, kind)),
        10 => (0..PEOPLE, 1..30_usize, any::<Option<Index>>()).prop_map(|(from, size, end)| Step::Hear(from, size, end)),
    ];
    // The first two act most, since they own the most.
    prop::collection::vec((prop_oneof![0..2_usize, 0..PEOPLE], any::<Index>(), step), 20..70)
}

/// A message, and all whom its writer knew then to have been removed from its room.
struct Said {
    room: RoomId,
    text: String,
    shut_out: BTreeSet<AuthorId>,
}

fn members(replica: &Replica, room: RoomId) -> BTreeSet<AuthorId> {
    let access = replica.store.tables().access(room).unwrap();
    access.circle().into_iter().flat_map(|circle| circle.membership.members()).collect()
}

/// Those who were removed from `room` and are not back, as far as `replica` knows.
fn removed(replica: &Replica, room: RoomId) -> BTreeSet<AuthorId> {
    let access = replica.store.tables().access(room).unwrap();
    let removed = access.circle().into_iter().flat_map(|circle| circle.membership.removals());
    &removed.map(|(_, removal)| removal.member).collect() - &members(replica, room)
}

fn play(
    steps: Vec<(usize, Index, Step)>,
) -> ([Replica; PEOPLE], Vec<RoomId>, Vec<Said>, BTreeSet<AuthorId>) {
    let mut team = Replica::team(["a", "b", "c", "d", "e"]);
    let keys = team.each_ref().map(Replica::key);
    let mut rooms = vec![team[0].task("top", None)];
    let mut codes: Vec<(RoomId, Seed)> = vec![(rooms[0], team[0].code(rooms[0]))];
    team[1..4].iter_mut().for_each(|replica| _ = replica.join(rooms[0], codes[0].1).unwrap());
    Replica::meet(team.each_mut());

    let (mut said, mut let_in_later) = (Vec::new(), BTreeSet::new());
    for (number, (who, room, step)) in steps.into_iter().enumerate() {
        let (room, text) = (*room.get(&rooms), number.to_string());
        let heard = if let Step::Hear(from, ..) = step { team[from].entries() } else { Vec::new() };
        let replica = &mut team[who];
        // Many steps are refused, as by one who is no member. That is part of the test.
        match step {
            Step::Say => {
                let is_said = replica.post(room, &text).is_ok();
                said.extend(is_said.then(|| Said { room, text, shut_out: removed(replica, room) }));
            }
            Step::Subtask if replica.standing(room) == Some(Standing::Member) => {
                rooms.extend(replica.write(|writer| {
                    writer.new_task(NewTask {
                        title: &text,
                        parents: &[room],
                        ..NewTask::default()
                    })
                }));
            }
            Step::Subtask => {}
            Step::Code => codes.extend(
                replica.write(|writer| writer.invite_anyone(room)).map(|seed| (room, seed)),
            ),
            Step::Join(code) => {
                // The first code is older than any removal, so it lets nobody back in.
                let_in_later.extend((code.index(codes.len()) > 0).then_some(keys[who]));
                _ = replica.join(code.get(&codes).0, code.get(&codes).1);
            }
            Step::Invite(other) => _ = replica.write(|writer| writer.invite(room, keys[other])),
            Step::Accept => {
                let_in_later.extend(replica.write(|writer| writer.accept(room)).map(|_| keys[who]))
            }
            Step::Remove(other) => _ = replica.write(|writer| writer.remove(room, keys[other])),
            Step::Leave => _ = replica.write(|writer| writer.leave(room)),
            Step::Set(choice) => {
                let value = choice % 2 == 0;
                let changes = [
                    Change::Title { value: text },
                    Change::Status { value: TaskStatus::ALL[usize::from(choice) % 5] },
                    Change::Assignee { key: keys[who], value },
                    Change::Label { name: "l".into(), value },
                ];
                let change = Content::Set(changes[usize::from(choice / 64)].clone());
                _ = replica.write(|writer| writer.append(room, &change, &Refs::default()));
            }
            Step::Move(parents) => {
                let parents = BTreeSet::from_iter(parents.iter().map(|parent| *parent.get(&rooms)));
                // Whoever is in the new parent is let in, though they were removed from the task.
                if replica.move_task(room, &Vec::from_iter(parents)).is_ok() {
                    let_in_later.extend(keys);
                }
            }
            Step::Amend(target, kind) => {
                let (view, mut refs) = (replica.view(room), Refs::default());
                view.get(target.index(view.len().max(1)))
                    .into_iter()
                    .for_each(|stored| refs.add(TARGET, stored.key.id));
                let amendments = [
                    Content::React { emoji: "+1".into(), on: kind % 2 == 0 },
                    Content::Edit { text: format!("edit {text}") },
                    Content::Delete {},
                ];
                _ = replica
                    .write(|writer| writer.append(room, &amendments[usize::from(kind) % 3], &refs));
            }
            Step::Hear(_, size, end) => {
                let known = BTreeSet::from_iter(replica.entries().iter().map(|entry| entry.id()));
                let mut news =
                    Vec::from_iter(heard.into_iter().filter(|entry| !known.contains(&entry.id())));
                news.truncate(end.map_or(usize::MAX, |end| end.index(news.len() + 1)));
                for batch in news.chunks(size) {
                    replica.admit(batch);
                    replica.write(|_| Ok(())).unwrap();
                }
            }
        }
    }
    Replica::meet(team.each_mut());
    (team, rooms, said, let_in_later)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), max_shrink_iters: 1000, failure_persistence: None, ..Default::default() })]

    #[test]
    fn all_members_end_with_the_same_members_fields_and_whole_view(steps in steps()) {
        let (mut team, rooms, said, let_in_later) = play(steps);
        for room in rooms {
            let inside = Vec::from_iter(team.iter().filter(|replica| replica.standing(room) == Some(Standing::Member)));
            let ids = |replica: &Replica| Vec::from_iter(replica.view(room).iter().map(|stored| (stored.key.id, stored.content.clone(), replica.store.room(room).unwrap().unwrap().reactions(stored.seq).unwrap())));
            let fields = |replica: &Replica| replica.store.task(room).unwrap().unwrap().fields;
            for member in &inside {
                prop_assert_eq!(members(member, room), inside.iter().map(|member| member.key()).collect());
                prop_assert_eq!(ids(member), ids(inside[0]));
                prop_assert_eq!(fields(member), fields(inside[0]));
                prop_assert!(!member.store.room(room).unwrap().unwrap().lacks_key().unwrap());
            }
        }
        let tree = |replica: &Replica| Vec::from_iter(replica.tasks().into_iter().map(|task| (task.id, task.standing, task.parents)));
        let trees = team.each_ref().map(tree);
        for (one, other) in trees.iter().zip(&trees[1..]) {
            let reads_the_same = one.iter().map(|task| (task.0, task.1)).eq(other.iter().map(|task| (task.0, task.1)));
            prop_assert!(!reads_the_same || one.iter().any(|task| task.1 != Standing::Member) || one == other);
        }
        for Said { room, text, shut_out } in said {
            let is_still_out = |replica: &&Replica| {
                shut_out.contains(&replica.key()) && !let_in_later.contains(&replica.key()) && replica.standing(room) == Some(Standing::Removed)
            };
            prop_assert!(team.iter().filter(is_still_out).all(|replica| !replica.legible(room).contains(&text)));
        }
        for replica in &mut team {
            prop_assert_eq!(replica.store.audit(|| ()).unwrap().index_faults, [""; 0]);
            prop_assert!(replica.store.last_seq().unwrap() < 2000);
            let tasks = replica.tasks();
            replica.store.rebuild().unwrap();
            prop_assert_eq!(replica.tasks(), tasks);
        }
    }
}
