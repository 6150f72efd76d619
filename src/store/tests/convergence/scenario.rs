//! A team that plays a script, and the record of what each of them has asked for.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};
use jiff::civil::date;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::TestCaseResult;

use super::script::{Operation, PEOPLE, ScriptStep, Transfer};
use crate::entry::{AuthorId, EntryId, Refs, RoomId, SEEDED, Seed};
use crate::room::{Change, Content, Priority, Standing, TARGET, TaskStatus};
use crate::store::NewTask;
use crate::store::fixture::Replica;
use crate::store::query::access::access_to;

const NAMES: [&str; PEOPLE] = ["a", "b", "c", "d", "e"];
/// Nodes that still write to each other after so many rounds would never stop.
const MAX_ROUNDS: usize = 20;

#[derive(Clone, Copy)]
struct TaskCode {
    room: RoomId,
    seed: Seed,
}

/// A message, and all whom its writer knew then to have been removed from its room.
pub struct SentText {
    pub id: EntryId,
    pub writer: usize,
    pub room: RoomId,
    pub text: String,
    pub shut_out: BTreeSet<AuthorId>,
}

/// A person, by their number, and a task.
pub type Place = (usize, RoomId);

/// The team, and what it has done so far.
pub struct Scenario {
    pub team: [Replica; PEOPLE],
    pub rooms: Vec<RoomId>,
    codes: Vec<TaskCode>,
    pub sent: Vec<SentText>,
    /// The entries that someone has reacted to, edited or deleted.
    pub amended: BTreeSet<EntryId>,
    /// Those who may have got the history again after a removal, and rightly so.
    pub maybe_readmitted: BTreeSet<AuthorId>,
    /// Where a person has sent an invitation. Nodes send others by themselves.
    pub invited: BTreeSet<Place>,
    /// The tasks that someone has made or has asked to join, and has not left since.
    asked_for: BTreeSet<Place>,
    /// The tasks for which someone has ever used a code or an invitation.
    pub let_in_directly: BTreeSet<Place>,
    /// The tasks that someone has left by naming them, and has not asked to join since.
    walked_out: BTreeSet<Place>,
    /// The tasks that someone has been a member of, and has not left since.
    pub entered: BTreeSet<Place>,
    /// Each task with each parent that it has ever had.
    edges: BTreeSet<(RoomId, RoomId)>,
    pub moved: BTreeSet<RoomId>,
    /// The steps that were not refused, to explain a failure.
    journal: Vec<String>,
}

impl Scenario {
    /// All but the last person are in the first person's task.
    pub fn new() -> Self {
        SEEDED.set(Some(fastrand::Rng::with_seed(1)));
        let mut scenario = Self {
            team: Replica::team(NAMES),
            rooms: Vec::new(),
            codes: Vec::new(),
            sent: Vec::new(),
            amended: BTreeSet::new(),
            maybe_readmitted: BTreeSet::new(),
            invited: BTreeSet::new(),
            asked_for: BTreeSet::new(),
            let_in_directly: BTreeSet::new(),
            walked_out: BTreeSet::new(),
            entered: BTreeSet::new(),
            edges: BTreeSet::new(),
            moved: BTreeSet::new(),
            journal: Vec::new(),
        };
        scenario.add_top_task(0, &[1, 2, 3]);
        scenario
    }

    /// Adds a chain below the first task, with a level by each of `creators`, and beside it a task
    /// that has another owner and other members.
    pub fn deep(creators: &[usize]) -> Result<Self, TestCaseError> {
        let mut scenario = Self::new();
        for (level, &creator) in creators.iter().enumerate() {
            let parent = scenario.rooms[level];
            scenario.add_task(creator, &[parent], None).unwrap();
            scenario.heal()?;
        }
        scenario.add_top_task(3, &[1, 4]);
        Ok(scenario)
    }

