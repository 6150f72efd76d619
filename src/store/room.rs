//! Reading one room: pages of its view, chains of refs, and its logs.

use std::collections::HashSet;
use std::sync::Arc;

use anyhow::{Context, Result};
use rusqlite::{Row, named_params};

use super::Tables;
use super::access::Access;
use super::entries::has_id;
use super::marks::HIDDEN;
use super::sql::{self, Sql, column, pair};
use crate::entry::{AuthorId, Entry, EntryId, RoomId};
use crate::room::{Content, Membership, OrderKey, Seq, TARGET};

/// The entry with the number `:root` and all that it refs explicitly, as far back as the time `:since`.
const CHAIN: &str = "WITH RECURSIVE chain (seq) AS (
    VALUES (:root)
    UNION SELECT target FROM chain JOIN explicit_refs USING (seq)
        JOIN places ON places.seq = target WHERE time >= :since)";

/// What [`Room::read_stored`] reads, from `places` and `entries`.
const STORED: &str = "entries.id, json, time, step, date, is_conflict, EXISTS (
    SELECT 1 FROM places AS twin
    WHERE twin.log = places.log AND twin.position = places.position AND twin.seq != places.seq),
    places.seq, (SELECT edit.id FROM edits JOIN entries AS edit USING (seq)
                 WHERE edits.room = places.room AND target = places.seq),
    (SELECT position FROM feed WHERE seq = places.seq)";
/// Keeps those of `places` that are in the view.
const IN_VIEW: &str = "CROSS JOIN view USING (room, time, step, date, id, seq, log)";

/// An entry with what the store knows about it.
#[derive(Clone, Debug)]
pub struct Stored {
    /// Opened, if it is sealed.
    pub entry: Entry,
    pub content: Content,
    pub key: OrderKey,
    pub is_conflict: bool,
    /// Whether another entry has the same head.
    pub is_fork: bool,
    /// Whether `entry` and `content` have the text of an edit.
    pub is_edited: bool,
    pub seq: Seq,
    /// In the feed.
    pub position: u64,
}

/// Which entries of the view are wanted.
#[derive(Clone, Copy, Debug, Default)]
pub struct Filter {
    pub author: Option<AuthorId>,
    /// Only this entry and all that it refs explicitly, directly or through others.
    pub chain: Option<EntryId>,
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
        let beyond = |time| OrderKey { time, step: 0, date: 0, id: EntryId([0; 32]) };
        match self {
            Self::Start => beyond(i64::MIN),
            Self::After(key) => key,
            Self::End => beyond(i64::MAX),
        }
    }
}

/// A handle that reaches only its own room.
pub struct Room<'a> {
    tables: Tables<'a>,
    /// 0 while the room has no entry.
    number: Seq,
    access: Arc<Access>,
    /// A condition on `log` that leaves out those who are blocked.
    unblocked: String,
}

impl<'a> Room<'a> {
    pub(super) fn find(tables: Tables<'a>, id: RoomId) -> Result<Option<Self>> {
        let (number, access) = (tables.room_number(id)?.unwrap_or(0), tables.access(id)?);
        let unblocked = format!(
            "log NOT IN (SELECT log FROM logs WHERE room = :room AND author IN ({HIDDEN}))"
        );
        Ok((!matches!(*access, Access::Carried)).then_some(Self {
            tables,
            number,
            access,
            unblocked,
        }))
    }

    pub fn is_open(&self) -> bool {
        matches!(*self.access, Access::Open(_))
    }

    /// Who is in it, if it is a private task.
    pub fn membership(&self) -> Option<&Membership> {
        self.access.circle().map(|circle| &circle.membership)
    }

    /// Whether a member has sealed an entry with a key that has not reached this profile.
    pub fn lacks_key(&self) -> Result<bool> {
        let sql = "SELECT EXISTS (SELECT 1 FROM used_keys WHERE room = ? AND NOT is_held)";
        Ok(self.access.own_circle().is_some() && self.tables.db.one(sql, [self.number], column)?)
    }

    /// The entry `id`, if it is in the view.
    pub fn get(&self, id: EntryId) -> Result<Option<Stored>> {
        self.get_from(id, IN_VIEW)
    }

