//! `taskchat api`: commands in, and replies and events out, as lines of JSON.
//!
//! The first line is [`Event::Ready`], and the messages that `--after` asks for follow it before
//! any command is read. From then on two threads print: the main one answers commands in their
//! order, and a second one prints events as they come. A bad line gets an error as its reply, and
//! does not end the program.

use std::io::{self, BufRead, Read};
use std::{mem, process, thread};

use anyhow::{Context, Result, bail};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{crowded_command, task_import};
use crate::api::{Consequence, Event, Failure, ImportNote, Reply, Request};
use crate::cli::input::CANNOT_READ_STDIN;
use crate::cli::{consequences, print};
use crate::entry::json::Shape;
use crate::limits::{self, COMMAND_BYTES, SKIPPED_BYTES};
use crate::reading::{self, BYTE_ORDER_MARK};
use crate::server::{Client, Events};

pub fn run(client: &Client, after: Option<u64>, follow: bool) -> Result<()> {
    let mut events = client.subscribe(after)?;
    let backlog_end = client.subscribe(None)?.position();
    print::json(&Event::Ready { position: events.position() })?;
    while events.position() < backlog_end
        && let Some(event) = events.next_ready()?
    {
        print::json(&event)?;
    }

    let event_printer =
        thread::Builder::new().name("events".to_owned()).spawn(|| print_events(events))?;
    answer_commands(client, reading::as_lines(io::stdin()).context(CANNOT_READ_STDIN)?)?;
    if follow {
        _ = event_printer.join();
    }
    // Standard output stays locked for good, so that no event is half written when the process
    // ends.
    mem::forget(io::stdout().lock());
    Ok(())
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

fn answer_commands(client: &Client, mut input: impl BufRead) -> Result<()> {
    loop {
        let mut line = Vec::new();
        let mut limited = input.by_ref().take(COMMAND_BYTES as u64 + 1);
        if limited.read_until(b'\n', &mut line).context(CANNOT_READ_STDIN)? == 0 {
            return Ok(());
        }
        if line.len() > COMMAND_BYTES && !line.ends_with(b"\n") {
            let cause = format!("the line is over the limit of {}", limits::size(COMMAND_BYTES));
            print::json(&refusal(Value::Null, cause))?;
            skip_rest_of_line(&mut input).context(CANNOT_READ_STDIN)?;
            continue;
        }
        // Files that have been joined may each have brought a mark.
        let line = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&line);
        if !line.trim_ascii().is_empty() {
            print::json(&answer(client, line))?;
        }
    }
}

fn skip_rest_of_line(input: impl BufRead) -> Result<()> {
    let mut limited = input.take((SKIPPED_BYTES - COMMAND_BYTES) as u64);
    limited.skip_until(b'\n')?;
    if limited.limit() == 0 {
        let limit = limits::size(SKIPPED_BYTES);
        let cause = format!("a line has not ended within the limit of {limit}");
        bail!(Failure::invalid(cause).with_hint("end each command with a line feed"));
    }
    Ok(())
}

/// An [`Event::Reply`] as it is printed.
#[derive(Serialize)]
struct Answer {
    #[serde(flatten)]
    reply: Event,
    /// What `import_tasks` has left out. It stands beside `ok`, which must have only one key.
    #[serde(skip_serializing_if = "Option::is_none")]
    notes: Option<Vec<ImportNote>>,
    /// Likewise, whom `move_task`, `remove` or `leave` has affected.
    #[serde(skip_serializing_if = "Option::is_none")]
    consequences: Option<Vec<Consequence>>,
}

impl Answer {
    fn new(id: Value, outcome: Result<Reply>) -> Self {
        Self {
            reply: Event::Reply { id, outcome: outcome.map_err(Failure::from) },
            notes: None,
            consequences: None,
        }
    }
}

/// Carries out the command on `line`.
fn answer(client: &Client, line: &[u8]) -> Answer {
    if str::from_utf8(line).is_err() {
        return refusal(Value::Null, "the line is not JSON: it is not UTF-8 text".to_owned());
    }
    if let Some(limit) = Shape::of(line).exceeded_limit() {
        let outcome = crowded_command::execute(client, line, &limit);
        return Answer::new(crowded_command::id(line), outcome);
    }
    let mut given: Value = match serde_json::from_slice(line) {
        Ok(given) => given,
        Err(error) => return refusal(Value::Null, format!("the line is not JSON: {error}")),
    };
    let id = given["id"].clone();
    // The Rust variant of this command cannot gain fields, but its JSON can.
    let is_task_import = given["command"] == "import_tasks";
    if is_task_import {
        given["command"] = "import_task_file".into();
    }
    let request = match parse_request(&given) {
        Ok(request) => request,
        Err(error) => {
            let mut cause = format!("the line is not a command: {error}");
            if is_task_import {
                cause = cause.replacen("import_task_file", "import_tasks", 1);
            }
            return refusal(id, cause);
        }
    };
    if request.command.room_with_consequences().is_some() {
        return match consequences::send(client, request) {
            Ok(report) => Answer {
                consequences: Some(report.consequences),
                ..Answer::new(id, Ok(*report.reply))
            },
            Err(error) => Answer::new(id, Err(error)),
        };
    }
    if !is_task_import {
        return Answer::new(id, client.request(request));
    }
    match task_import::send(client, request) {
        Ok(report) => {
            let written = Answer::new(id, Ok(Reply::Written(report.tasks)));
            Answer { notes: Some(report.notes), ..written }
        }
        Err(error) => Answer::new(id, Err(error)),
    }
}

fn refusal(id: Value, cause: String) -> Answer {
    Answer::new(id, Err(Failure::invalid(cause).into()))
}

/// Refuses a field that the command does not have: with a mistyped `room`, a text would go to the
/// lobby.
///
/// serde cannot deny unknown fields beside flattened ones. So the request is written out again, and
/// each field that was given must be in the result.
fn parse_request(given: &Value) -> Result<Request> {
    let request = Request::deserialize(given)?;
    if let Some(inner) = given.get("of") {
        parse_request(inner)?;
    }
    let understood = serde_json::to_value(&request)?;
    let Some(fields) = given.as_object() else { return Ok(request) };
    for (name, value) in fields {
        if understood.get(name).is_none() && !is_understood_otherwise(name, value, &understood) {
            bail!("{} has no field \"{name}\"", understood["command"]);
        }
    }
    Ok(request)
}

/// Whether a field is missing from `understood` only because it is an alias, or an unused way to
/// name the place.
fn is_understood_otherwise(name: &str, value: &Value, understood: &Value) -> bool {
    let has_place = understood.get("room").is_some() || understood.get("peer").is_some();
    let is_unused_place = has_place && value.is_null();
    match name {
        "text" => understood.get("texts").is_some(),
        "room" => is_unused_place,
        "peer" | "to" | "with" => is_unused_place || understood.get("peer") == Some(value),
        _ => false,
    }
}
