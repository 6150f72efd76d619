//! An entry as it is shown: opened, with its last edit, and with what the tables know about it.

use anyhow::{Context, Result};
use rusqlite::Row;

use crate::entry::{Entry, EntryId, Verified};
use crate::room::{Access, Content, Decoded, OrderKey, Seq};
use crate::store::db::{Tables, sql};
use crate::store::log::lookup;

/// What [`EntryRow::read`] needs to have selected from `places` and `entries`.
pub const ENTRY_COLUMNS: &str = "entries.id, json, time, step, date, is_conflict,
    EXISTS (SELECT 1 FROM places AS twin
        WHERE twin.log = places.log AND twin.position = places.position AND twin.seq != places.seq),
    places.seq,
    (SELECT edit.id FROM edits JOIN entries AS edit USING (seq)
        WHERE edits.room = places.room AND target = places.seq),
    (SELECT position FROM feed WHERE seq = places.seq)";

/// An entry with what the store knows about it.
#[derive(Clone, Debug)]
pub struct StoredEntry {
    /// Opened, if it is sealed.
    pub entry: Entry,
    pub content: Content,
    pub key: OrderKey,
    /// Whether it is dated before an entry that it refs directly.
    pub is_conflict: bool,
    /// Whether another entry has the same head.
    pub is_fork: bool,
    /// Whether `entry` and `content` have the text of an edit.
    pub is_edited: bool,
    /// Whether it does not count in its room, so that only its author is shown it.
    pub is_undelivered: bool,
    pub seq: Seq,
    /// 0 if it is not in the feed.
    pub feed_position: u64,
}

/// A row of [`ENTRY_COLUMNS`], whose entry may still be sealed.
pub struct EntryRow {
    signed: Verified,
    key: OrderKey,
    is_conflict: bool,
    is_fork: bool,
    seq: Seq,
    last_edit: Option<EntryId>,
    feed_position: Option<u64>,
}

impl EntryRow {
    pub fn read(row: &Row<'_>) -> rusqlite::Result<Self> {
        let signed = sql::entry(row)?;
        let id = signed.id();
        Ok(Self {
            signed,
            key: OrderKey { time: row.get(2)?, step: row.get(3)?, date: row.get(4)?, id },
            is_conflict: row.get(5)?,
            is_fork: row.get(6)?,
            seq: row.get(7)?,
            last_edit: row.get(8)?,
            feed_position: row.get(9)?,
        })
    }

    pub fn open(self, tables: Tables<'_>, access: &Access) -> Result<StoredEntry> {
        let Decoded { mut entry, mut content } = access
            .decode(&self.signed)
            .with_context(|| format!("the stored entry {} does not open", self.key.id))?;
        let edit = match self.last_edit {
            Some(id) => lookup::entry(tables, id)?,
            None => None,
        };
        if let Some(edit) = &edit
            && let Some(Content::Edit { text: new_text }) = access.content_of(edit)
            && let Content::Text { text, .. } = &mut content
        {
            entry.data["text"] = new_text.as_str().into();
            *text = new_text;
        }
        Ok(StoredEntry {
            entry,
            content,
            key: self.key,
            is_conflict: self.is_conflict,
            is_fork: self.is_fork,
            is_edited: edit.is_some(),
            is_undelivered: false,
            seq: self.seq,
            feed_position: self.feed_position.unwrap_or(0),
        })
    }
}
