//! `taskchat log` and `taskchat search`: messages as lines.

use anyhow::{Result, bail};
use jiff::tz::TimeZone;

use super::args::{Format, LogArgs};
use super::{print, progress};
use crate::api::{Command, Cursor, Event, Failure, Page, PageQuery, Reply, Row};
use crate::entry::CAUSE;

use crate::server::Client;

const PAGE_ROWS: usize = 256;

pub fn run(client: &Client, args: LogArgs) -> Result<()> {
    let LogArgs { place, author, chain, tail, follow, format } = args;
    let query = PageQuery { author, chain, ..PageQuery::of(place.into()) };
    let read = |cursor: Cursor, before: usize, after: usize| -> Result<Page> {
        match client.execute(Command::Page(PageQuery { cursor, before, after, ..query.clone() }))? {
            Reply::Page(page) => Ok(page),
            _ => bail!(Failure::unexpected_reply()),
        }
    };

    // What comes while the history is printed is left to the subscription, so nothing is there twice.
    let events = follow.then(|| client.subscribe(None)).transpose()?;
    let last_position = events.as_ref().map_or(u64::MAX, |events| events.position());
    let mut cursor = match tail {
        Some(count) => cursor_before_last(count, |cursor, before| read(cursor, before, 0))?,
        None => Cursor::Start,
    };
    let zone = TimeZone::system();
    let show =
        |row: &Row| if format.json { print::json(&row.message) } else { print_row(row, "", &zone) };
    let mut remaining = tail.unwrap_or(usize::MAX);
    let room = loop {
        let page = read(cursor, 0, remaining.min(PAGE_ROWS))?;
        page.rows.iter().filter(|row| row.position <= last_position).try_for_each(show)?;
        remaining -= page.rows.len();
        match page.rows.last() {
            Some(last) if page.has_newer => cursor = Cursor::After(last.message.id),
            _ => break page.room,
        }
    };

    let author = match query
        .author
        .filter(|_| follow)
        .map(|peer| client.execute(Command::Whois { peer: Some(peer) }))
        .transpose()?
    {
        Some(Reply::Peer(peer)) => Some(peer.key),
        _ => None,
    };
    for event in events.into_iter().flatten() {
        if let Event::Message(row) = event?
            && row.room == room
            && author.is_none_or(|author| author == row.message.author())
        {
            show(&row)?;
        }
    }
    Ok(())
}

/// Asks until the index has caught up, so that nothing is missed.
pub fn search(client: &Client, query: &str, limit: usize, format: Format) -> Result<()> {
    let (zone, mut spinner) = (TimeZone::system(), None);
    loop {
        let Reply::Hits { hits, unindexed } =
            client.execute(Command::Search { query: query.to_owned(), limit: Some(limit) })?
        else {
            bail!(Failure::unexpected_reply())
        };
        if unindexed > 0 {
            spinner
                .get_or_insert_with(|| progress::spinner("indexing"))
                .set_message(format!("{unindexed} to go"));
            continue;
        }
        drop(spinner);
        if hits.len() == limit {
            print::aside(&format!(
                "note: there may be more than these {limit}; --limit allows more"
            ));
        }
        return hits.iter().rev().try_for_each(|hit| {
            if format.json {
                print::json(hit)
            } else {
                print_row(&hit.row, &format!("[{}] ", hit.title), &zone)
            }
        });
    }
}

/// Walks back from the end to the point that has `count` entries after it.
fn cursor_before_last(
    mut count: usize,
    read_back: impl Fn(Cursor, usize) -> Result<Page>,
) -> Result<Cursor> {
    let mut cursor = Cursor::End;
    while count > 0 {
        let stride = count.min(PAGE_ROWS);
        let page = read_back(cursor, stride + 1)?;
        match page.rows.first() {
            Some(first) if page.rows.len() > stride => cursor = Cursor::After(first.message.id),
            _ => return Ok(Cursor::Start),
        }
        count -= stride;
    }
    Ok(cursor)
}

/// Further lines of a text are indented, so that none can pass for a message of its own.
fn print_row(row: &Row, room: &str, zone: &TimeZone) -> Result<()> {
    let message = &row.message;
    let time = message
        .local_time(zone)
        .map_or("????-??-?? ??:??".to_owned(), |time| time.strftime("%F %R").to_string());
    let mut start = format!("{time} {:.8} {room}{}", message.id, row.head());
    for citation in &row.citations {
        let name = if citation.name == CAUSE { "re" } else { &citation.name };
        start += &format!(" [{name} {}]", citation.head);
    }
    for (is_marked, mark) in [(message.is_conflict, " [conflict]"), (message.is_fork, " [fork]")] {
        if is_marked {
            start += mark;
        }
    }
    message.remarks(zone).iter().for_each(|remark| start += &format!(" [{remark}]"));
    let mut lines = row.words().split('\n');
    print::line(&format!(
        "{start}{} {}",
        if row.deed.is_some() { "" } else { ":" },
        lines.next().unwrap_or_default()
    ))?;
    lines.try_for_each(|line| print::line(&format!("    {line}")))
}
