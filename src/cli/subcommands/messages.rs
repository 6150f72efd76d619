//! The small subcommands about a message or a room: `inspect`, `react`, `edit`, `delete`, `read`
//! and `clock`.

use anyhow::{Result, bail};

use crate::api::{Command, Failure, Inspection, LogSummary, PageQuery, Place, Reply};
use crate::cli::args::{MessageArgs, OutputFormat, PlaceArgs};
use crate::cli::{print, requests};
use crate::server::Client;

fn locate(client: &Client, MessageArgs { place, id }: MessageArgs) -> (Place, String) {
    (requests::place_of(client, place.named(), Some(&id)), id)
}

pub fn inspect(client: &Client, args: MessageArgs, format: OutputFormat) -> Result<()> {
    let (place, message) = locate(client, args);
    let reply = client.execute(Command::Inspect { place, message })?;
    let Reply::Inspection(inspection) = reply else { bail!(Failure::unexpected_reply()) };
    print::item(&*inspection, format, Inspection::lines)
}

pub fn react(client: &Client, args: MessageArgs, emoji: String) -> Result<()> {
    let (place, message) = locate(client, args);
    let command = Command::React { place, message, emoji };
    requests::write_and_print_ids(client, command)
}

pub fn edit(client: &Client, args: MessageArgs, text: String) -> Result<()> {
    let (place, message) = locate(client, args);
    let command = Command::EditMessage { place, message, text };
    requests::write_and_print_ids(client, command)
}

pub fn delete(client: &Client, args: MessageArgs) -> Result<()> {
    let (place, message) = locate(client, args);
    let command = Command::DeleteMessage { place, message };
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
