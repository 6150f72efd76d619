//! Reading one room: pages of its view, single entries, and chains of refs.
//!
//! The *view* is the table of the entries that are shown, sorted by their order key. A page is one
//! range scan of it from an [`Anchor`], so it costs the same however long the room is. `CROSS JOIN`
//! in these queries fixes the order in which SQLite visits the tables.
//!
//! This profile's own entries that do not count are in a second table of the same order. They are
//! read only by a [`Room`] that has been asked to include them.

use std::collections::HashSet;
use std::sync::Arc;

use anyhow::Result;
use rusqlite::{Row, named_params};

use super::access::access_to;
use super::chain::Chain;
use super::stored_entry::{ENTRY_COLUMNS, EntryRow, StoredEntry};
use crate::entry::{AuthorId, Entry, EntryId, RoomId};
use crate::room::{Access, Content, INVITE, Membership, OrderKey, Seq, TARGET};
use crate::store::db::Tables;
use crate::store::db::sql::{Sql, column, has_id};
use crate::store::local::marks::HIDDEN_AUTHORS;
use crate::store::log::lookup;

/// A join that keeps those of `places` that are in the view.
const IN_VIEW: &str = "CROSS JOIN view USING (room, time, step, date, id, seq, log)";
/// A join that keeps those of `places` that are undelivered.
const IN_UNDELIVERED: &str = "CROSS JOIN undelivered USING (room, time, step, date, id, seq, log)";
/// A join that keeps those of `places` that count, whether or not they are in the view.
const NOT_REFUSED: &str = "JOIN rooms ON rooms.room = places.room
    AND NOT EXISTS (SELECT 1 FROM refused WHERE room = :room AND seq = places.seq)";

/// Which entries of the view are wanted.
#[derive(Clone, Copy, Debug, Default)]
pub struct ViewFilter {
    pub author: Option<AuthorId>,
    /// Only this entry and all that it refs explicitly, directly or through others.
    pub chain: Option<EntryId>,
    /// Only the undelivered entries, which the room must then include.
    pub only_undelivered: bool,
}

impl ViewFilter {
    fn passes(self, stored: &StoredEntry) -> bool {
        self.author.is_none_or(|author| author == stored.entry.head.author)
            && (stored.is_undelivered || !self.only_undelivered)
    }
}

/// A point in the view, from which pages run in both directions.
#[derive(Clone, Copy, Debug)]
pub enum Anchor {
    Start,
    /// Just after the entry with this key.
    After(OrderKey),
    End,
}

impl Anchor {
    fn key(self) -> OrderKey {
        let at_time = |time| OrderKey { time, step: 0, date: 0, id: EntryId([0; 32]) };
        match self {
            Self::Start => at_time(i64::MIN),
            Self::After(key) => key,
            Self::End => at_time(i64::MAX),
        }
    }
}

/// Which way a page runs from its anchor.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Backwards,
    Forwards,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reaction {
    pub emoji: String,
    pub author: AuthorId,
}

/// How far one author's log counts in a room.
#[derive(Clone, Copy, Debug)]
pub struct LogPosition {
    pub author: AuthorId,
    pub position: u64,
}

/// A handle that reads only its own room, and leaves out what blocked people have written.
pub struct Room<'a> {
    tables: Tables<'a>,
    /// 0 while the room has no entry.
    number: Seq,
    access: Arc<Access>,
    /// An SQL condition on `log` that holds for the authors who are shown.
    is_author_shown: String,
    includes_undelivered: bool,
}

impl<'a> Room<'a> {
    /// Gives `None` if this profile cannot read the room.
    pub(in crate::store) fn find(tables: Tables<'a>, id: RoomId) -> Result<Option<Self>> {
        let number = lookup::room_number(tables, id)?.unwrap_or(0);
        let access = access_to(tables, id)?;
        if access.is_carried() {
            return Ok(None);
        }
        let is_author_shown = format!(
            "log NOT IN (SELECT log FROM logs WHERE room = :room AND author IN ({HIDDEN_AUTHORS}))"
        );
        Ok(Some(Self { tables, number, access, is_author_shown, includes_undelivered: false }))
    }

