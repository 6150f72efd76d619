//! A store with an author, for the tests of the store and of what builds on it.

use super::sql::{self, Sql};
use super::{
    Anchor, Cache, Durability, Filter, NewTask, Scope, Store, Stored, TaskRow, Writer, schema,
};
use crate::entry::{AuthorId, EntryId, Identity, Refs, RoomId, Seed, Verified};
use crate::room::{Admission, Content, Glossary, Logs, Standing};

pub struct Replica {
    pub identity: Identity,
    pub store: Store,
}

impl Replica {
    /// Two with the same `key` are a copied profile.
    pub fn new(key: u8) -> Self {
        let identity = Identity::from_seed([key; 32]);
        Self { store: Store::in_memory(identity.clone()).unwrap(), identity }
    }

    /// Like [`Self::new`], and much quicker if there is a `used` one to empty.
    pub fn recycled(used: Option<Self>, key: u8) -> Self {
        let Some(mut replica) = used else { return Self::new(key) };
        let kept = ["entries", "tickets", "chores", "feed", "reads"];
        for table in schema::indexes().map(|index| index.name).chain(kept) {
            replica.store.db.run(&format!("DELETE FROM {table}"), []).unwrap();
        }
        replica.become_author(Identity::from_seed([key; 32]));
        replica
    }

    /// It keeps its entries, and reads them as `identity` from now on.
    pub fn become_author(&mut self, identity: Identity) {
        (self.store.cache, self.identity) = (Cache::new(identity.clone()), identity);
        self.store
            .commit(Durability::Buffered, |tables| {
                for table in schema::READINGS {
                    tables.db.run(&format!("DELETE FROM {}", table.name), [])?;
                }
                tables.read_all()
            })
            .unwrap();
    }

    /// Replicas that have told each other their names.
    pub fn team<const N: usize>(names: [&str; N]) -> [Self; N] {
        let mut team: [Self; N] = std::array::from_fn(|key| Self::new(key as u8));
        for (replica, name) in team.iter_mut().zip(names) {
            replica.write(|writer| writer.introduce(name)).unwrap();
        }
        Self::meet(team.each_mut());
        team
    }

    /// Copies entries all round and does the chores, until nobody has anything new.
    pub fn meet<const N: usize>(mut replicas: [&mut Self; N]) {
        for _ in 0..20 {
            let before = replicas.each_ref().map(|replica| replica.store.last_seq().unwrap());
            for pair in (0..N).map(|from| [from, (from + 1) % N]) {
                let [from, to] = replicas.get_disjoint_mut(pair).unwrap();
                to.copy_from(from);
                to.write(|_| Ok(())).unwrap();
            }
            if before == replicas.each_ref().map(|replica| replica.store.last_seq().unwrap()) {
                return;
            }
        }
        panic!("the chores never end");
    }

    pub fn key(&self) -> AuthorId {
        self.identity.author()
    }

    /// Dated by how much the store holds, which keeps time in step with what a test does.
    pub fn write<T>(
        &mut self,
        work: impl FnOnce(Writer<'_>) -> anyhow::Result<T>,
    ) -> anyhow::Result<T> {
        self.store.write(self.store.last_seq()?.cast_signed(), work)
    }

    pub fn append(&mut self, room: RoomId, content: &Content, date: i64, refs: &Refs) -> EntryId {
        self.store.write(date, |writer| writer.append(room, content, refs)).unwrap()
    }

    /// Writes in the lobby.
    pub fn say(&mut self, text: &str, date: i64) -> EntryId {
        self.append(RoomId::Lobby, &Content::text(text), date, &Refs::default())
    }

    pub fn post(&mut self, room: RoomId, text: &str) -> anyhow::Result<EntryId> {
        self.write(|writer| writer.append(room, &Content::text(text), &Refs::default()))
    }

    pub fn open_task(&mut self, title: &str, date: i64) -> RoomId {
        self.store
            .write(date, |writer| {
                writer.new_task(NewTask { title, is_open: Some(true), ..NewTask::default() })
            })
            .unwrap()
    }

    pub fn task(&mut self, title: &str, parent: Option<RoomId>) -> RoomId {
        self.write(|writer| {
            writer.new_task(NewTask { title, parents: parent.as_slice(), ..NewTask::default() })
        })
        .unwrap()
    }

    pub fn code(&mut self, room: RoomId) -> Seed {
        self.write(|writer| writer.invite_anyone(room)).unwrap()
    }

    pub fn join(&mut self, room: RoomId, seed: Seed) -> anyhow::Result<Standing> {
        self.write(|writer| writer.join(room, seed, None))
    }

    pub fn remove(&mut self, room: RoomId, member: &Self) -> anyhow::Result<EntryId> {
        self.write(|writer| writer.remove(room, member.key()))
    }

    pub fn standing(&self, room: RoomId) -> Option<Standing> {
        self.store.task(room).unwrap().map(|task| task.standing)
    }

    pub fn tasks(&self) -> Vec<TaskRow> {
        self.store.tasks(Scope::All).unwrap()
    }

    pub fn move_task(&mut self, room: RoomId, parents: &[RoomId]) -> anyhow::Result<EntryId> {
        self.write(|writer| writer.move_task(room, parents))
    }

    /// Every entry, in the order of admission.
    pub fn entries(&self) -> Vec<Verified> {
        self.store.db.all("SELECT id, json FROM entries ORDER BY seq", [], sql::entry).unwrap()
    }

    pub fn admit(&mut self, entries: &[Verified]) -> Vec<Admission> {
        self.store.admit(&Vec::from_iter(entries)).unwrap()
    }

    pub fn copy_from(&mut self, other: &Self) {
        let admissions = self.admit(&other.entries());
        assert!(
            admissions
                .iter()
                .all(|admission| matches!(admission, Admission::New(_) | Admission::Known(_)))
        );
    }

    /// Empty if the room cannot be read.
    pub fn view(&self, room: RoomId) -> Vec<Stored> {
        let page = self
            .store
            .room(room)
            .unwrap()
            .map(|room| room.after(Anchor::Start, 1 << 30, Filter::default()));
        page.transpose().unwrap().unwrap_or_default()
    }

    pub fn texts(&self, room: RoomId) -> Vec<String> {
        let text = |stored: Stored| {
            if let Content::Text { text, .. } = stored.content { Some(text) } else { None }
        };
        self.view(room).into_iter().filter_map(text).collect()
    }

    /// The texts that any key which this profile holds can open, shown or not.
    pub fn legible(&self, room: RoomId) -> Vec<String> {
        let access = self.store.tables().access(room).unwrap();
        let opened =
            self.entries().into_iter().filter_map(|entry| entry.open(&access.key(&entry.kid()?)?));
        opened.filter_map(|entry| entry.data["text"].as_str().map(String::from)).collect()
    }

    /// What the lobby says, with `!` after a conflict and `Y` after a fork.
    pub fn lobby(&self) -> Vec<String> {
        let words = |stored: &Stored| {
            let marks = "!".repeat(stored.is_conflict.into()) + &"Y".repeat(stored.is_fork.into());
            stored.content.words(
                stored.entry.head.position,
                &Glossary { names: &self.store.names().unwrap(), title: &|_| None },
            ) + &marks
        };
        self.view(RoomId::Lobby).iter().map(words).collect()
    }
}