    /// Like [`Self::get`], even if its author is blocked.
    pub(super) fn get_whoever(mut self, id: EntryId) -> Result<Option<Stored>> {
        self.unblocked = "1".to_owned();
        self.get(id)
    }

    /// The entries in the view that ref the entry `seq` explicitly.
    pub fn referrers(&self, seq: Seq) -> Result<Vec<Stored>> {
        let sql = "SELECT id FROM explicit_refs JOIN places USING (seq)
                   WHERE target = ? ORDER BY time, step, date, id LIMIT 1000";
        let ids: Vec<EntryId> = self.tables.db.all(sql, [seq], column)?;
        ids.into_iter().filter_map(|id| self.get(id).transpose()).collect()
    }

    /// Like [`Self::get`], but also an entry that amends another, unless that has been deleted.
    pub fn get_news(&self, id: EntryId) -> Result<Option<Stored>> {
        let counts = "JOIN rooms ON rooms.room = places.room
            AND NOT EXISTS (SELECT 1 FROM refused WHERE room = :room AND seq = places.seq)";
        let Some(entry) = self.tables.entry(id)? else { return Ok(None) };
        match self.access.open(&entry) {
            Some((_, Content::React { .. } | Content::Edit { .. }))
                if !self.has_target(&entry)? =>
            {
                Ok(None)
            }
            Some((_, content)) if !content.is_shown() => self.get_from(id, counts),
            _ => self.get(id),
        }
    }

    fn has_target(&self, entry: &Entry) -> Result<bool> {
        entry.refs.get(TARGET).first().map_or(Ok(false), |target| Ok(self.get(*target)?.is_some()))
    }

    fn get_from(&self, id: EntryId, join: &str) -> Result<Option<Stored>> {
        let sql = format!(
            "SELECT {STORED} FROM entries CROSS JOIN places USING (seq, id) {join}
             WHERE {} AND places.room = :room AND {}",
            has_id!(),
            self.unblocked
        );
        let params = named_params! { ":id": id, ":room": self.number };
        self.tables.db.first(&sql, params, |row| self.read_stored(row))?.transpose()
    }

    /// Each reaction to the entry `seq`, with its author.
    pub fn reactions(&self, seq: Seq) -> Result<Vec<(String, AuthorId)>> {
        let sql = format!(
            "SELECT emoji, author FROM reactions
             WHERE room = ? AND target = ? AND is_on AND author NOT IN ({HIDDEN})"
        );
        self.tables.db.all(&sql, (self.number, seq), pair)
    }

    /// The point just after the entry `id`, even if that has left the view.
    pub fn anchor_after(&self, id: EntryId) -> Result<Option<Anchor>> {
        let sql = concat!(
            "SELECT time, step, date FROM entries CROSS JOIN places USING (seq) WHERE ",
            has_id!(),
            " AND room = ?"
        );
        let anchor = |(time, step, date)| Anchor::After(OrderKey { time, step, date, id });
        self.tables.db.first(sql, (id, self.number), |row| row.try_into().map(anchor))
    }

    /// The last `count` entries of the view before `anchor`, oldest first.
    pub fn before(&self, anchor: Anchor, count: usize, filter: Filter) -> Result<Vec<Stored>> {
        let mut page = self.page(anchor, count, filter, "<=", "DESC")?;
        page.reverse();
        Ok(page)
    }

    /// The first `count` entries of the view after `anchor`, oldest first.
    pub fn after(&self, anchor: Anchor, count: usize, filter: Filter) -> Result<Vec<Stored>> {
        self.page(anchor, count, filter, ">", "ASC")
    }

    fn page(
        &self,
        anchor: Anchor,
        count: usize,
        filter: Filter,
        side: &str,
        order: &str,
    ) -> Result<Vec<Stored>> {
        let source = match filter.chain {
            Some(_) => format!("chain CROSS JOIN places USING (seq) {IN_VIEW}"),
            None => {
                "view CROSS JOIN places USING (seq, room, time, step, date, id, log)".to_owned()
            }
        };
        let sql = format!(
            "{CHAIN} SELECT {STORED} FROM {source} CROSS JOIN entries USING (seq, id)
             WHERE room = :room AND (time, step, date, id) {side} (:time, :step, :date, :id) AND {}
                 AND (:author IS NULL
                     OR log = (SELECT log FROM logs WHERE room = :room AND author = :author))
             ORDER BY time {order}, step {order}, date {order}, view.id {order} LIMIT :count",
            self.unblocked
        );
        let root = filter.chain.map(|root| self.tables.seq_of(root)).transpose()?.flatten();
        let OrderKey { time, step, date, id } = anchor.key();
        let params = named_params! {
            ":root": root, ":since": i64::MIN, ":room": self.number, ":author": filter.author,
            ":time": time, ":step": step, ":date": date, ":id": id, ":count": count,
        };
        self.tables.db.all(&sql, params, |row| self.read_stored(row))?
    }

