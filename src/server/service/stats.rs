//! Counting tasks and activity over some days.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};

use anyhow::{Result, bail};
use jiff::{ToSpan, ZonedDateTime};

use super::activity::latest_credible_date;
use super::room_reader::RoomReader;
use crate::api::{
    AuthorId, Badge, DayStats, Failure, PersonStats, RoomId, Stats, StatsQuery, TaskStatus,
    TimeToDone, parse_now, start_of,
};
use crate::store::{ActivityFilter, Store, SummaryScope, TaskSummary};

const DEFAULT_DAYS: u16 = 28;
const MAX_DAYS: u16 = 3660;
/// A badge goes by this many days, and by the half of them that is more recent.
const BADGE_DAYS: usize = 14;
const DAYS_OF_A_REGULAR: usize = 4;

/// Some days in a row, of which the last is today.
struct Days {
    /// The date at which each of them begins.
    starts: Vec<i64>,
}

impl Days {
    fn up_to(now: &ZonedDateTime, count: usize) -> Self {
        let backwards = now.date().series((-1).day()).take(count);
        let mut starts: Vec<i64> = backwards.map(|day| start_of(day, now)).collect();
        starts.reverse();
        Self { starts }
    }

    /// Gives `None` for a date before the first. What a wrong clock has dated later is of today.
    fn index_of(&self, date: i64) -> Option<usize> {
        self.starts.partition_point(|start| *start <= date).checked_sub(1)
    }
}

pub fn stats(store: &Store, query: &StatsQuery) -> Result<Stats> {
    let now = parse_now(query.now.as_deref())?;
    let count = query.days.unwrap_or(DEFAULT_DAYS);
    if !(1..=MAX_DAYS).contains(&count) {
        bail!(Failure::invalid(format!("stats are for 1 to {MAX_DAYS} days")));
    }
    let days = Days::up_to(&now, count.into());
    let reader = RoomReader::by_part(store, query.room.as_deref().unwrap_or(RoomId::LOBBY))?;
    let is_whole = reader.id() == RoomId::Lobby;
    let rooms = if is_whole { None } else { Some(store.with_descendants(reader.id())?) };

    let mut tasks = store.summaries(SummaryScope::All)?;
    tasks.retain(|task| {
        let is_shelved = task.brief.is_archived && !task.status.is_closed();
        task.standing.is_joined()
            && !is_shelved
            && rooms.as_ref().is_none_or(|rooms| rooms.contains(&task.id))
    });
    let open: Vec<&TaskSummary> = tasks.iter().filter(|task| !task.status.is_closed()).collect();
    let was_done_lately = |task: &&TaskSummary| {
        task.status == TaskStatus::Done
            && task.times.closed.and_then(|date| days.index_of(date)).is_some()
    };
    let done: Vec<&TaskSummary> = tasks.iter().filter(was_done_lately).collect();

    let mut people = people(store, &now, count.into(), rooms, &reader)?;
    for person in &mut people {
        let is_theirs = |task: &&&TaskSummary| task.responsible().contains(&person.key);
        person.open = open.iter().filter(is_theirs).count();
        person.done = done.iter().filter(is_theirs).count();
    }
    Ok(Stats {
        title: if is_whole { None } else { Some(reader.title()?) },
        open: open.len(),
        closed: tasks.len() - open.len(),
        overdue: open
            .iter()
            .filter(|task| task.brief.due.is_some_and(|due| due < now.date()))
            .count(),
        days: day_by_day(&tasks, &days, &now),
        time_to_done: time_to_done(&done),
        people,
    })
}

fn day_by_day(tasks: &[TaskSummary], days: &Days, now: &ZonedDateTime) -> Vec<DayStats> {
    let backwards = now.date().series((-1).day()).take(days.starts.len());
    let mut stats: Vec<DayStats> =
        backwards.map(|date| DayStats { date, created: 0, closed: 0, open: 0 }).collect();
    stats.reverse();
    let mut open = 0;
    for task in tasks {
        match task.times.closed.map(|date| days.index_of(date)) {
            Some(None) => continue,
            Some(Some(index)) => stats[index].closed += 1,
            None => {}
        }
        match days.index_of(task.times.created) {
            Some(index) => stats[index].created += 1,
            None => open += 1,
        }
    }
    // No task is closed before it is made, so this never falls below zero.
    for day in &mut stats {
        open = open + day.created - day.closed;
        day.open = open;
    }
    stats
}

fn time_to_done(done: &[&TaskSummary]) -> Option<TimeToDone> {
    let seconds_of =
        |task: &&TaskSummary| Some(task.times.closed?.abs_diff(task.times.created) / 1000);
    let mut seconds: Vec<u64> = done.iter().filter_map(seconds_of).collect();
    seconds.sort_unstable();
    let within =
        |tenths: usize| seconds.get((seconds.len() * tenths).div_ceil(10).checked_sub(1)?).copied();
    Some(TimeToDone { tasks: seconds.len(), median: within(5)?, p90: within(9)? })
}

/// Everyone who could take part in the room of `reader`, with their activity in `rooms` on `count`
/// days.
fn people(
    store: &Store,
    now: &ZonedDateTime,
    count: usize,
    rooms: Option<HashSet<RoomId>>,
    reader: &RoomReader<'_>,
) -> Result<Vec<PersonStats>> {
    let days = Days::up_to(now, count.max(BADGE_DAYS));
    let no_activity = vec![0; days.starts.len()];
    let first_seen = store.first_seen()?;
    let mut activity: BTreeMap<AuthorId, Vec<usize>> = BTreeMap::new();
    for key in first_seen.keys() {
        if reader.room().membership().is_none_or(|membership| membership.is_member(*key)) {
            activity.insert(*key, no_activity.clone());
        }
    }
    let filter = ActivityFilter {
        since: days.starts.first().copied().unwrap_or(0),
        until: latest_credible_date(now),
        author: None,
        rooms,
    };
    store.each_contribution(&filter, |author, date| {
        if let Some(index) = days.index_of(date) {
            activity.entry(author).or_insert_with(|| no_activity.clone())[index] += 1;
        }
    })?;

    let names = store.names()?;
    let last_week = Days::up_to(now, BADGE_DAYS / 2);
    let mut people = Vec::new();
    for (key, mut activity) in activity {
        let is_new = first_seen.get(&key).is_some_and(|date| last_week.index_of(*date).is_some());
        let badge = if is_new { Badge::New } else { badge_for(&activity) };
        activity.drain(..activity.len().saturating_sub(count));
        people.push(PersonStats {
            key,
            label: names.label(key),
            badge,
            activity,
            done: 0,
            open: 0,
        });
    }
    people.sort_by_cached_key(|person| {
        (Reverse(person.activity.iter().sum::<usize>()), person.label.clone())
    });
    Ok(people)
}

fn badge_for(activity: &[usize]) -> Badge {
    let active_among_last =
        |days: usize| activity.iter().rev().take(days).filter(|count| **count > 0).count();
    if active_among_last(BADGE_DAYS / 2) == 0 {
        Badge::Quiet
    } else if active_among_last(BADGE_DAYS) >= DAYS_OF_A_REGULAR {
        Badge::Regular
    } else {
        Badge::Occasional
    }
}
