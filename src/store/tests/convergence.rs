//! Whatever people do while they are apart, they agree once they meet, and the removed stay out.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{RngSeed, TestCaseResult};

use crate::entry::{AuthorId, EntryId, Refs, RoomId, Seed};
use crate::room::{Change, Content, Logs, Standing, TARGET, TaskStatus};
use crate::store::fixture::Replica;
use crate::store::query::access::access_to;
use crate::store::{NewTask, Reaction};

const PEOPLE: usize = 5;

/// Someone does something in one of the rooms.
#[derive(Clone, Debug)]
struct ScriptStep {
    person: usize,
    room: Index,
    operation: Operation,
}

#[derive(Clone, Debug)]
enum Operation {
    Say,
    AddSubtask,
    MakeCode,
    Join {
        code: Index,
    },
    Invite {
        person: usize,
    },
    Accept,
    Remove {
        person: usize,
    },
    Leave,
    SetField {
        choice: u8,
    },
    MoveUnder {
        parents: Vec<Index>,
    },
    /// Reacts to, edits or deletes a message.
    Amend {
        target: Index,
        choice: u8,
    },
    /// Gets what another has, but perhaps only up to some point.
    CatchUp {
        from: usize,
        batch_size: usize,
        up_to: Option<Index>,
    },
}

fn script() -> impl Strategy<Value = Vec<ScriptStep>> {
    let amend =
        any::<(Index, u8)>().prop_map(|(target, choice)| Operation::Amend { target, choice });
    let catch_up = (0..PEOPLE, 1..30_usize, any::<Option<Index>>())
        .prop_map(|(from, batch_size, up_to)| Operation::CatchUp { from, batch_size, up_to });
    let parents = prop::collection::vec(any::<Index>(), 0..3);
    let operation = prop_oneof![
        6 => Just(Operation::Say),
        4 => Just(Operation::AddSubtask),
        2 => Just(Operation::MakeCode),
        3 => any::<Index>().prop_map(|code| Operation::Join { code }),
        1 => (0..PEOPLE).prop_map(|person| Operation::Invite { person }),
        1 => Just(Operation::Accept),
        4 => (0..PEOPLE).prop_map(|person| Operation::Remove { person }),
        1 => Just(Operation::Leave),
        5 => any::<u8>().prop_map(|choice| Operation::SetField { choice }),
        3 => parents.prop_map(|parents| Operation::MoveUnder { parents }),
        3 => amend,
        10 => catch_up,
    ];
    // The first two act most, since they own the most.
    let person = prop_oneof![0..2_usize, 0..PEOPLE];
    let step = (person, any::<Index>(), operation)
        .prop_map(|(person, room, operation)| ScriptStep { person, room, operation });
    prop::collection::vec(step, 20..70)
}

#[derive(Clone, Copy)]
struct TaskCode {
    room: RoomId,
    seed: Seed,
}

/// A message, and all whom its writer knew then to have been removed from its room.
struct SentText {
    room: RoomId,
    text: String,
    shut_out: BTreeSet<AuthorId>,
}

/// The team, and what it has done so far.
struct Scenario {
    team: [Replica; PEOPLE],
    rooms: Vec<RoomId>,
    codes: Vec<TaskCode>,
    sent: Vec<SentText>,
    /// Those who may have got the history again after a removal, and rightly so.
    maybe_readmitted: BTreeSet<AuthorId>,
}

impl Scenario {
    /// All but the last person are in the first person's task.
    fn new() -> Self {
        let mut team = Replica::team(["a", "b", "c", "d", "e"]);
        let room = team[0].task("top", None);
        let seed = team[0].code(room);
        for replica in &mut team[1..4] {
            replica.join(room, seed).unwrap();
        }
        Replica::meet(team.each_mut());
        Self {
            team,
            rooms: vec![room],
            codes: vec![TaskCode { room, seed }],
            sent: Vec::new(),
            maybe_readmitted: BTreeSet::new(),
        }
    }