    /// The same room with the entries of those who are blocked.
    pub(in crate::store) fn including_blocked(self) -> Self {
        Self { is_author_shown: "1".to_owned(), ..self }
    }

    /// The same room, with this profile's undelivered entries as if they were in the view.
    pub fn including_undelivered(self) -> Self {
        // Only in a private task can an entry of this profile fail to count.
        Self { includes_undelivered: self.access.is_private(), ..self }
    }

    pub fn is_direct(&self) -> bool {
        self.access.is_direct()
    }

    pub fn is_open(&self) -> bool {
        self.access.is_open()
    }

    /// Who is in it, if it is a private task.
    pub fn membership(&self) -> Option<&Membership> {
        self.access.membership()
    }

    /// Whether `join` was written by its author's node unasked, since they are in a task above.
    pub fn is_inherited(&self, join: &Entry) -> bool {
        let invite = join.refs.get(INVITE).first();
        self.access.private().zip(invite).is_some_and(|(task, id)| task.is_invite_from_above(*id))
    }

    /// Whether this profile has made the task that this room is.
    pub fn is_own_creation(&self) -> Result<bool> {
        let sql = "SELECT EXISTS (SELECT 1 FROM tasks WHERE room = ? AND creator = ?)";
        self.tables.db.one(sql, (self.number, self.tables.me()), column)
    }

