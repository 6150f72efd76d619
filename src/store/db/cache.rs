//! What is kept in memory beside the tables: answers that are costly to work out, and the changes
//! that have yet to be shown.
//!
//! An answer is loaded when it is first asked for. Whoever writes rows that it rests on must make
//! the cache forget it.

use std::cell::{Cell, RefCell, RefMut};
use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use anyhow::Result;

use super::changes::Changes;
use crate::entry::RoomId;
use crate::room::{Access, Edge, Names, TreeMemo};

/// How many rooms' keys and members are remembered at once.
const ROOMS_CACHED: usize = 256;

#[derive(Default)]
pub struct Cache {
    accesses: RefCell<HashMap<RoomId, Arc<Access>>>,
    /// The access that was forgotten last. Most of it is still right, which speeds up the next load.
    outdated_access: RefCell<Option<(RoomId, Arc<Access>)>>,
    /// How deep each task lies.
    pub depths: TreeMemo<usize>,
    /// Each task itself if it is private, and otherwise the nearest private tasks above it.
    pub nearest_private: TreeMemo<BTreeSet<RoomId>>,
    /// For each task, one at or above it in which a removal is owed.
    pub indebted_tasks: TreeMemo<Option<RoomId>>,
    names: RefCell<Option<Arc<Names>>>,
    closing_edges: RefCell<Option<Arc<HashSet<Edge>>>>,
    changes: RefCell<Changes>,
    /// The changes have alerts only for entries from this date on, and with `None` for none.
    pub alerts_from: Cell<Option<i64>>,
}

impl Cache {
    /// `load` is given the room's last access, if that is still at hand.
    pub fn access(
        &self,
        room: RoomId,
        load: impl FnOnce(Option<&Access>) -> Result<Access>,
    ) -> Result<Arc<Access>> {
        if let Some(access) = self.accesses.borrow().get(&room) {
            return Ok(access.clone());
        }
        let outdated = self.outdated_access.borrow_mut().take_if(|(id, _)| *id == room);
        let access = Arc::new(load(outdated.as_ref().map(|(_, access)| &**access))?);
        let mut accesses = self.accesses.borrow_mut();
        if accesses.len() >= ROOMS_CACHED {
            accesses.clear();
        }
        accesses.insert(room, access.clone());
        Ok(access)
    }

    pub fn names(&self, load: impl FnOnce() -> Result<Names>) -> Result<Arc<Names>> {
        get_or_load(&self.names, load)
    }

    pub fn closing_edges(
        &self,
        load: impl FnOnce() -> Result<HashSet<Edge>>,
    ) -> Result<Arc<HashSet<Edge>>> {
        get_or_load(&self.closing_edges, load)
    }

    pub(super) fn changes(&self) -> RefMut<'_, Changes> {
        self.changes.borrow_mut()
    }

    /// For when the tables have been rolled back or rebuilt.
    pub fn forget_all(&self) {
        self.accesses.take();
        self.outdated_access.take();
        self.depths.clear();
        self.nearest_private.clear();
        self.indebted_tasks.clear();
        self.forget_closing_edges();
        self.forget_names();
    }

    pub fn forget_access(&self, room: RoomId) {
        if let Some(access) = self.accesses.borrow_mut().remove(&room) {
            self.outdated_access.replace(Some((room, access)));
        }
        self.forget_inherited(room);
    }

    /// Forgets what `room` and the tasks below it have from the tasks above them.
    pub fn forget_inherited(&self, room: RoomId) {
        self.depths.forget(room);
        self.nearest_private.forget(room);
        self.indebted_tasks.forget(room);
    }

    pub fn forget_closing_edges(&self) {
        self.closing_edges.take();
    }

    /// Others hold on to the names too, so this also counts as a change.
    pub fn forget_names(&self) {
        self.names.take();
        self.changes().names = true;
    }
}

fn get_or_load<T>(
    slot: &RefCell<Option<Arc<T>>>,
    load: impl FnOnce() -> Result<T>,
) -> Result<Arc<T>> {
    if let Some(value) = slot.borrow().as_ref() {
        return Ok(value.clone());
    }
    let value = Arc::new(load()?);
    slot.replace(Some(value.clone()));
    Ok(value)
}
