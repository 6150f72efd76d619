//! The search index. Trigrams are slow to write, so it follows the feed at its own pace.

use anyhow::Result;
use rusqlite::Connection;

use super::sql::{self, Sql, column};
use super::{Durability, Room, Store, Tables};
use crate::entry::{AuthorId, EntryId, RoomId, Verified};
use crate::normalize::normalize;
use crate::room::{Content, Seq, TARGET};

/// The index has no positions, so it only narrows down which texts are looked at.
const TABLES: &str = "
    DROP TABLE IF EXISTS trigrams;
    DROP TABLE IF EXISTS texts;
    CREATE TABLE texts (seq INTEGER PRIMARY KEY, folded TEXT NOT NULL) STRICT;
    CREATE VIRTUAL TABLE trigrams USING fts5 (folded, content = texts, content_rowid = seq,
        tokenize = 'trigram case_sensitive 1', detail = none, columnsize = 0);
    UPDATE progress SET searchable = 0";
/// More of a query's trigrams would cost more than they narrow down.
const TRIGRAMS_ASKED: usize = 12;

pub(super) fn reset(db: &Connection) -> Result<()> {
    Ok(db.execute_batch(TABLES)?)
}

/// What a message must have to be found.
#[derive(Debug, Default)]
pub struct Wanted {
    /// Folded. It has each of them somewhere.
    pub terms: Vec<String>,
    pub author: Option<AuthorId>,
    pub room: Option<RoomId>,
}

impl Store {
    /// How many entries the index has yet to look at.
    pub fn unindexed(&self) -> Result<u64> {
        Ok(self.feed_end()?.saturating_sub(self.db.one(
            "SELECT searchable FROM progress",
            [],
            column,
        )?))
    }

    /// Looks at up to `count` more.
    pub fn index_texts(&mut self, count: usize) -> Result<()> {
        if self.unindexed()? == 0 {
            return Ok(());
        }
        self.commit(Durability::Buffered, |tables| {
            let sql = "SELECT id, json, seq, position FROM feed CROSS JOIN entries USING (seq)
                       WHERE position > (SELECT searchable FROM progress)
                       ORDER BY position LIMIT ?";
            let entries: Vec<(Verified, Seq, u64)> = tables
                .db
                .all(sql, [count], |row| Ok((sql::entry(row)?, row.get(2)?, row.get(3)?)))?;
            entries.iter().try_for_each(|(entry, seq, _)| tables.index_text(entry, *seq))?;
            tables.db.run(
                "UPDATE progress SET searchable = coalesce(?, searchable)",
                [entries.last().map(|(.., position)| position)],
            )
        })
    }

    /// Gives `visit` what may be a hit, the last to arrive first, until it says that it has enough.
    pub fn search(
        &self,
        wanted: &Wanted,
        mut visit: impl FnMut(RoomId, EntryId) -> Result<bool>,
    ) -> Result<()> {
        let chars: Vec<Vec<char>> =
            wanted.terms.iter().map(|term| term.chars().collect()).collect();
        let trigrams: Vec<&[char]> = chars.iter().flat_map(|term| term.windows(3)).collect();
        let spread = trigrams.iter().step_by(trigrams.len().div_ceil(TRIGRAMS_ASKED).max(1));
        // In quotes, and with its own quotes doubled, nothing is syntax to FTS5.
        let query: Vec<String> = spread
            .map(|trigram| format!("\"{}\"", String::from_iter(*trigram).replace('"', "\"\"")))
            .collect();
        let (source, order) = match query.is_empty() {
            true => ("texts", "?1 = '' ORDER BY texts.seq"),
            false => (
                "trigrams CROSS JOIN texts ON texts.seq = trigrams.rowid",
                "trigrams MATCH ?1 ORDER BY trigrams.rowid",
            ),
        };
        let mut statement = self.db.prepare_cached(&format!(
            "SELECT room_id, id, texts.folded
             FROM {source} CROSS JOIN places USING (seq) CROSS JOIN logs USING (log)
             WHERE instr(texts.folded, ?2) AND (?3 IS NULL OR author = ?3)
                 AND (?4 IS NULL OR room_id = ?4) AND {order} DESC"
        ))?;
        let longest = wanted.terms.iter().max_by_key(|term| term.len()).map_or("", String::as_str);
        let mut rows = statement.query((query.join(" "), longest, wanted.author, wanted.room))?;
        while let Some(row) = rows.next()? {
            let folded = row.get_ref(2)?.as_str()?;
            if wanted.terms.iter().all(|term| folded.contains(term))
                && visit(row.get(0)?, row.get(1)?)?
            {
                break;
            }
        }
        Ok(())
    }
}

impl Tables<'_> {
    fn index_text(self, entry: &Verified, seq: Seq) -> Result<()> {
        let (seq, content) = match (self.access(entry.room())?.open(entry), entry.refs.get(TARGET))
        {
            (Some((_, Content::Edit { .. } | Content::Delete {})), [target]) => {
                let Some((seq, room)) = self.seq_of(*target)?.zip(Room::find(self, entry.room())?)
                else {
                    return Ok(());
                };
                (seq, room.get_whoever(*target)?.map(|stored| stored.content))
            }
            (opened, _) => (seq, opened.map(|(_, content)| content)),
        };
        if let Some(old) =
            self.db.first("SELECT folded FROM texts WHERE seq = ?", [seq], column::<String>)?
        {
            self.db.run(
                "INSERT INTO trigrams (trigrams, rowid, folded) VALUES ('delete', ?, ?)",
                (seq, old),
            )?;
            self.db.run("DELETE FROM texts WHERE seq = ?", [seq])?;
        }
        let Some(Content::Text { text, .. }) = content else { return Ok(()) };
        let row = (seq, &normalize(&text));
        self.db.run("INSERT INTO texts VALUES (?, ?)", row)?;
        self.db.run("INSERT INTO trigrams (rowid, folded) VALUES (?, ?)", row)
    }
}