    fn add_top_task(&mut self, owner: usize, members: &[usize]) {
        let room = self.add_task(owner, &[], None).unwrap();
        let seed = self.team[owner].code(room);
        self.codes.push(TaskCode { room, seed });
        for &member in members {
            self.team[member].join(room, seed).unwrap();
            self.asked_for.insert((member, room));
        }
        self.heal().unwrap();
    }

    fn add_task(
        &mut self,
        person: usize,
        parents: &[RoomId],
        is_open: Option<bool>,
    ) -> Result<RoomId> {
        let title = format!("T{}", self.rooms.len());
        let task = NewTask { title: &title, parents, is_open, origin: None };
        let room = self.team[person].write(|writer| writer.new_task(task))?;
        self.rooms.push(room);
        self.asked_for.insert((person, room));
        self.edges.extend(parents.iter().map(|parent| (room, *parent)));
        self.journal.push(format!("{} makes {title} under {}", NAMES[person], self.list(parents)));
        Ok(room)
    }

    /// Many steps are refused, as those of someone who is not a member. That is part of the test.
    /// `text` is different for each step.
    pub fn play(&mut self, step: &ScriptStep, text: &str) -> TestCaseResult {
        let ScriptStep { person, room, tries_other_rooms, ref operation } = *step;
        if let Operation::CatchUp(transfer) = *operation {
            return self.catch_up(person, transfer);
        }
        let first = room.index(self.rooms.len());
        let tries = if tries_other_rooms { self.rooms.len() } else { 1 };
        for offset in 0..tries {
            let number = (first + offset) % self.rooms.len();
            if self.act(person, self.rooms[number], operation, text).is_ok() {
                self.journal.push(format!("{} in T{number}: {operation:?}", NAMES[person]));
                break;
            }
        }
        self.note_entries(person)
    }

    fn act(
        &mut self,
        person: usize,
        room: RoomId,
        operation: &Operation,
        text: &str,
    ) -> Result<()> {
        let keys = self.team.each_ref().map(Replica::key);
        let replica = &mut self.team[person];
        match *operation {
            Operation::Say => {
                let id = replica.post(room, text)?;
                let shut_out = removed(replica, room);
                self.sent.push(SentText {
                    id,
                    writer: person,
                    room,
                    text: text.to_owned(),
                    shut_out,
                });
            }
            Operation::AddSubtask { is_open } => {
                ensure!(is_in(replica, room));
                self.add_task(person, &[room], Some(is_open))?;
            }
            Operation::MakeCode => {
                let seed = replica.write(|writer| writer.invite_anyone(room))?;
                self.codes.push(TaskCode { room, seed });
            }
            Operation::Join { code } => {
                let index = code.index(self.codes.len());
                // The first code is older than any removal, so it lets nobody back in.
                if index > 0 {
                    self.maybe_readmitted.insert(keys[person]);
                }
                let TaskCode { room, seed } = self.codes[index];
                replica.join(room, seed)?;
                self.note_request((person, room));
                self.journal.push(format!("{} uses code {index}", NAMES[person]));
            }
            Operation::Invite { person: other } => {
                replica.write(|writer| writer.invite(room, keys[other]))?;
                self.invited.insert((other, room));
            }
            Operation::Accept => self.accept(person, room)?,
            Operation::Remove { person: other } => {
                replica.write(|writer| writer.remove(room, keys[other]))?;
            }
            Operation::Leave => self.leave(person, room)?,
            Operation::SetField { choice } => {
                set_field(replica, room, choice, text)?;
            }
            Operation::MoveUnder { ref parents } => self.move_under(person, room, parents)?,
            Operation::Amend { target, choice } => {
                let view = replica.view(room);
                let target = (!view.is_empty()).then(|| target.get(&view).key.id);
                amend(replica, room, target, choice, text)?;
                self.amended.extend(target);
            }
            Operation::CatchUp(_) => unreachable!("it is not done in a room"),
        }
        Ok(())
    }

