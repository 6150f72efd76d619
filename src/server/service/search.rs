//! Searching all rooms. What is typed is text to look for, except for `from:` and `in:`.

use std::cmp::Reverse;
use std::ops::ControlFlow;

use anyhow::{Result, bail};

use super::room_reader::RoomReader;
use super::{pages, resolve};
use crate::api::{AuthorId, Failure, Hit, Place, Reply, RoomId};
use crate::normalize::{drop_accents, fold};
use crate::store::{SearchQuery, Store};

/// How far a search brings the index up to date before it looks. The rest is left to a later one.
const ENTRIES_INDEXED_FIRST: usize = 2000;
const DEFAULT_HITS: usize = 100;

pub fn search(store: &mut Store, query: &str, limit: Option<usize>) -> Result<Reply> {
    advance_index(store)?;
    look_up(store, query, limit)
}

pub fn advance_index(store: &mut Store) -> Result<()> {
    store.index_texts(ENTRIES_INDEXED_FIRST)
}

/// Searches the index as far as it has come.
pub fn look_up(store: &Store, query: &str, limit: Option<usize>) -> Result<Reply> {
    let query = parse_query(store, query)?;
    let mut hits = find_hits(store, &query, limit.unwrap_or(DEFAULT_HITS))?;
    hits.sort_by_key(|hit| Reverse(hit.row.message.date()));
    Ok(Reply::Hits { hits, unindexed: store.unindexed()? })
}

/// The last `limit` exact matches. Those with other accents fill whatever room is left.
fn find_hits(store: &Store, query: &SearchQuery, limit: usize) -> Result<Vec<Hit>> {
    let mut hits = Vec::new();
    if limit == 0 {
        return Ok(hits);
    }
    let mut loose_matches = Vec::new();
    store.search(query, |found| {
        if found.is_exact {
            // The index also has what is hidden by now, and that gives no hit.
            hits.extend(pages::hit(store, found.room, found.id)?);
        } else {
            loose_matches.push(found);
        }
        Ok(if hits.len() < limit { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
    })?;
    for found in loose_matches {
        if hits.len() == limit {
            break;
        }
        hits.extend(pages::hit(store, found.room, found.id)?);
    }
    Ok(hits)
}

fn parse_query(store: &Store, text: &str) -> Result<SearchQuery> {
    let mut query = SearchQuery::default();
    let mut rest = text.trim_start();
    while !rest.is_empty() {
        let after = if let Some((value, after)) = split_filter(rest, "from:") {
            query.author = Some(resolve_author(store, value)?);
            after
        } else if let Some((value, after)) = split_filter(rest, "in:") {
            query.room = Some(resolve_room(store, value)?);
            after
        } else {
            let (word, after) = split_word(rest);
            let term = fold(word);
            // A word of nothing but what is ignored would match every message.
            if !drop_accents(&term).is_empty() {
                query.terms.push(term);
            }
            after
        };
        rest = after.trim_start();
    }
    if query.terms.is_empty() && query.author.is_none() && query.room.is_none() {
        bail!(Failure::invalid("there is nothing to search for"));
    }
    Ok(query)
}

fn split_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace).unwrap_or((text, ""))
}

/// If `text` begins with `key` and a value, gives that value and what follows it. The value is one
/// word, or stands in double quotes.
fn split_filter<'a>(text: &'a str, key: &str) -> Option<(&'a str, &'a str)> {
    let rest = text.strip_prefix(key)?;
    if let Some(quoted) = rest.strip_prefix('"')
        && let Some(split) = quoted.split_once('"')
    {
        return Some(split);
    }
    let (value, after) = split_word(rest);
    if value.is_empty() { None } else { Some((value, after)) }
}

fn resolve_author(store: &Store, value: &str) -> Result<AuthorId> {
    if value == "me" {
        return Ok(store.identity().author());
    }
    resolve::peer_by_start(store, value.strip_prefix('@').unwrap_or(value))
}

/// `@ana` stands for the direct messages with her.
fn resolve_room(store: &Store, value: &str) -> Result<RoomId> {
    match value.strip_prefix('@') {
        Some(peer) => Ok(RoomReader::at(store, &Place::Peer(peer.to_owned()))?.id()),
        None => resolve::room_by_part(store, value),
    }
}
