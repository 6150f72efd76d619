//! `taskchat api`: commands in, and replies and events out, as JSON lines.

use std::io::{self, BufRead, Read};
use std::{process, thread};

use anyhow::{Context, Result, anyhow, bail};
use serde::Deserialize;
use serde_json::Value;

use super::print;
use super::send::decoded;
use crate::api::{Event, Outcome, Request};
use crate::limits;
use crate::server::{Client, Events};

const COMMAND_BYTES: usize = 16 * limits::LINE_BYTES;

pub fn run(client: &Client, after: Option<u64>, follows: bool) -> Result<()> {
    let (mut events, end) = (client.subscribe(after)?, client.subscribe(None)?.position());
    print::json(&Event::Ready { position: events.position() })?;
    while events.position() < end
        && let Some(event) = events.next_ready()?
    {
        print::json(&event)?;
    }
    let printer =
        thread::Builder::new().name("events".to_owned()).spawn(|| print_events(events))?;

    let (mut input, mut line) = (decoded(io::stdin()), Vec::new());
    while (&mut input)
        .take(COMMAND_BYTES as u64)
        .read_until(b'\n', &mut line)
        .context("cannot read standard input")?
        > 0
    {
        if line.len() == COMMAND_BYTES && !line.ends_with(b"\n") {
            input.skip_until(b'\n')?;
            let outcome = Err(anyhow!(
                "the line is over the limit of {}",
                limits::size(COMMAND_BYTES)
            )
            .into());
            print::json(&Event::Reply { id: Value::Null, outcome })?;
        } else if !line.trim_ascii().is_empty() {
            let (id, outcome) = answer(client, &line);
            print::json(&Event::Reply { id, outcome })?;
        }
        line.clear();
    }
    if follows {
        _ = printer.join();
    }
    // No event may be half written when the process ends.
    std::mem::forget(io::stdout().lock());
    Ok(())
}

fn answer(client: &Client, line: &[u8]) -> (Value, Outcome) {
    let text: Value = match serde_json::from_slice(line) {
        Ok(text) => text,
        Err(error) => return (Value::Null, Err(anyhow!("the line is not JSON: {error}").into())),
    };
    let id = text["id"].clone();
    let request = read_request(text).context("the line is not a command");
    (id, request.and_then(|request| client.request(request)).map_err(Into::into))
}

/// A field that is not the command's is refused: with a mistyped `room`, a text would go to the lobby.
fn read_request(text: Value) -> Result<Request> {
    let request = Request::deserialize(&text)?;
    let known = serde_json::to_value(&request)?;
    let is_alias = |name: &str| match name {
        "text" => known.get("texts").is_some(),
        "room" | "peer" | "to" | "with" => {
            known.get("room").or(known.get("peer")).is_some() && text[name].is_null()
                || name != "room" && known.get("peer") == text.get(name)
        }
        _ => false,
    };
    match text
        .as_object()
        .into_iter()
        .flat_map(|fields| fields.keys())
        .find(|name| known.get(name).is_none() && !is_alias(name))
    {
        Some(name) => bail!("{} has no field \"{name}\"", known["command"]),
        None => Ok(request),
    }
}

/// The main thread may be waiting for input, so a reader that has gone ends the process from here.
fn print_events(events: Events) {
    for event in events {
        let event = event.unwrap_or_else(|failure| Event::Notice { text: failure.sentence() });
        if print::json(&event).is_err() {
            process::exit(0);
        }
    }
}