    pub fn accept(&mut self, person: usize, room: RoomId) -> Result<()> {
        self.team[person].write(|writer| writer.accept(room))?;
        self.maybe_readmitted.insert(self.team[person].key());
        self.note_request((person, room));
        Ok(())
    }

    fn note_request(&mut self, place: Place) {
        self.asked_for.insert(place);
        self.let_in_directly.insert(place);
        self.walked_out.remove(&place);
    }

    fn leave(&mut self, person: usize, room: RoomId) -> Result<()> {
        let replica = &mut self.team[person];
        let was_member = replica.standing(room) == Some(Standing::Member);
        replica.write(|writer| writer.leave(room))?;
        if was_member {
            self.walked_out.insert((person, room));
        }
        for task in replica.tasks().iter().filter(|task| task.standing == Standing::Left) {
            self.asked_for.remove(&(person, task.id));
            self.entered.remove(&(person, task.id));
        }
        Ok(())
    }

    fn move_under(&mut self, person: usize, room: RoomId, parents: &[Index]) -> Result<()> {
        let mut parents: Vec<RoomId> =
            parents.iter().map(|parent| *parent.get(&self.rooms)).collect();
        parents.sort();
        parents.dedup();
        self.team[person].move_task(room, &parents)?;
        // Whoever is in the new parent is let in, though they were removed from the task.
        self.maybe_readmitted.extend(self.team.each_ref().map(Replica::key));
        self.moved.insert(room);
        self.edges.extend(parents.iter().map(|parent| (room, *parent)));
        self.journal.push(format!("{} moves it under {}", NAMES[person], self.list(&parents)));
        Ok(())
    }

    fn catch_up(&mut self, person: usize, transfer: Transfer) -> TestCaseResult {
        let Transfer { from, batch_size, is_by_room, up_to } = transfer;
        let mut missing = self.team[person].missing_from(&self.team[from]);
        if is_by_room {
            missing.sort_by_key(|entry| entry.room());
        }
        let all = missing.len();
        if let Some(up_to) = up_to {
            missing.truncate(up_to.index(all + 1));
        }
        if !missing.is_empty() {
            let count = missing.len();
            self.journal.push(format!("{} gets {count}/{all} from {}", NAMES[person], NAMES[from]));
        }
        for batch in missing.chunks(batch_size) {
            self.team[person].admit(batch);
            self.team[person].reconcile();
            self.note_entries(person)?;
        }
        Ok(())
    }

    /// Everyone syncs with everyone, until nobody has anything new.
    pub fn heal(&mut self) -> TestCaseResult {
        let steps = self.journal.len();
        for _ in 0..MAX_ROUNDS {
            let before = self.journal.len();
            for from in 0..PEOPLE {
                let all = Transfer { from, batch_size: usize::MAX, is_by_room: false, up_to: None };
                self.catch_up((from + 1) % PEOPLE, all)?;
            }
            if self.journal.len() == before {
                self.journal.truncate(steps);
                self.journal.push("all sync".to_owned());
                return Ok(());
            }
        }
        Err(TestCaseError::fail("reconciling never ends"))
    }

    /// Notes the tasks that `person` has got into. Each must be one that they have asked for, or
    /// lie below one that they are in.
    fn note_entries(&mut self, person: usize) -> TestCaseResult {
        let mut inside = BTreeSet::new();
        for task in self.team[person].tasks() {
            if task.standing == Standing::Member {
                inside.insert(task.id);
            }
        }
        for &room in &inside {
            let place = (person, room);
            if self.entered.insert(place) && !self.asked_for.contains(&place) {
                let is_wanted = !self.walked_out.contains(&place)
                    && !self.ever_above(room).is_disjoint(&inside);
                prop_assert!(is_wanted, "{} was pulled in", self.describe(place));
            }
        }
        Ok(())
    }

