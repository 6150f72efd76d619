//! Writing the search index.
//!
//! Trigrams are slow to write, and would hold up every message. So the index is not written along
//! with the other tables. It follows the feed in slices, and `progress.searchable` has the position
//! that it has come to. An edit or a deletion has its target indexed again, as that now reads.
//!
//! Nothing else is ever taken out of the index, neither for a removal nor for a block. Whoever
//! searches checks each match against the view.

use anyhow::Result;

use crate::entry::Verified;
use crate::normalize::{drop_accents, fold};
use crate::room::{Content, Seq, TARGET};
use crate::sanitize::without_colours;
use crate::store::db::Tables;
use crate::store::db::sql::{self, Sql, column};
use crate::store::local::feed;
use crate::store::log::lookup;
use crate::store::query::access::access_to;
use crate::store::query::room::Room;

/// How many entries the index has yet to look at.
pub fn backlog(tables: Tables<'_>) -> Result<u64> {
    let end = feed::end(tables)?;
    let indexed = tables.db.one("SELECT searchable FROM progress", [], column)?;
    Ok(end.saturating_sub(indexed))
}

/// Looks at up to `count` more entries of the feed.
pub fn advance(tables: Tables<'_>, count: usize) -> Result<()> {
    let sql = "SELECT seq, position FROM feed WHERE position > (SELECT searchable FROM progress)
               ORDER BY position LIMIT ?";
    let slice: Vec<(Seq, u64)> = tables.db.all(sql, [count], sql::pair)?;
    let mut last_position = None;
    for (seq, position) in slice {
        // One at a time, since a parsed entry can take a hundred times its size.
        let entry =
            tables.db.one("SELECT id, json FROM entries WHERE seq = ?", [seq], sql::entry)?;
        index_entry(tables, seq, &entry)?;
        last_position = Some(position);
    }
    tables.db.run("UPDATE progress SET searchable = coalesce(?, searchable)", [last_position])
}

fn index_entry(tables: Tables<'_>, seq: Seq, entry: &Verified) -> Result<()> {
    let content = access_to(tables, entry.room())?.content_of(entry);
    if matches!(content, Some(Content::Edit { .. } | Content::Delete {}))
        && let [target] = entry.refs.get(TARGET)
    {
        let Some(target_seq) = lookup::seq_of(tables, *target)? else { return Ok(()) };
        let Some(room) = Room::find(tables, entry.room())? else { return Ok(()) };
        // A block may be lifted later, and the text must then be found.
        let amended = room.including_blocked().get(*target)?;
        return replace_text(tables, target_seq, amended.map(|stored| stored.content));
    }
    replace_text(tables, seq, content)
}

/// Drops what the index has for the entry `seq`, and puts `content` in if that is a text.
fn replace_text(tables: Tables<'_>, seq: Seq, content: Option<Content>) -> Result<()> {
    let db = tables.db;
    let old: Option<String> = db.first("SELECT folded FROM texts WHERE seq = ?", [seq], column)?;
    if let Some(old) = old {
        // FTS5 keeps no copy of a text, so it must be told what it is to take out.
        let sql = "INSERT INTO trigrams (trigrams, rowid, folded) VALUES ('delete', ?, ?)";
        db.run(sql, (seq, old))?;
        db.run("DELETE FROM texts WHERE seq = ?", [seq])?;
    }
    if let Some(Content::Text { text, .. }) = content {
        let folded = fold(&without_colours(&text));
        let text = drop_accents(&folded);
        let accented = if folded == text { None } else { Some(folded) };
        db.run("INSERT INTO texts VALUES (?, ?, ?)", (seq, &text, accented))?;
        db.run("INSERT INTO trigrams (rowid, folded) VALUES (?, ?)", (seq, &text))?;
    }
    Ok(())
}
