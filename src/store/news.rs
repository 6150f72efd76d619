//! What is new to this profile: the feed that scripts follow, and how much of each room is unread.
//!
//! Both depend on when things arrived here, so neither follows from the logs.

use std::collections::HashSet;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::marks::HIDDEN;
use super::sql::{Sql, column};
use super::{Durability, Store, Tables};
use crate::entry::{AuthorId, EntryId, RoomId, Verified};
use crate::room::{Content, Seq};

/// What has come in a room since it was last read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Unread {
    /// Others' messages, wherever in the room they sort.
    pub count: u64,
    /// Those of them that name or assign this profile, or are direct.
    pub mentions: u64,
}

/// Counts what is unread among the entries that are read into one room.
pub(super) struct Tally {
    me: AuthorId,
    name: String,
    hidden: HashSet<AuthorId>,
    read_up_to: Seq,
    unread: Unread,
    pub last_mention: Option<EntryId>,
}

impl Tally {
    pub fn new(tables: Tables<'_>, room: RoomId) -> Result<Self> {
        let (me, hidden) = (tables.me(), tables.db.all(HIDDEN, [], column)?);
        let sql = "SELECT name FROM names JOIN places USING (seq) WHERE author = ?
                   ORDER BY time DESC, step DESC, date DESC, id DESC LIMIT 1";
        let name = tables.db.first(sql, [me], column)?.unwrap_or_default();
        Ok(Self {
            me,
            name,
            hidden,
            read_up_to: tables.read_up_to(room)?,
            unread: Unread::default(),
            last_mention: None,
        })
    }

    pub fn add(&mut self, seq: Seq, entry: &Verified, content: &Content, is_direct: bool) {
        let author = entry.head.author;
        if seq > self.read_up_to && author != self.me && !self.hidden.contains(&author) {
            let is_text = matches!(content, Content::Text { .. });
            let is_mention = is_text && is_direct || content.concerns(self.me, &self.name);
            self.unread.count += u64::from(is_text || is_mention);
            self.unread.mentions += u64::from(is_mention);
            self.last_mention = is_mention.then(|| entry.id()).or(self.last_mention);
        }
    }

    pub fn save(&self, tables: Tables<'_>, room: RoomId) -> Result<()> {
        if self.unread.count == 0 {
            return Ok(());
        }
        let sql = "INSERT INTO reads VALUES (?1, 0, ?2, ?3)
                   ON CONFLICT DO UPDATE SET unread = unread + ?2, mentions = mentions + ?3";
        tables.db.run(sql, (room, self.unread.count, self.unread.mentions))
    }
}

impl Tables<'_> {
    fn read_up_to(self, room: RoomId) -> Result<Seq> {
        Ok(self.db.first("SELECT up_to FROM reads WHERE room_id = ?", [room], column)?.unwrap_or(0))
    }
}

impl Store {
    pub fn unread(&self, room: RoomId) -> Result<Unread> {
        let sql = "SELECT unread, mentions FROM reads WHERE room_id = ?";
        let unread = self
            .db
            .first(sql, [room], |row| Ok(Unread { count: row.get(0)?, mentions: row.get(1)? }))?;
        Ok(unread.unwrap_or_default())
    }

    pub fn all_unread(&self) -> Result<Vec<(RoomId, Unread)>> {
        let sql = "SELECT room_id, unread, mentions FROM reads WHERE unread > 0";
        self.db.all(sql, [], |row| {
            Ok((row.get(0)?, Unread { count: row.get(1)?, mentions: row.get(2)? }))
        })
    }

    /// Entries with a higher number came since `room` was last read.
    pub fn read_up_to(&self, room: RoomId) -> Result<Seq> {
        self.tables().read_up_to(room)
    }

    pub fn mark_read(&mut self, room: RoomId) -> Result<()> {
        self.commit(Durability::Buffered, |tables| {
            tables.note(|changes| _ = changes.read.insert(room));
            tables
                .db
                .run("INSERT OR REPLACE INTO reads VALUES (?, ?, 0, 0)", (room, tables.last_seq()?))
        })
    }

    /// Another node is known to have all entries up to this one.
    pub fn delivered(&self) -> Result<Seq> {
        self.db.one("SELECT delivered FROM progress", [], column)
    }

    pub fn set_delivered(&mut self, seq: Seq) -> Result<()> {
        self.commit(Durability::Buffered, |tables| {
            tables.db.run("UPDATE progress SET delivered = ?", [seq])
        })
    }

    /// The position, room and id of up to `limit` entries that became readable after `position`.
    pub fn feed(&self, position: u64, limit: usize) -> Result<Vec<(u64, RoomId, EntryId)>> {
        let sql = "SELECT feed.position, room_id, id
                   FROM feed CROSS JOIN places USING (seq) JOIN rooms USING (room)
                   WHERE feed.position > ? ORDER BY feed.position LIMIT ?";
        self.db.all(sql, (i64::try_from(position).unwrap_or(i64::MAX), limit), |row| row.try_into())
    }

    pub fn feed_end(&self) -> Result<u64> {
        self.db.one("SELECT coalesce(max(position), 0) FROM feed", [], column)
    }
}
