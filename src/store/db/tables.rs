//! The handle that every part of the store works on.

use std::cell::RefMut;

use rusqlite::Connection;

use super::cache::Cache;
use super::changes::Changes;
use crate::entry::{AuthorId, Identity};

/// The tables of one profile, in whichever transaction is open.
#[derive(Clone, Copy)]
pub struct Tables<'a> {
    pub db: &'a Connection,
    pub cache: &'a Cache,
    identity: &'a Identity,
}

impl<'a> Tables<'a> {
    pub(super) fn new(db: &'a Connection, identity: &'a Identity, cache: &'a Cache) -> Self {
        Self { db, cache, identity }
    }

    /// The profile whose tables they are.
    pub fn identity(self) -> &'a Identity {
        self.identity
    }

    pub fn me(self) -> AuthorId {
        self.identity.author()
    }

    /// Where to note what a write has changed. It must be let go before the store is used again.
    pub fn changes(self) -> RefMut<'a, Changes> {
        self.cache.changes()
    }
}
