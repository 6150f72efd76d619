//! What has happened since some time, as entries or as Markdown for a stand-up.

use std::collections::{BTreeSet, HashSet};

use anyhow::Result;
use jiff::{ToSpan, ZonedDateTime};

use super::room_reader::RoomReader;
use super::{pages, resolve, task_list};
use crate::api::{
    Activity, ActivityQuery, Reply, RoomId, Row, local_time, parse_now, parse_past, start_of,
};
use crate::formats;
use crate::store::{ActivityFilter, Store};

const DEFAULT_ENTRIES: usize = 1000;
/// By default, activity reaches back no further than this.
const MOST_DAYS_AWAY: i64 = 7;

pub fn activity(store: &Store, query: &ActivityQuery) -> Result<Reply> {
    let now = parse_now(query.now.as_deref())?;
    let filter = ActivityFilter {
        since: match &query.since {
            Some(since) => parse_past(since, &now)?.start,
            None => default_since(store, &now)?,
        },
        until: latest_credible_date(&now),
        author: query.by.as_deref().map(|peer| resolve::person(store, peer)).transpose()?,
        rooms: query.under.as_deref().map(|room| rooms_under(store, room)).transpose()?,
    };
    let limit = query.limit.unwrap_or(DEFAULT_ENTRIES);
    let entries = store.latest_entries(&filter, limit.saturating_add(1))?;
    let has_older = entries.len() > limit;

    let mut hits = Vec::new();
    for (room, seq) in entries.into_iter().skip(has_older.into()) {
        hits.extend(pages::hit_by_seq(store, room, seq)?.filter(|hit| is_worth_telling(&hit.row)));
    }
    let rooms: BTreeSet<RoomId> = hits.iter().map(|hit| hit.row.room).collect();
    let tasks = task_list::in_order(store, &Vec::from_iter(rooms))?;
    let activity = Activity { since: filter.since, hits, has_older, tasks };
    if query.markdown {
        return Ok(Reply::Text(formats::stand_up(&activity, now.time_zone())?));
    }
    Ok(Reply::Activity(activity))
}

fn rooms_under(store: &Store, typed: &str) -> Result<HashSet<RoomId>> {
    store.with_descendants(RoomReader::by_part(store, typed)?.id())
}

/// The start of the last day before today on which the user wrote anything, or of an earlier one if
/// entries of that day have arrived only since. So "since yesterday" misses nothing after a
/// weekend, or when someone else has been offline.
fn default_since(store: &Store, now: &ZonedDateTime) -> Result<i64> {
    let earliest = start_of(now.date().saturating_sub(MOST_DAYS_AWAY.days()), now);
    let midnight_before = |date: i64| {
        local_time(date, now.time_zone()).map_or(earliest, |time| start_of(time.date(), now))
    };
    let last_written = store.last_written_before(start_of(now.date(), now))?;
    let working_day = last_written.map_or(earliest, midnight_before).max(earliest);
    let oldest_arrival = store.oldest_arrival(working_day, earliest)?;
    Ok(oldest_arrival.map_or(working_day, midnight_before).min(working_day))
}

/// What is dated later than this comes from a wrong clock, and would be listed on every day
/// until then.
pub fn latest_credible_date(now: &ZonedDateTime) -> i64 {
    start_of(now.date().saturating_add(2.days()), now)
}

/// A new subtask is told of in its own room, and an invitation by the message that brings it.
fn is_worth_telling(row: &Row) -> bool {
    !row.is_inherited && !matches!(row.message.kind(), "subtask" | "invite")
}