    /// Many steps are refused, as those of someone who is not a member. That is part of the test.
    /// `text` is different for each step.
    fn play(&mut self, ScriptStep { person, room, operation }: ScriptStep, text: String) {
        let room = *room.get(&self.rooms);
        let keys = self.team.each_ref().map(Replica::key);
        let replica = &mut self.team[person];
        match operation {
            Operation::Say => {
                if replica.post(room, &text).is_ok() {
                    self.sent.push(SentText { room, text, shut_out: removed(replica, room) });
                }
            }
            Operation::AddSubtask => {
                let task = NewTask { title: &text, parents: &[room], ..NewTask::default() };
                if replica.standing(room) == Some(Standing::Member)
                    && let Ok(subtask) = replica.write(|writer| writer.new_task(task))
                {
                    self.rooms.push(subtask);
                }
            }
            Operation::MakeCode => {
                if let Ok(seed) = replica.write(|writer| writer.invite_anyone(room)) {
                    self.codes.push(TaskCode { room, seed });
                }
            }
            Operation::Join { code } => {
                let index = code.index(self.codes.len());
                // The first code is older than any removal, so it lets nobody back in.
                if index > 0 {
                    self.maybe_readmitted.insert(keys[person]);
                }
                _ = replica.join(self.codes[index].room, self.codes[index].seed);
            }
            Operation::Invite { person: other } => {
                _ = replica.write(|writer| writer.invite(room, keys[other]));
            }
            Operation::Accept => {
                if replica.write(|writer| writer.accept(room)).is_ok() {
                    self.maybe_readmitted.insert(keys[person]);
                }
            }
            Operation::Remove { person: other } => {
                _ = replica.write(|writer| writer.remove(room, keys[other]));
            }
            Operation::Leave => {
                _ = replica.write(|writer| writer.leave(room));
            }
            Operation::SetField { choice } => set_field(replica, room, choice, text),
            Operation::MoveUnder { parents } => {
                let mut parents: Vec<RoomId> =
                    parents.iter().map(|parent| *parent.get(&self.rooms)).collect();
                parents.sort();
                parents.dedup();
                // Whoever is in the new parent is let in, though they were removed from the task.
                if replica.move_task(room, &parents).is_ok() {
                    self.maybe_readmitted.extend(keys);
                }
            }
            Operation::Amend { target, choice } => amend(replica, room, target, choice, &text),
            Operation::CatchUp { from, batch_size, up_to } => {
                self.catch_up(person, from, batch_size, up_to);
            }
        }
    }

    fn catch_up(&mut self, person: usize, from: usize, batch_size: usize, up_to: Option<Index>) {
        let mut missing = self.team[from].entries();
        let replica = &mut self.team[person];
        let known: BTreeSet<EntryId> = replica.entries().iter().map(|entry| entry.id()).collect();
        missing.retain(|entry| !known.contains(&entry.id()));
        if let Some(up_to) = up_to {
            missing.truncate(up_to.index(missing.len() + 1));
        }
        for batch in missing.chunks(batch_size) {
            replica.admit(batch);
            replica.reconcile();
        }
    }

    fn check_members_agree(&self, room: RoomId) -> TestCaseResult {
        let is_member = |replica: &&Replica| replica.standing(room) == Some(Standing::Member);
        let inside: Vec<&Replica> = self.team.iter().filter(is_member).collect();
        let fields = |replica: &Replica| replica.store.task(room).unwrap().unwrap().fields;
        for member in &inside {
            prop_assert_eq!(members(member, room), inside.iter().map(|one| one.key()).collect());
            prop_assert_eq!(shown_rows(member, room), shown_rows(inside[0], room));
            prop_assert_eq!(fields(member), fields(inside[0]));
            prop_assert!(!member.store.room(room).unwrap().unwrap().lacks_key().unwrap());
        }
        Ok(())
    }

    /// Two who are members of just the same tasks show the same tree.
    fn check_trees_agree(&self) -> TestCaseResult {
        let standings = |replica: &Replica| -> Vec<(RoomId, Standing)> {
            replica.tasks().iter().map(|task| (task.id, task.standing)).collect()
        };
        let parents = |replica: &Replica| -> Vec<Vec<RoomId>> {
            replica.tasks().into_iter().map(|task| task.parents).collect()
        };
        for (one, other) in self.team.iter().zip(&self.team[1..]) {
            let is_in_all = one.tasks().iter().all(|task| task.standing == Standing::Member);
            if is_in_all && standings(one) == standings(other) {
                prop_assert_eq!(parents(one), parents(other));
            }
        }
        Ok(())
    }

