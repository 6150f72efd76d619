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
            None => last_working_day(store, &now)?,
        },
        author: query.by.as_deref().map(|peer| resolve::person(store, peer)).transpose()?,
        rooms: query.under.as_deref().map(|room| rooms_under(store, room)).transpose()?,
    };
    let limit = query.limit.unwrap_or(DEFAULT_ENTRIES);
    let entries = store.latest_entries(&filter, limit.saturating_add(1))?;
    let has_older = entries.len() > limit;

    let mut hits = Vec::new();
    for (room, id) in entries.into_iter().skip(has_older.into()) {
        hits.extend(pages::hit(store, room, id)?.filter(|hit| is_worth_telling(&hit.row)));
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

/// The start of the last day before today on which the user wrote anything. So after a weekend or
/// some days away, "since yesterday" still misses nothing.
fn last_working_day(store: &Store, now: &ZonedDateTime) -> Result<i64> {
    let today = now.date();
    let earliest = today.saturating_sub(MOST_DAYS_AWAY.days());
    let last_written = store.last_written_before(start_of(today, now))?;
    let day =
        last_written.and_then(|date| local_time(date, now.time_zone())).map(|time| time.date());
    Ok(start_of(day.map_or(earliest, |day| day.max(earliest)), now))
}

/// A new subtask is told of in its own room, and an invitation by the message that brings it.
fn is_worth_telling(row: &Row) -> bool {
    !row.is_inherited && !matches!(row.message.kind(), "subtask" | "invite")
}
