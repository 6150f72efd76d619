//! The database with what is remembered of it: what every part of the store works on.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use anyhow::Result;
use rusqlite::Connection;

use super::access::Access;
use super::sql::{Sql, column, pair};
use crate::entry::{AuthorId, BoxKey, EntryId, Identity, RoomId};
use crate::room::{Edge, Names, Seq};

/// How many rooms' keys and members are remembered at once.
const ROOMS_CACHED: usize = 256;

/// What has been touched, for those who show the store. After a failure it may name too much.
#[derive(Debug, Default)]
pub struct Changes {
    /// Those whose view has changed.
    pub rooms: BTreeSet<RoomId>,
    /// How often any view has changed, and the last text that came into one.
    view_changes: usize,
    pub(super) last_text: Option<(RoomId, EntryId)>,
    /// For each room, the last entry that names or assigns this profile, or is direct.
    pub mentions: BTreeMap<RoomId, EntryId>,
    /// Those that have been marked as read.
    pub read: BTreeSet<RoomId>,
    /// Those whose row in the list of tasks has changed.
    pub tasks: BTreeSet<RoomId>,
    pub has_all_tasks: bool,
    pub has_conversations: bool,
    pub has_names: bool,
    pub has_marks: bool,
    /// A room that would not have been kept past the quota now would be.
    pub has_wants: bool,
}

impl Changes {
    pub(super) fn touch(&mut self, room: RoomId) {
        self.rooms.insert(room);
        self.view_changes += 1;
    }

    /// A text that has come, if no view has changed in any other way.
    pub fn sole_text(&self) -> Option<(RoomId, EntryId)> {
        self.last_text.filter(|_| self.view_changes == 1)
    }
}

/// What is costly to work out from the tables, and whose tables they are.
pub struct Cache {
    pub identity: Identity,
    pub changes: RefCell<Changes>,
    accesses: RefCell<HashMap<RoomId, Arc<Access>>>,
    names: RefCell<Option<Arc<Names>>>,
    pub cycles: RefCell<Option<Arc<HashSet<Edge>>>>,
}

impl Cache {
    pub fn new(identity: Identity) -> Self {
        let (changes, accesses, names, cycles) = Default::default();
        Self { identity, changes, accesses, names, cycles }
    }

    /// For when the tables have been rolled back or rebuilt.
    pub fn forget(&self) {
        self.accesses.take();
        self.forget_cycles();
        self.forget_names();
    }

    pub fn forget_room(&self, room: RoomId) {
        self.accesses.borrow_mut().remove(&room);
    }

    pub fn forget_cycles(&self) {
        self.cycles.take();
    }

    pub fn forget_names(&self) {
        self.names.take();
        self.changes.borrow_mut().has_names = true;
    }
}

/// A connection or a transaction.
#[derive(Clone, Copy)]
pub struct Tables<'a> {
    pub db: &'a Connection,
    pub cache: &'a Cache,
}

impl Tables<'_> {
    pub fn me(self) -> AuthorId {
        self.cache.identity.author()
    }

    pub fn note(self, change: impl FnOnce(&mut Changes)) {
        change(&mut self.cache.changes.borrow_mut());
    }

    /// The room's number, if it has an entry.
    pub fn room_number(self, room: RoomId) -> Result<Option<Seq>> {
        self.db.first("SELECT room FROM rooms WHERE room_id = ?", [room], column)
    }

    pub fn access(self, room: RoomId) -> Result<Arc<Access>> {
        if let Some(access) = self.cache.accesses.borrow().get(&room) {
            return Ok(access.clone());
        }
        let access = Arc::new(Access::load(self, room)?);
        let mut accesses = self.cache.accesses.borrow_mut();
        if accesses.len() >= ROOMS_CACHED {
            accesses.clear();
        }
        accesses.insert(room, access.clone());
        Ok(access)
    }

    pub fn names(self) -> Result<Arc<Names>> {
        if let Some(names) = self.cache.names.borrow().as_ref() {
            return Ok(names.clone());
        }
        let sql =
            "SELECT author, name FROM names JOIN places USING (seq) ORDER BY time, step, date, id";
        let names = Arc::new(self.db.all(sql, [], pair)?);
        Ok(self.cache.names.borrow_mut().insert(names).clone())
    }

    /// The room of the direct messages with `peer` and their box key, once their profile is here.
    pub fn direct_with(self, peer: AuthorId) -> Result<Option<(RoomId, BoxKey)>> {
        let sql = "SELECT room_id, box_key FROM directs JOIN places USING (seq) WHERE peer = ?
                   ORDER BY time DESC, step DESC, date DESC, id DESC LIMIT 1";
        self.db.first(sql, [peer], pair)
    }

    pub fn carried_bytes(self) -> Result<u64> {
        self.db.one(
            "SELECT coalesce(sum(bytes), 0) FROM rooms WHERE access = 'carried'",
            [],
            column,
        )
    }

    /// Whether this profile has a code for `room`, and so needs its entries.
    pub fn is_awaited(self, room: RoomId) -> Result<bool> {
        let sql = "SELECT EXISTS (SELECT 1 FROM tickets WHERE room_id = ?1)
                       OR EXISTS (SELECT 1 FROM subtasks WHERE child_id = ?1 AND seed IS NOT NULL)";
        self.db.one(sql, [room], column)
    }

    pub fn has_chores(self) -> Result<bool> {
        self.db.one("SELECT EXISTS (SELECT 1 FROM chores)", [], column)
    }

    pub fn add_chore(self, room: RoomId) -> Result<()> {
        self.db.run("INSERT OR IGNORE INTO chores VALUES (?)", [room])
    }
}