    fn check_removed_cannot_read(&self) -> TestCaseResult {
        for SentText { room, text, shut_out } in &self.sent {
            for replica in &self.team {
                let is_still_out = shut_out.contains(&replica.key())
                    && !self.maybe_readmitted.contains(&replica.key())
                    && replica.standing(*room) == Some(Standing::Removed);
                if is_still_out {
                    prop_assert!(!replica.decryptable_texts(*room).contains(text));
                }
            }
        }
        Ok(())
    }
}

fn set_field(replica: &mut Replica, room: RoomId, choice: u8, text: String) {
    let value = choice.is_multiple_of(2);
    let changes = [
        Change::Title { value: text },
        Change::Status { value: TaskStatus::ALL[usize::from(choice) % 5] },
        Change::Assignee { key: replica.key(), value },
        Change::Label { name: "l".into(), value },
    ];
    let change = Content::Set(changes[usize::from(choice / 64)].clone());
    _ = replica.write(|writer| writer.append(room, &change, &Refs::default()));
}

fn amend(replica: &mut Replica, room: RoomId, target: Index, choice: u8, text: &str) {
    let view = replica.view(room);
    let mut refs = Refs::default();
    if !view.is_empty() {
        refs.add(TARGET, target.get(&view).key.id);
    }
    let amendments = [
        Content::React { emoji: "+1".into(), on: choice.is_multiple_of(2) },
        Content::Edit { text: format!("edit {text}") },
        Content::Delete {},
    ];
    _ = replica.write(|writer| writer.append(room, &amendments[usize::from(choice) % 3], &refs));
}

fn members(replica: &Replica, room: RoomId) -> BTreeSet<AuthorId> {
    let access = access_to(replica.store.tables(), room).unwrap();
    access.membership().map(|membership| membership.members().collect()).unwrap_or_default()
}

/// Those who were removed from `room` and are not back, as far as `replica` knows.
fn removed(replica: &Replica, room: RoomId) -> BTreeSet<AuthorId> {
    let access = access_to(replica.store.tables(), room).unwrap();
    let Some(membership) = access.membership() else { return BTreeSet::new() };
    let ever_removed = membership.removals().iter().map(|removal| removal.member());
    ever_removed.filter(|person| !membership.is_member(*person)).collect()
}

#[derive(Debug, PartialEq)]
struct ShownRow {
    id: EntryId,
    content: Content,
    reactions: Vec<Reaction>,
}

fn shown_rows(replica: &Replica, room: RoomId) -> Vec<ShownRow> {
    let handle = replica.store.room(room).unwrap().unwrap();
    let mut rows = Vec::new();
    for stored in replica.view(room) {
        let reactions = handle.reactions(stored.seq).unwrap();
        rows.push(ShownRow { id: stored.key.id, content: stored.content, reactions });
    }
    rows
}

/// The tables are those that a replay gives, and reconciling has not run away.
fn check_store_is_sound(replica: &mut Replica) -> TestCaseResult {
    let audit = replica.store.audit(|| ()).unwrap();
    prop_assert!(audit.index_faults.is_empty(), "{audit:?}");
    prop_assert!(replica.store.last_seq().unwrap() < 2000);
    let tasks = replica.tasks();
    replica.store.rebuild().unwrap();
    prop_assert_eq!(replica.tasks(), tasks);
    Ok(())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48,
        rng_seed: RngSeed::Fixed(1),
        max_shrink_iters: 1000,
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn all_members_end_with_the_same_members_fields_and_whole_view(script in script()) {
        let mut scenario = Scenario::new();
        for (number, step) in script.into_iter().enumerate() {
            scenario.play(step, number.to_string());
        }
        Replica::meet(scenario.team.each_mut());

        for room in &scenario.rooms {
            scenario.check_members_agree(*room)?;
        }
        scenario.check_trees_agree()?;
        scenario.check_removed_cannot_read()?;
        for replica in &mut scenario.team {
            check_store_is_sound(replica)?;
        }
    }
}
