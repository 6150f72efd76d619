//! Counting what is unread among the entries that come into one room's view.

use std::collections::HashSet;

use anyhow::Result;

use super::projected_room::ProjectedRoom;
use crate::entry::{AuthorId, EntryId, Verified};
use crate::room::{Content, Seq};
use crate::store::db::sql::{Sql, column};
use crate::store::local::marks::HIDDEN_AUTHORS;
use crate::store::local::unread::{self, Unread};
use crate::store::query::people;

pub struct UnreadCounter {
    me: AuthorId,
    /// Empty while this profile has none.
    own_name: String,
    hidden_authors: HashSet<AuthorId>,
    is_direct: bool,
    read_up_to: Seq,
    total: Unread,
    last_mention: Option<EntryId>,
}

impl UnreadCounter {
    pub fn new(ProjectedRoom { tables, id, access, .. }: ProjectedRoom<'_>) -> Result<Self> {
        Ok(Self {
            me: tables.me(),
            own_name: people::own_name(tables)?.unwrap_or_default(),
            hidden_authors: tables.db.all(HIDDEN_AUTHORS, [], column)?,
            is_direct: access.is_direct(),
            read_up_to: unread::read_up_to(tables, id)?,
            total: Unread::default(),
            last_mention: None,
        })
    }

    /// Others' texts are counted, and so is anything else that mentions this profile.
    pub fn count(&mut self, seq: Seq, entry: &Verified, content: &Content) {
        let author = entry.head.author;
        if seq <= self.read_up_to || author == self.me || self.hidden_authors.contains(&author) {
            return;
        }
        let is_mention =
            (content.is_text() && self.is_direct) || content.mentions(self.me, &self.own_name);
        if is_mention || content.is_text() {
            self.total.count += 1;
        }
        if is_mention {
            self.total.mentions += 1;
            self.last_mention = Some(entry.id());
        }
    }

    pub fn total(&self) -> Unread {
        self.total
    }

    pub fn last_mention(&self) -> Option<EntryId> {
        self.last_mention
    }
}
