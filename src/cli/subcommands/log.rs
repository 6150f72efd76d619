//! `taskchat log`: the messages of a room, a page at a time, and then with `--follow` the new ones.
//!
//! With `--follow` the subscription begins before the history is read. The history then leaves out
//! whatever came after the subscription's position, so no message is missed or printed twice.

use anyhow::{Result, bail};
use jiff::tz::TimeZone;

use crate::api::{Command, Cursor, Event, Failure, Page, PageQuery, Place, Privacy, RoomId, Row};
use crate::cli::args::{LogArgs, OutputFormat};
use crate::cli::{message_lines, print, requests, setbacks};
use crate::server::{Client, Events};

const PAGE_ROWS: usize = 256;

pub fn run(client: &Client, args: LogArgs) -> Result<()> {
    let LogArgs { named, place, author, chain, undelivered, tail, follow, format } = args;
    let place =
        requests::place_of(client, named.map(Place::Room).or(place.named()), chain.as_deref());
    let query = PageQuery { author, chain, only_undelivered: undelivered, ..PageQuery::of(place) };
    let mut printer = LogPrinter { client, query, format, zone: TimeZone::system() };
    if follow {
        let events = client.subscribe(None)?;
        let room = printer.print_history(tail, events.position())?;
        printer.print_new_messages(room, events)
    } else {
        printer.print_history(tail, u64::MAX)?;
        Ok(())
    }
}

struct LogPrinter<'a> {
    client: &'a Client,
    /// The room and the filters. Each page is asked for with a cursor and a size of its own.
    query: PageQuery,
    format: OutputFormat,
    zone: TimeZone,
}

impl LogPrinter<'_> {
    /// Prints all messages up to `last_position`, or only the `tail`. Gives the id of their room.
    fn print_history(&mut self, tail: Option<usize>, last_position: u64) -> Result<RoomId> {
        let mut cursor = match tail {
            Some(count) => self.cursor_before_last(count)?,
            None => Cursor::Start,
        };
        let mut remaining = tail.unwrap_or(usize::MAX);
        loop {
            let query = PageQuery { cursor, after: remaining.min(PAGE_ROWS), ..self.query.clone() };
            let page = self.fetch(query)?;
            for row in &page.rows {
                if row.position <= last_position {
                    self.print_row(row)?;
                }
            }
            remaining -= page.rows.len();
            match page.rows.last() {
                Some(last) if page.has_newer => cursor = Cursor::After(last.message.id),
                Some(_) | None => {
                    if matches!(page.privacy, Privacy::Private { .. })
                        && !self.query.only_undelivered
                    {
                        self.note_setback(page.room)?;
                    }
                    return Ok(page.room);
                }
            }
        }
    }

    /// Later pages name the room by its id, since its title may change meanwhile.
    fn fetch(&mut self, query: PageQuery) -> Result<Page> {
        let page = requests::page(self.client, query)?;
        // An older node ignores that filter, and its rows must not pass for undelivered ones.
        if self.query.only_undelivered && page.rows.iter().any(|row| !row.message.is_undelivered) {
            bail!(Failure::unexpected_reply());
        }
        self.query.place = page.room.into();
        Ok(page)
    }

    fn note_setback(&self, room: RoomId) -> Result<()> {
        let command = Command::Tasks { only: Some(vec![room]), oldest: None };
        setbacks::note(&requests::tasks(self.client, command)?);
        Ok(())
    }

    /// Walks back from the end to the point that has `count` messages after it.
    fn cursor_before_last(&mut self, mut count: usize) -> Result<Cursor> {
        let mut cursor = Cursor::End;
        while count > 0 {
            let step = count.min(PAGE_ROWS);
            // A cursor names the row before it, so one row more is needed.
            let query = PageQuery { cursor, before: step + 1, ..self.query.clone() };
            let rows = self.fetch(query)?.rows;
            if rows.len() <= step {
                return Ok(Cursor::Start);
            }
            cursor = Cursor::After(rows[0].message.id);
            count -= step;
        }
        Ok(cursor)
    }

    fn print_new_messages(&self, room: RoomId, events: Events) -> Result<()> {
        let author = match self.query.author.clone() {
            Some(peer) => {
                Some(requests::peer(self.client, Command::Whois { peer: Some(peer) })?.key)
            }
            None => None,
        };
        for event in events {
            let Event::Message(row) = event? else { continue };
            if row.room != room {
                continue;
            }
            if author.is_none_or(|author| author == row.message.author()) {
                self.print_row(&row)?;
            }
            if row.message.kind() == "remove" {
                self.note_setback(room)?;
            }
        }
        Ok(())
    }

    fn print_row(&self, row: &Row) -> Result<()> {
        if self.format.json {
            print::json(&row.message)
        } else {
            message_lines::print(row, &self.zone)
        }
    }
}