    fn ever_above(&self, room: RoomId) -> BTreeSet<RoomId> {
        let mut above = BTreeSet::new();
        let mut to_visit = vec![room];
        while let Some(task) = to_visit.pop() {
            for &(child, parent) in &self.edges {
                if child == task && parent != room && above.insert(parent) {
                    to_visit.push(parent);
                }
            }
        }
        above
    }

    /// Every person with every task.
    pub fn places(&self) -> Vec<Place> {
        let mut places = Vec::new();
        for &room in &self.rooms {
            places.extend((0..PEOPLE).map(|person| (person, room)));
        }
        places
    }

    pub fn standing(&self, (person, room): Place) -> Option<Standing> {
        self.team[person].standing(room)
    }

    pub fn describe(&self, (person, room): Place) -> String {
        format!("{} in {}", NAMES[person], self.list(&[room]))
    }

    fn list(&self, rooms: &[RoomId]) -> String {
        let numbers = (0..self.rooms.len()).filter(|number| rooms.contains(&self.rooms[*number]));
        let titles: Vec<String> = numbers.map(|number| format!("T{number}")).collect();
        format!("[{}]", titles.join(" "))
    }

    /// What has been done, and how everyone stands in each task.
    pub fn report(&self) -> String {
        let mut lines = self.journal.clone();
        for place in self.places() {
            if let Some(task) = self.team[place.0].store.task(place.1).unwrap() {
                let parents = self.list(&task.parents);
                lines.push(format!(
                    "{}: {:?} under {parents}",
                    self.describe(place),
                    task.standing
                ));
            }
        }
        lines.join("\n")
    }
}

fn is_in(replica: &Replica, room: RoomId) -> bool {
    matches!(replica.standing(room), Some(Standing::Member | Standing::Open))
}

fn set_field(replica: &mut Replica, room: RoomId, choice: u8, text: &str) -> Result<EntryId> {
    let value = choice.is_multiple_of(2);
    let day = value.then(|| date(2026, 3, 1 + (choice % 28).cast_signed()));
    let tasks = replica.tasks();
    let changes = [
        Change::Title { value: text.to_owned() },
        Change::Status { value: TaskStatus::ALL[usize::from(choice) % 5] },
        Change::Assignee { key: replica.key(), value },
        Change::Label { name: "l".into(), value },
        Change::Due { value: day, series: day },
        Change::Priority { value: Priority::ALL[usize::from(choice) % 4] },
        Change::BlockedBy {
            task: tasks.get(usize::from(choice) % 3).map_or(room, |task| task.id),
            value,
        },
        Change::Snooze { value: day },
        Change::Archived { value },
        Change::Repeat { value: value.then(|| "2w".parse().unwrap()) },
    ];
    let change = Content::Set(changes[usize::from(choice) * changes.len() / 256].clone());
    replica.write(|writer| writer.append(room, &change, &Refs::default()))
}

fn amend(
    replica: &mut Replica,
    room: RoomId,
    target: Option<EntryId>,
    choice: u8,
    text: &str,
) -> Result<EntryId> {
    let mut refs = Refs::default();
    if let Some(target) = target {
        refs.add(TARGET, target);
    }
    let amendments = [
        Content::React { emoji: "+1".into(), on: choice.is_multiple_of(2) },
        Content::Edit { text: format!("edit {text}") },
        Content::Delete {},
    ];
    replica.write(|writer| writer.append(room, &amendments[usize::from(choice) % 3], &refs))
}

/// Those who were removed from `room` and are not back, as far as `replica` knows.
fn removed(replica: &Replica, room: RoomId) -> BTreeSet<AuthorId> {
    let access = access_to(replica.store.tables(), room).unwrap();
    let Some(membership) = access.membership() else { return BTreeSet::new() };
    let ever_removed = membership.removals().iter().map(|removal| removal.member());
    ever_removed.filter(|person| !membership.is_member(*person)).collect()
}
