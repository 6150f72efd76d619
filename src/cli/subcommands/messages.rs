//! The small subcommands about a message or a room: `inspect`, `react`, `edit`, `delete`, `read`
//! and `clock`.

use anyhow::{Result, bail};

use crate::api::{Command, Failure, Inspection, LogSummary, PageQuery, Reply};
use crate::cli::args::{MessageArgs, OutputFormat, PlaceArgs};
use crate::cli::{print, requests};
use crate::server::Client;

pub fn inspect(client: &Client, args: MessageArgs, format: OutputFormat) -> Result<()> {
    let reply = client.execute(Command::Inspect { place: args.place.into(), message: args.id })?;
    let Reply::Inspection(inspection) = reply else { bail!(Failure::unexpected_reply()) };
    print::item(&*inspection, format, Inspection::lines)
}

pub fn react(client: &Client, args: MessageArgs, emoji: String) -> Result<()> {
    let command = Command::React { place: args.place.into(), message: args.id, emoji };
    requests::write_and_print_ids(client, command)
}

pub fn edit(client: &Client, args: MessageArgs, text: String) -> Result<()> {
    let command = Command::EditMessage { place: args.place.into(), message: args.id, text };
    requests::write_and_print_ids(client, command)
}

pub fn delete(client: &Client, args: MessageArgs) -> Result<()> {
    let command = Command::DeleteMessage { place: args.place.into(), message: args.id };
    requests::write_and_print_ids(client, command)
}

pub fn mark_read(client: &Client, place: PlaceArgs) -> Result<()> {
    client.execute(Command::MarkRead { place: place.into() })?;
    Ok(())
}

pub fn clock(client: &Client, place: PlaceArgs, format: OutputFormat) -> Result<()> {
    let query = PageQuery { wants_logs: true, ..PageQuery::of(place.into()) };
    print::list(&requests::page(client, query)?.logs, format, LogSummary::line)
}