    /// `root` and all that it refs explicitly, directly or through others, back to `oldest`.
    pub fn chain(&self, root: EntryId, oldest: OrderKey) -> Result<HashSet<EntryId>> {
        let sql = format!(
            "{CHAIN} SELECT id FROM chain CROSS JOIN places USING (seq) WHERE room = :room"
        );
        let root = self.tables.seq_of(root)?;
        let params = named_params! { ":root": root, ":since": oldest.time, ":room": self.number };
        self.tables.db.all(&sql, params, column)
    }

    /// Each author who counts here, with the last position of theirs that does: first writer first.
    pub fn logs(&self) -> Result<Vec<(AuthorId, u64)>> {
        let sql = format!(
            "SELECT author, (SELECT position FROM places WHERE log = logs.log
                                 AND NOT EXISTS (SELECT 1 FROM refused
                                                 WHERE room = :room AND seq = places.seq)
                             ORDER BY position DESC LIMIT 1) AS last
             FROM logs JOIN places AS first USING (log, room)
             WHERE room = :room AND first.seq = logs.log AND last IS NOT NULL AND {}
             ORDER BY time, step, date, id",
            self.unblocked
        );
        self.tables.db.all(&sql, named_params! { ":room": self.number }, pair)
    }

    /// Up to `limit` ids in the view with this head: more than one at a fork.
    pub fn ids_at(&self, author: AuthorId, position: u64, limit: usize) -> Result<Vec<EntryId>> {
        let sql = format!(
            "SELECT id FROM logs CROSS JOIN places USING (log, room) {IN_VIEW}
             WHERE room = ? AND author = ? AND position = ? LIMIT ?"
        );
        let position = i64::try_from(position).unwrap_or(i64::MAX);
        self.tables.db.all(&sql, (self.number, author, position, limit), column)
    }

    /// Up to `limit` ids in the view from `first` to `last`, both included.
    pub fn ids_between(&self, first: EntryId, last: EntryId, limit: usize) -> Result<Vec<EntryId>> {
        let sql = format!(
            "SELECT id FROM entries CROSS JOIN places USING (seq, id) {IN_VIEW}
             WHERE substr(entries.id, 1, 6) BETWEEN substr(?1, 1, 6) AND substr(?2, 1, 6)
             AND entries.id BETWEEN ?1 AND ?2 AND room = ? LIMIT ?"
        );
        self.tables.db.all(&sql, (first, last, self.number, limit), column)
    }

    fn read_stored(&self, row: &Row<'_>) -> rusqlite::Result<Result<Stored>> {
        let sealed = sql::entry(row)?;
        let key =
            OrderKey { time: row.get(2)?, step: row.get(3)?, date: row.get(4)?, id: sealed.id() };
        let (is_conflict, is_fork, seq, edit): (_, _, _, Option<EntryId>) =
            (row.get(5)?, row.get(6)?, row.get(7)?, row.get(8)?);
        let position: Option<u64> = row.get(9)?;
        let read = || {
            let (mut entry, mut content) = self
                .access
                .open(&sealed)
                .with_context(|| format!("the stored entry {} does not open", key.id))?;
            let edit = edit.map(|id| self.tables.entry(id)).transpose()?.flatten();
            if let (Some((_, Content::Edit { text: edited })), Content::Text { text, .. }) =
                (edit.as_ref().and_then(|edit| self.access.open(edit)), &mut content)
            {
                entry.data["text"] = edited.as_str().into();
                *text = edited;
            }
            Ok(Stored {
                entry,
                content,
                key,
                is_conflict,
                is_fork,
                is_edited: edit.is_some(),
                seq,
                position: position.unwrap_or(0),
            })
        };
        Ok(read())
    }
}
