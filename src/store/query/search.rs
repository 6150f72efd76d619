//! Finding the texts that contain some terms, anywhere in a word and in any script.
//!
//! The search index has each text in its normalized form, and an FTS5 table of the *trigrams* in
//! it: all its runs of three characters. That table knows only which texts have a trigram, and not
//! where, which keeps it small. So a search has two stages:
//!
//! 1. FTS5 gives the texts that have a sample of the terms' trigrams. If no term is as long as
//!    three characters, all texts are candidates.
//! 2. Each candidate is checked for the terms themselves.
//!
//! Candidates come newest first and are checked one at a time, so a search ends as soon as its
//! caller has enough. The index may lag behind the logs, and may have texts that are hidden by now.
//!
//! Accents do not decide whether a text matches, but the index keeps them too, so that a search can
//! say whether a match has them as they were typed.

use std::ops::ControlFlow;

use anyhow::Result;

use crate::entry::{AuthorId, EntryId, RoomId};
use crate::normalize::drop_accents;
use crate::store::db::Tables;

/// More of a query's trigrams would cost more than they narrow down.
const MAX_TRIGRAMS: usize = 12;

/// What a message must have to be found.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct SearchQuery {
    /// Folded. The message has each of them somewhere, accents aside.
    pub terms: Vec<String>,
    pub author: Option<AuthorId>,
    pub room: Option<RoomId>,
    /// It is of this date or later.
    pub from_date: Option<i64>,
    /// It is of an earlier date than this.
    pub before_date: Option<i64>,
}

/// A text that has all the terms.
#[derive(Clone, Copy, Debug)]
pub struct SearchMatch {
    pub room: RoomId,
    pub id: EntryId,
    /// Whether it has them with the accents that were typed.
    pub is_exact: bool,
}

/// Gives `visit` each text that matches, the last to arrive first, until it breaks off.
pub fn each_match(
    tables: Tables<'_>,
    query: &SearchQuery,
    mut visit: impl FnMut(SearchMatch) -> Result<ControlFlow<()>>,
) -> Result<()> {
    let terms: Vec<String> = query.terms.iter().map(|term| drop_accents(term)).collect();
    let trigrams = trigram_query(&terms);
    let mut source = "trigrams CROSS JOIN texts ON texts.seq = trigrams.rowid";
    let mut match_and_order = "trigrams MATCH ?1 ORDER BY trigrams.rowid";
    if trigrams.is_empty() {
        source = "texts";
        // The parameter is still mentioned, so that both forms take the same ones.
        match_and_order = "?1 = '' ORDER BY texts.seq";
    }
    let mut statement = tables.db.prepare_cached(&format!(
        "SELECT room_id, id, texts.folded, accented
         FROM {source} CROSS JOIN places USING (seq) CROSS JOIN logs USING (log)
         WHERE instr(texts.folded, ?2) AND (?3 IS NULL OR author = ?3)
             AND (?4 IS NULL OR room_id = ?4) AND (?5 IS NULL OR date >= ?5)
             AND (?6 IS NULL OR date < ?6) AND {match_and_order} DESC"
    ))?;

    // SQLite checks the longest term before it joins, which rules out most candidates.
    let longest = terms.iter().max_by_key(|term| term.len()).map_or("", String::as_str);
    let mut rows = statement.query((
        trigrams,
        longest,
        query.author,
        query.room,
        query.from_date,
        query.before_date,
    ))?;
    while let Some(row) = rows.next()? {
        let text = row.get_ref(2)?.as_str()?;
        if !terms.iter().all(|term| text.contains(term)) {
            continue;
        }
        let accented = row.get_ref(3)?.as_str_or_null()?.unwrap_or(text);
        let is_exact = query.terms.iter().all(|term| accented.contains(term));
        if visit(SearchMatch { room: row.get(0)?, id: row.get(1)?, is_exact })?.is_break() {
            break;
        }
    }
    Ok(())
}

/// An FTS5 query for an evenly spread sample of the trigrams in `terms`.
fn trigram_query(terms: &[String]) -> String {
    let terms: Vec<Vec<char>> = terms.iter().map(|term| term.chars().collect()).collect();
    let trigrams: Vec<&[char]> = terms.iter().flat_map(|term| term.windows(3)).collect();
    let stride = trigrams.len().div_ceil(MAX_TRIGRAMS).max(1);
    let sample: Vec<String> = trigrams.into_iter().step_by(stride).map(quote).collect();
    sample.join(" ")
}

/// In quotes, and with its own quotes doubled, nothing in a trigram is syntax to FTS5.
fn quote(trigram: &[char]) -> String {
    let text: String = trigram.iter().collect();
    format!("\"{}\"", text.replace('"', "\"\""))
}
