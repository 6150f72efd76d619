//! What is kept in memory beside the tables: answers that are costly to work out, and the changes
//! that have yet to be shown.
//!
//! An answer is loaded when it is first asked for. Whoever writes rows that it rests on must make
//! the cache forget it.

use std::cell::{RefCell, RefMut};
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use anyhow::Result;

use super::changes::Changes;
use crate::entry::RoomId;
use crate::room::{Access, Edge, Names};

/// How many rooms' keys and members are remembered at once.
const ROOMS_CACHED: usize = 256;

#[derive(Default)]
pub struct Cache {
    accesses: RefCell<HashMap<RoomId, Arc<Access>>>,
    names: RefCell<Option<Arc<Names>>>,
    closing_edges: RefCell<Option<Arc<HashSet<Edge>>>>,
    changes: RefCell<Changes>,
}

impl Cache {
    pub fn access(
        &self,
        room: RoomId,
        load: impl FnOnce() -> Result<Access>,
    ) -> Result<Arc<Access>> {
        if let Some(access) = self.accesses.borrow().get(&room) {
            return Ok(access.clone());
        }
        let access = Arc::new(load()?);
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
        self.forget_closing_edges();
        self.forget_names();
    }

    pub fn forget_access(&self, room: RoomId) {
        self.accesses.borrow_mut().remove(&room);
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
