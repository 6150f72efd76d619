//! Which entries of a room are unread, and which of those are mentions.

use std::collections::HashSet;

use anyhow::Result;

use crate::entry::{AuthorId, EntryId, RoomId};
use crate::room::{Addressee, Content, Seq};
use crate::store::db::Tables;
use crate::store::db::sql::{Sql, column};
use crate::store::local::marks::HIDDEN_AUTHORS;
use crate::store::local::unread::{ReadPosition, Unread};
use crate::store::query::people;
use crate::store::query::room::Room;
use crate::store::query::stored_entry::StoredEntry;

pub struct UnreadRule<'a> {
    tables: Tables<'a>,
    pub addressee: Addressee,
    hidden_authors: HashSet<AuthorId>,
    is_direct: bool,
    pub position: ReadPosition,
}

impl<'a> UnreadRule<'a> {
    pub fn load(tables: Tables<'a>, room: RoomId, is_direct: bool) -> Result<Self> {
        Ok(Self {
            tables,
            addressee: people::addressee(tables)?,
            hidden_authors: tables.db.all(HIDDEN_AUTHORS, [], column)?,
            is_direct,
            position: ReadPosition::of(tables, room)?,
        })
    }

    /// Counts what `author` has written even if they are blocked.
    pub fn include(&mut self, author: AuthorId) {
        self.hidden_authors.remove(&author);
    }

    pub fn is_counted(&self, author: AuthorId) -> bool {
        author != self.tables.me() && !self.hidden_authors.contains(&author)
    }

    /// What one entry of the view adds. Others' texts are counted, and so is anything else that
    /// mentions this profile.
    pub fn count(&self, seq: Seq, author: AuthorId, content: &Content) -> Result<Unread> {
        if !self.is_counted(author) || self.position.covers(self.tables, seq)? {
            return Ok(Unread::default());
        }
        let is_mention =
            (content.is_text() && self.is_direct) || self.addressee.is_mentioned_in(content);
        Ok(Unread { count: (is_mention || content.is_text()).into(), mentions: is_mention.into() })
    }

    pub fn count_stored(&self, stored: &StoredEntry) -> Result<Unread> {
        self.count(stored.seq, stored.entry.head.author, &stored.content)
    }

    /// What the entry `id` adds as it reads now, which is nothing unless it is in the view.
    pub fn count_by_id(&self, room: &Room<'_>, id: EntryId) -> Result<Unread> {
        room.get(id)?.map_or(Ok(Unread::default()), |stored| self.count_stored(&stored))
    }
}
