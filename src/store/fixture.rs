//! A store with an author, for the tests of the store and of what builds on it.

use std::collections::HashSet;

use anyhow::Result;

use super::db::sql::{self, Sql};
use super::db::{Durability, schema};
use super::facade::Store;
use super::log::lookup;
use super::projection;
use super::query::access::access_to;
use super::query::room::{Anchor, ViewFilter};
use super::query::stored_entry::StoredEntry;
use super::query::tasks::{Scope, TaskRow};
use super::tasks::NewTask;
use super::writer::Writer;
use crate::entry::{AuthorId, EntryId, Identity, Refs, RoomId, Seed, Verified};
use crate::room::{Admission, Content, Logs, NameLookup, Standing};

/// Replicas that still write to each other after so many rounds would never stop.
const MAX_ROUNDS: usize = 20;

/// One person's copy of the logs, with no node around it.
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
        let derived = schema::derived_tables().map(|table| table.name);
        let local = ["entries", "tickets", "chores", "waiting", "leaving", "feed", "reads"];
        for table in derived.chain(local) {
            replica.store.tables().db.run(&format!("DELETE FROM {table}"), []).unwrap();
        }
        replica.become_author(Identity::from_seed([key; 32]));
        replica
    }

    /// It keeps its entries, and reads them as `identity` from now on.
    pub fn become_author(&mut self, identity: Identity) {
        self.store.set_identity(identity.clone());
        self.identity = identity;
        self.store
            .commit(Durability::Buffered, |tables| {
                for table in schema::PROJECTED_TABLES {
                    tables.db.run(&format!("DELETE FROM {}", table.name), [])?;
                }
                projection::project_all(tables)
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

    /// Copies entries all round and reconciles, until nobody has anything new.
    pub fn meet<const N: usize>(mut replicas: [&mut Self; N]) {
        for _ in 0..MAX_ROUNDS {
            let before = replicas.each_ref().map(|replica| replica.entry_count());
            for index in 0..N {
                let [from, to] = replicas.get_disjoint_mut([index, (index + 1) % N]).unwrap();
                to.copy_from(from);
                to.reconcile();
            }
            if before == replicas.each_ref().map(|replica| replica.entry_count()) {
                return;
            }
        }
        panic!("reconciling never ends");
    }

    fn entry_count(&self) -> u64 {
        self.store.last_seq().unwrap()
    }

    /// A date that rises with how much the store holds, and so keeps in step with the test.
    fn now(&self) -> i64 {
        self.entry_count().cast_signed()
    }

    pub fn key(&self) -> AuthorId {
        self.identity.author()
    }

    pub fn write<T>(&mut self, work: impl FnOnce(Writer<'_>) -> Result<T>) -> Result<T> {
        self.store.write(self.now(), work)
    }

    pub fn reconcile(&mut self) {
        self.store.reconcile(self.now()).unwrap();
    }

    pub fn append(&mut self, room: RoomId, content: &Content, date: i64, refs: &Refs) -> EntryId {
        self.store.write(date, |writer| writer.append(room, content, refs)).unwrap()
    }

    /// Writes in the lobby.
    pub fn say(&mut self, text: &str, date: i64) -> EntryId {
        self.append(RoomId::Lobby, &Content::text(text), date, &Refs::default())
    }

    pub fn post(&mut self, room: RoomId, text: &str) -> Result<EntryId> {
        self.write(|writer| writer.append(room, &Content::text(text), &Refs::default()))
    }

    pub fn open_task(&mut self, title: &str, date: i64) -> RoomId {
        let task = NewTask { title, is_open: Some(true), ..NewTask::default() };
        self.store.write(date, |writer| writer.new_task(task)).unwrap()
    }

    /// A task that is private, unless its parent is open.
    pub fn task(&mut self, title: &str, parent: Option<RoomId>) -> RoomId {
        let task = NewTask { title, parents: parent.as_slice(), ..NewTask::default() };
        self.write(|writer| writer.new_task(task)).unwrap()
    }

    pub fn code(&mut self, room: RoomId) -> Seed {
        self.write(|writer| writer.invite_anyone(room)).unwrap()
    }

    pub fn join(&mut self, room: RoomId, seed: Seed) -> Result<Standing> {
        self.write(|writer| writer.join(room, seed, None))
    }

    pub fn remove(&mut self, room: RoomId, member: &Self) -> Result<EntryId> {
        self.write(|writer| writer.remove(room, member.key()))
    }

    pub fn standing(&self, room: RoomId) -> Option<Standing> {
        self.store.task(room).unwrap().map(|task| task.standing)
    }

    pub fn tasks(&self) -> Vec<TaskRow> {
        self.store.tasks(Scope::All).unwrap()
    }

    pub fn move_task(&mut self, room: RoomId, parents: &[RoomId]) -> Result<EntryId> {
        self.write(|writer| writer.move_task(room, parents))
    }

    /// Every entry, in the order of admission.
    pub fn entries(&self) -> Vec<Verified> {
        let sql = "SELECT id, json FROM entries ORDER BY seq";
        self.store.tables().db.all(sql, [], sql::entry).unwrap()
    }

    pub fn admit(&mut self, entries: &[Verified]) -> Vec<Admission> {
        let entries: Vec<&Verified> = entries.iter().collect();
        self.store.admit(&entries).unwrap()
    }

    /// The entries that `other` has and this one lacks, in the order in which `other` got them.
    pub fn missing_from(&self, other: &Self) -> Vec<Verified> {
        let held: HashSet<EntryId> = self.ids().into_iter().collect();
        let missing = other.ids().into_iter().filter(|id| !held.contains(id));
        missing.map(|id| lookup::entry(other.store.tables(), id).unwrap().unwrap()).collect()
    }

    fn ids(&self) -> Vec<EntryId> {
        self.store.tables().db.all("SELECT id FROM entries ORDER BY seq", [], sql::column).unwrap()
    }

    pub fn copy_from(&mut self, other: &Self) {
        for admission in self.admit(&self.missing_from(other)) {
            assert!(matches!(admission, Admission::New(_)), "{admission:?}");
        }
    }

    /// Empty if the room cannot be read.
    pub fn view(&self, room: RoomId) -> Vec<StoredEntry> {
        let Some(room) = self.store.room(room).unwrap() else { return Vec::new() };
        room.after(Anchor::Start, 1 << 30, ViewFilter::default()).unwrap()
    }

    /// The texts that are shown in `room`.
    pub fn texts(&self, room: RoomId) -> Vec<String> {
        let mut texts = Vec::new();
        for stored in self.view(room) {
            if let Content::Text { text, .. } = stored.content {
                texts.push(text);
            }
        }
        texts
    }

    /// The texts that this profile could open with any key that it holds for `room`, shown or not.
    pub fn decryptable_texts(&self, room: RoomId) -> Vec<String> {
        let access = access_to(self.store.tables(), room).unwrap();
        let decrypt = |entry: &Verified| {
            let key = access.key(&entry.kid()?)?;
            let opened = entry.open(&key)?;
            opened.data["text"].as_str().map(String::from)
        };
        self.entries().iter().filter_map(decrypt).collect()
    }

    /// What the lobby says, with `!` after a conflict and `Y` after a fork.
    pub fn lobby(&self) -> Vec<String> {
        let names = self.store.names().unwrap();
        let lookup = NameLookup { names: &names, title: &|_| None };
        let mut lines = Vec::new();
        for stored in self.view(RoomId::Lobby) {
            let mut line = lookup.describe(&stored.content, stored.entry.head.position);
            if stored.is_conflict {
                line.push('!');
            }
            if stored.is_fork {
                line.push('Y');
            }
            lines.push(line);
        }
        lines
    }
}