    /// The id of this room, and of each task that names it as a parent, directly or through others.
    pub fn with_tasks_below(&self) -> Result<Vec<RoomId>> {
        let sql = "WITH RECURSIVE below (room_id) AS (
                       SELECT room_id FROM rooms WHERE room = ?
                       UNION SELECT rooms.room_id FROM below
                           CROSS JOIN parents ON parent_id = below.room_id
                           CROSS JOIN rooms USING (room))
                   SELECT room_id FROM below";
        self.tables.db.all(sql, [self.number], column)
    }

    /// Whether a member has sealed an entry with a key that has not reached this profile.
    pub fn lacks_key(&self) -> Result<bool> {
        if self.access.joined().is_none() {
            return Ok(false);
        }
        let sql = "SELECT EXISTS (SELECT 1 FROM used_keys WHERE room = ? AND NOT is_held)";
        self.tables.db.one(sql, [self.number], column)
    }

    /// The entry `id`, if it is in the view.
    pub fn get(&self, id: EntryId) -> Result<Option<StoredEntry>> {
        match self.get_joined_with(id, IN_VIEW)? {
            None if self.includes_undelivered => {
                Ok(self.get_joined_with(id, IN_UNDELIVERED)?.map(as_undelivered))
            }
            found => Ok(found),
        }
    }

    /// The entry with the number `seq`, if it is in the view. Recent entries lie together by their
    /// numbers, while each id is on another page of the index.
    pub fn get_by_seq(&self, seq: Seq) -> Result<Option<StoredEntry>> {
        let sql = format!(
            "SELECT {ENTRY_COLUMNS} FROM places CROSS JOIN entries USING (seq, id) {IN_VIEW}
             WHERE places.seq = :seq AND places.room = :room AND {}",
            self.is_author_shown
        );
        let params = named_params! { ":seq": seq, ":room": self.number };
        self.tables.db.first(&sql, params, |row| self.open_row(row))?.transpose()
    }

    /// Whether the entry `id` is left out only because it is undelivered.
    pub fn hides_as_undelivered(&self, id: EntryId) -> Result<bool> {
        if self.includes_undelivered || !self.access.is_private() {
            return Ok(false);
        }
        Ok(self.get_joined_with(id, IN_UNDELIVERED)?.is_some())
    }

    /// The entry `id` as the feed gives it. Unlike the view, that has deletions too, and the edits
    /// of and reactions to messages that are still there.
    pub fn get_for_feed(&self, id: EntryId) -> Result<Option<StoredEntry>> {
        let Some(entry) = lookup::entry(self.tables, id)? else { return Ok(None) };
        let content = self.access.content_of(&entry);
        let needs_target = matches!(content, Some(Content::React { .. } | Content::Edit { .. }));
        if needs_target && !self.has_target_of(&entry)? {
            return Ok(None);
        }
        if content.is_some_and(|content| !content.belongs_in_view()) {
            self.get_joined_with(id, NOT_REFUSED)
        } else {
            self.get(id)
        }
    }

    fn has_target_of(&self, amendment: &Entry) -> Result<bool> {
        match amendment.refs.get(TARGET).first() {
            Some(target) => Ok(self.get(*target)?.is_some()),
            None => Ok(false),
        }
    }

    fn get_joined_with(&self, id: EntryId, join: &str) -> Result<Option<StoredEntry>> {
        let sql = format!(
            "SELECT {ENTRY_COLUMNS} FROM entries CROSS JOIN places USING (seq, id) {join}
             WHERE {} AND places.room = :room AND {}",
            has_id!(),
            self.is_author_shown
        );
        let params = named_params! { ":id": id, ":room": self.number };
        self.tables.db.first(&sql, params, |row| self.open_row(row))?.transpose()
    }

    /// The outer error is SQLite's, and the inner one says that the entry could not be opened.
    fn open_row(&self, row: &Row<'_>) -> rusqlite::Result<Result<StoredEntry>> {
        Ok(EntryRow::read(row)?.open(self.tables, &self.access))
    }

    /// The entries in the view that ref the entry `seq` explicitly.
    pub fn referrers(&self, seq: Seq) -> Result<Vec<StoredEntry>> {
        let sql = "SELECT id FROM explicit_refs JOIN places USING (seq)
                   WHERE target = ? ORDER BY time, step, date, id LIMIT 1000";
        let ids: Vec<EntryId> = self.tables.db.all(sql, [seq], column)?;
        let mut referrers = Vec::new();
        for id in ids {
            referrers.extend(self.get(id)?);
        }
        Ok(referrers)
    }

    /// The reactions to the entry `seq` that have not been taken back.
    pub fn reactions(&self, seq: Seq) -> Result<Vec<Reaction>> {
        let sql = format!(
            "SELECT emoji, author FROM reactions
             WHERE room = ? AND target = ? AND is_on AND author NOT IN ({HIDDEN_AUTHORS})"
        );
        self.tables.db.all(&sql, (self.number, seq), |row| {
            Ok(Reaction { emoji: row.get(0)?, author: row.get(1)? })
        })
    }

    /// The point just after the entry `id`, even if that has left the view.
    pub fn anchor_after(&self, id: EntryId) -> Result<Option<Anchor>> {
        let sql = concat!(
            "SELECT time, step, date FROM entries CROSS JOIN places USING (seq) WHERE ",
            has_id!(),
            " AND room = ?"
        );
        self.tables.db.first(sql, (id, self.number), |row| {
            let (time, step, date) = row.try_into()?;
            Ok(Anchor::After(OrderKey { time, step, date, id }))
        })
    }

    /// The last `count` entries of the view before `anchor`, oldest first.
    pub fn before(
        &self,
        anchor: Anchor,
        count: usize,
        filter: ViewFilter,
    ) -> Result<Vec<StoredEntry>> {
        let mut page = self.page(anchor, Direction::Backwards, count, filter)?;
        page.reverse();
        Ok(page)
    }

    /// The first `count` entries of the view after `anchor`, oldest first.
    pub fn after(
        &self,
        anchor: Anchor,
        count: usize,
        filter: ViewFilter,
    ) -> Result<Vec<StoredEntry>> {
        self.page(anchor, Direction::Forwards, count, filter)
    }

    /// The `count` entries that are nearest to `anchor` in one direction, the nearest first.
    fn page(
        &self,
        anchor: Anchor,
        direction: Direction,
        count: usize,
        filter: ViewFilter,
    ) -> Result<Vec<StoredEntry>> {
        if let Some(root) = filter.chain {
            return self.page_of_chain(root, anchor, direction, count, filter);
        }
        let mut page = Vec::new();
        if !filter.only_undelivered {
            page = self.scan("view", anchor, direction, count, filter.author)?;
        }
        if self.includes_undelivered {
            let undelivered = self.scan("undelivered", anchor, direction, count, filter.author)?;
            page.extend(undelivered.into_iter().map(as_undelivered));
            page.sort_by_key(|stored| stored.key);
            if direction == Direction::Backwards {
                page.reverse();
            }
            page.truncate(count);
        }
        Ok(page)
    }

    fn scan(
        &self,
        table: &str,
        anchor: Anchor,
        direction: Direction,
        count: usize,
        author: Option<AuthorId>,
    ) -> Result<Vec<StoredEntry>> {
        let (comparison, order) = match direction {
            Direction::Backwards => ("<=", "DESC"),
            Direction::Forwards => (">", "ASC"),
        };
        let sql = format!(
            "SELECT {ENTRY_COLUMNS}
             FROM {table} AS listed CROSS JOIN places USING (seq, room, time, step, date, id, log)
                 CROSS JOIN entries USING (seq, id)
             WHERE room = :room AND (time, step, date, id) {comparison} (:time, :step, :date, :id)
                 AND {}
                 AND (:author IS NULL
                     OR log = (SELECT log FROM logs WHERE room = :room AND author = :author))
             ORDER BY time {order}, step {order}, date {order}, listed.id {order} LIMIT :count",
            self.is_author_shown
        );
        let OrderKey { time, step, date, id } = anchor.key();
        let params = named_params! {
            ":room": self.number, ":author": author,
            ":time": time, ":step": step, ":date": date, ":id": id, ":count": count,
        };
        self.tables.db.all(&sql, params, |row| self.open_row(row))?
    }

    fn page_of_chain(
        &self,
        root: EntryId,
        anchor: Anchor,
        direction: Direction,
        count: usize,
        filter: ViewFilter,
    ) -> Result<Vec<StoredEntry>> {
        let mut page = Vec::new();
        let mut chain = Chain::of(self.tables, root)?;
        let mut index = chain.count_after(anchor.key())?;
        while page.len() < count {
            // The chain is numbered from its newest entry on.
            let next = match direction {
                Direction::Backwards => chain.get(index)?,
                Direction::Forwards if index > 0 => chain.get(index - 1)?,
                Direction::Forwards => None,
            };
            let Some(next) = next else { break };
            page.extend(self.get(next.id)?.filter(|stored| filter.passes(stored)));
            index = if direction == Direction::Backwards { index + 1 } else { index - 1 };
        }
        Ok(page)
    }

    /// Those of `entries` that are `root`, or that it refs explicitly, directly or through others.
    pub fn in_chain(&self, root: EntryId, entries: &[StoredEntry]) -> Result<HashSet<EntryId>> {
        let mut chain = Chain::of(self.tables, root)?;
        let mut found = HashSet::new();
        for StoredEntry { key, .. } in entries {
            let index = chain.count_after(*key)?;
            if chain.get(index)? == Some(*key) {
                found.insert(key.id);
            }
        }
        Ok(found)
    }

    /// Visits the entries of the view that have a higher number than `seq`, of one `author` or else
    /// of all, in no fixed order.
    pub(in crate::store) fn each_admitted_after(
        &self,
        seq: Seq,
        author: Option<AuthorId>,
        mut visit: impl FnMut(StoredEntry) -> Result<()>,
    ) -> Result<()> {
        let sql = format!(
            "SELECT {ENTRY_COLUMNS}
             FROM logs CROSS JOIN places USING (log, room) {IN_VIEW} CROSS JOIN entries USING (seq, id)
             WHERE room = :room AND (:author IS NULL OR author = :author) AND +places.seq > :seq
                 AND {}",
            self.is_author_shown
        );
        let mut statement = self.tables.db.prepare_cached(&sql)?;
        let params = named_params! { ":room": self.number, ":author": author, ":seq": seq };
        let mut rows = statement.query(params)?;
        while let Some(row) = rows.next()? {
            visit(self.open_row(row)??)?;
        }
        Ok(())
    }

    /// The first entry of the view that `is_wanted`, of those that sort at `time` or later and have
    /// a higher number than `seq`.
    pub(in crate::store) fn first_admitted_after(
        &self,
        seq: Seq,
        time: i64,
        mut is_wanted: impl FnMut(&StoredEntry) -> Result<bool>,
    ) -> Result<Option<StoredEntry>> {
        let sql = format!(
            "SELECT {ENTRY_COLUMNS}
             FROM view CROSS JOIN places USING (seq, room, time, step, date, id, log)
                 CROSS JOIN entries USING (seq, id)
             WHERE room = :room AND time >= :time AND +view.seq > :seq AND {}
             ORDER BY time, step, date, view.id",
            self.is_author_shown
        );
        let mut statement = self.tables.db.prepare_cached(&sql)?;
        let params = named_params! { ":room": self.number, ":time": time, ":seq": seq };
        let mut rows = statement.query(params)?;
        while let Some(row) = rows.next()? {
            let stored = self.open_row(row)??;
            if is_wanted(&stored)? {
                return Ok(Some(stored));
            }
        }
        Ok(None)
    }

    /// Each author with an entry that counts here, in the order in which they first wrote.
    pub fn logs(&self) -> Result<Vec<LogPosition>> {
        let sql = format!(
            "SELECT author, (SELECT position FROM places WHERE log = logs.log
                                 AND NOT EXISTS (SELECT 1 FROM refused
                                                 WHERE room = :room AND seq = places.seq)
                             ORDER BY position DESC LIMIT 1) AS last
             FROM logs JOIN places AS first USING (log, room)
             WHERE room = :room AND first.seq = logs.log AND last IS NOT NULL AND {}
             ORDER BY time, step, date, id",
            self.is_author_shown
        );
        self.tables.db.all(&sql, named_params! { ":room": self.number }, |row| {
            Ok(LogPosition { author: row.get(0)?, position: row.get(1)? })
        })
    }

    /// Up to `limit` ids with this head, of entries that are in the view or undelivered. There is
    /// more than one at a fork.
    pub fn ids_at(&self, author: AuthorId, position: u64, limit: usize) -> Result<Vec<EntryId>> {
        let position = i64::try_from(position).unwrap_or(i64::MAX);
        self.ids_of_either(|join| {
            let sql = format!(
                "SELECT id FROM logs CROSS JOIN places USING (log, room) {join}
                 WHERE room = ? AND author = ? AND position = ? LIMIT ?"
            );
            self.tables.db.all(&sql, (self.number, author, position, limit), column)
        })
    }

    /// Like [`Self::ids_at`], for the ids from `first` to `last`, both included. This is how the
    /// start of an id is looked up.
    pub fn ids_between(&self, first: EntryId, last: EntryId, limit: usize) -> Result<Vec<EntryId>> {
        self.ids_of_either(|join| {
            let sql = format!(
                "SELECT id FROM entries CROSS JOIN places USING (seq, id) {join}
                 WHERE substr(entries.id, 1, 6) BETWEEN substr(?1, 1, 6) AND substr(?2, 1, 6)
                 AND entries.id BETWEEN ?1 AND ?2 AND room = ? LIMIT ?"
            );
            self.tables.db.all(&sql, (first, last, self.number, limit), column)
        })
    }

    /// The ids that `find` gives from the view, or if there are none, from the undelivered.
    fn ids_of_either(&self, find: impl Fn(&str) -> Result<Vec<EntryId>>) -> Result<Vec<EntryId>> {
        let ids = find(IN_VIEW)?;
        if ids.is_empty() { find(IN_UNDELIVERED) } else { Ok(ids) }
    }
}

fn as_undelivered(stored: StoredEntry) -> StoredEntry {
    StoredEntry { is_undelivered: true, ..stored }
}
