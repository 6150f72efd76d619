//! Searching all rooms.
//!
//! In the plain search all that is typed is text to look for, quotes too, except for `from:` and
//! `in:`. The search that also finds tasks takes phrases, `after:` and `before:` as well.

use std::cmp::Reverse;
use std::ops::ControlFlow;

use anyhow::{Result, bail};

use super::room_reader::RoomReader;
use super::{pages, resolve, task_list};
use crate::api::terms::Term;
use crate::api::{
    Failure, Hit, Place, Reply, RoomId, SearchRequest, SearchResults, TaskHit, parse_now,
    parse_past,
};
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
    let hits = newest_first(store, &parse_query(store, query)?, limit.unwrap_or(DEFAULT_HITS))?;
    Ok(Reply::Hits { hits, unindexed: store.unindexed()? })
}

pub fn search_all(store: &mut Store, request: &SearchRequest) -> Result<Reply> {
    if !request.only_tasks {
        advance_index(store)?;
    }
    look_up_all(store, request)
}

/// Like [`look_up`], for tasks too.
pub fn look_up_all(store: &Store, request: &SearchRequest) -> Result<Reply> {
    let query = parse_full_query(store, request)?;
    let limit = request.limit.unwrap_or(DEFAULT_HITS);
    let mut results =
        SearchResults { tasks: find_tasks(store, &query, limit)?, ..SearchResults::default() };
    if !request.only_tasks {
        results.hits = newest_first(store, &query, limit)?;
        results.unindexed = store.unindexed()?;
    }
    Ok(Reply::Found(results))
}

fn find_tasks(store: &Store, query: &SearchQuery, limit: usize) -> Result<Vec<TaskHit>> {
    let terms: Vec<String> = query.terms.iter().map(|term| drop_accents(term)).collect();
    let mut hits = Vec::new();
    for room in store.tasks_containing(&terms)? {
        if hits.len() == limit {
            break;
        }
        if query.room.is_none_or(|wanted| wanted == room)
            && let Some(first_entry) = room.entry_id()
            && let Some(hit) = pages::hit(store, room, first_entry)?
            && query.author.is_none_or(|author| author == hit.row.message.author())
            && query.from_date.is_none_or(|date| hit.row.message.date() >= date)
            && query.before_date.is_none_or(|date| hit.row.message.date() < date)
        {
            hits.push(hit);
        }
    }
    let ids: Vec<RoomId> = hits.iter().map(|hit| hit.row.room).collect();
    let tasks = task_list::in_order(store, &ids)?;
    Ok(hits.into_iter().zip(tasks).map(|(hit, task)| TaskHit { hit, task }).collect())
}

fn newest_first(store: &Store, query: &SearchQuery, limit: usize) -> Result<Vec<Hit>> {
    let mut hits = find_hits(store, query, limit)?;
    hits.sort_by_key(|hit| Reverse(hit.row.message.date()));
    Ok(hits)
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
            query.author = Some(resolve::person(store, value)?);
            after
        } else if let Some((value, after)) = split_filter(rest, "in:") {
            query.room = Some(resolve_room(store, value)?);
            after
        } else {
            let (word, after) = split_word(rest);
            add_term(&mut query, word);
            after
        };
        rest = after.trim_start();
    }
    require_something(query)
}

/// Any other word with a colon, such as a URL, is text.
fn parse_full_query(store: &Store, request: &SearchRequest) -> Result<SearchQuery> {
    let now = parse_now(request.now.as_deref())?;
    let mut query = SearchQuery::default();
    for term in Term::all_in(&request.query) {
        let (key, value) = term.key_and_value().unwrap_or((String::new(), term));
        let value = value.text();
        match key.as_str() {
            _ if value.is_empty() => add_term(&mut query, &term.text()),
            "from" => query.author = Some(resolve::person(store, &value)?),
            "in" => query.room = Some(resolve_room(store, &value)?),
            "after" => query.from_date = Some(parse_past(&value, &now)?.end),
            "before" => query.before_date = Some(parse_past(&value, &now)?.start),
            _ => add_term(&mut query, &term.text()),
        }
    }
    require_something(query)
}

fn add_term(query: &mut SearchQuery, text: &str) {
    let term = fold(text);
    // A word of nothing but what is ignored would match every message.
    if !drop_accents(&term).trim().is_empty() {
        query.terms.push(term);
    }
}

fn require_something(query: SearchQuery) -> Result<SearchQuery> {
    if query == SearchQuery::default() {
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

/// `@ana` stands for the direct messages with her.
fn resolve_room(store: &Store, value: &str) -> Result<RoomId> {
    match value.strip_prefix('@') {
        Some(peer) => Ok(RoomReader::at(store, &Place::Peer(peer.to_owned()))?.id()),
        None => resolve::room_by_part(store, value),
    }
}
