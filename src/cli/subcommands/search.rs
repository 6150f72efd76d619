//! `taskchat search`: the messages of all rooms that match a query, oldest first.

use anyhow::{Result, bail};
use jiff::tz::TimeZone;

use crate::api::{Command, Failure, Hit, Reply};
use crate::cli::args::OutputFormat;
use crate::cli::{message_lines, print, progress};
use crate::server::Client;

pub fn run(client: &Client, query: &str, limit: usize, format: OutputFormat) -> Result<()> {
    let zone = TimeZone::system();
    let hits = search_everything(client, query, limit)?;
    if hits.len() == limit {
        print::note(&format!("there may be more than these {limit}; --limit allows more"));
    }
    for hit in hits.iter().rev() {
        if format.json {
            print::json(hit)?;
        } else {
            message_lines::print_hit(hit, &zone)?;
        }
    }
    Ok(())
}

/// Each search brings the index a little further, so this asks until it has caught up.
fn search_everything(client: &Client, query: &str, limit: usize) -> Result<Vec<Hit>> {
    let mut spinner = None;
    let mut wanted = limit;
    loop {
        let reply =
            client.execute(Command::Search { query: query.to_owned(), limit: Some(wanted) })?;
        let Reply::Hits { hits, unindexed } = reply else { bail!(Failure::unexpected_reply()) };
        if unindexed == 0 && wanted == limit {
            return Ok(hits);
        }
        // Hits that come before the index is whole would only be thrown away.
        wanted = if unindexed == 0 { limit } else { 0 };
        let spinner = spinner.get_or_insert_with(|| progress::spinner("indexing"));
        spinner.set_message(format!("{unindexed} to go"));
    }
}
