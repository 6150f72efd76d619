//! `taskchat send`: a message from the arguments or from standard input, or one for each line.

use std::io::{self, BufRead, BufReader, Read};
use std::mem;

use anyhow::{Context, Result, bail};

use crate::api::{Command, Failure, FailureKind, NamedRef, RoomLookup};
use crate::cli::args::SendArgs;
use crate::cli::input::CANNOT_READ_STDIN;
use crate::cli::{print, requests};
use crate::entry::CAUSE;
use crate::server::Client;
use crate::{limits, reading};

/// Lines that are ready together share one write to the disk, up to this many.
const BATCH_LINES: usize = 256;
/// The longest text with a CRLF after it, and one byte more that proves a longer one.
const READ_LIMIT: u64 = limits::TEXT_BYTES as u64 + 3;

pub fn run(client: &Client, args: SendArgs) -> Result<()> {
    post_all(client, args)?;
    if !client.is_node_running() {
        print::note(
            "no node is running, so the message waits here; `taskchat start` or `taskchat sync` \
             sends it",
        );
    }
    Ok(())
}

fn post_all(client: &Client, args: SendArgs) -> Result<()> {
    let has_text = args.has_text();
    let SendArgs { place, reply, mut refs, lines, words } = args;
    if let Some(target) = reply {
        refs.push(NamedRef { name: CAUSE.to_owned(), target });
    }
    let named = place.named();
    if named.is_none()
        && let [first, _, ..] = words.as_slice()
    {
        refuse_if_room(client, first)?;
    }
    let place = requests::place_of(client, named, refs.last().map(|each| each.target.as_str()));
    let post = |texts| {
        let command = Command::Post { place: place.clone(), texts, refs: refs.clone() };
        requests::write_and_print_ids(client, command)
    };

    if has_text {
        return post(vec![words.join(" ")]);
    }
    if lines {
        post_each_line(reading::as_lines(io::stdin()).context(CANNOT_READ_STDIN)?, post)
    } else {
        post(vec![read_one_message(io::stdin())?])
    }
}

/// `send Docs it is done` was most likely meant for that room, and not for everyone in the lobby.
fn refuse_if_room(client: &Client, word: &str) -> Result<()> {
    let is_room = match client.execute(Command::Locate(RoomLookup::named(word))) {
        Ok(_) => true,
        Err(failure) if failure.kind == FailureKind::NotFound => false,
        Err(failure) if failure.kind == FailureKind::Ambiguous => true,
        Err(failure) => bail!(failure),
    };
    if is_room {
        let message = format!(
            "\"{word}\" names a room, so nothing was sent\n\
             hint: name the room with -r, or put all of the text in quotes to send it to the lobby"
        );
        bail!(clap::Error::raw(clap::error::ErrorKind::ArgumentConflict, message));
    }
    Ok(())
}

/// Reads all of `input` as one text, with line feeds between its lines and none at its end.
fn read_one_message(input: impl Read) -> Result<String> {
    let mut bytes = Vec::new();
    // Twice the limit, since every other byte could be the CR of a CRLF.
    let mut input = reading::as_utf8(input).context(CANNOT_READ_STDIN)?.take(2 * READ_LIMIT);
    input.read_to_end(&mut bytes).context(CANNOT_READ_STDIN)?;
    // Among lines that end in LF, a CR is part of the text, as in the output of a progress bar.
    let line_end = if bytes.contains(&b'\n') { b'\n' } else { b'\r' };
    let lines: Vec<&[u8]> =
        bytes.split_inclusive(|byte| *byte == line_end).map(without_line_end).collect();
    message_text(&lines.join(&b'\n')).context("standard input")
}

/// Posts what has come whenever the input pauses, so that a slow writer's lines go out at once.
///
/// It stops at the first line that is no valid text, once it has posted all before that line.
fn post_each_line(
    mut input: BufReader<impl Read>,
    post: impl Fn(Vec<String>) -> Result<()>,
) -> Result<()> {
    let mut batch = Vec::new();
    let mut batch_start = 1;
    for number in 1_u64.. {
        let mut bytes = Vec::new();
        input.by_ref().take(READ_LIMIT).read_until(b'\n', &mut bytes).context(CANNOT_READ_STDIN)?;
        let line = message_text(without_line_end(&bytes));
        if let Ok(text) = &line
            && !text.trim().is_empty()
        {
            batch.push(text.clone());
        }

        let is_next_line_ready = input.buffer().contains(&b'\n');
        let is_batch_over = line.is_err() || !is_next_line_ready || batch.len() == BATCH_LINES;
        if is_batch_over && !batch.is_empty() {
            post(mem::take(&mut batch)).map_err(|error| say_how_far(error, batch_start, number))?;
            batch_start = number + 1;
        }
        line.with_context(|| stopped_at(number))?;
        if bytes.is_empty() {
            break;
        }
    }
    Ok(())
}

/// Adds to the `error` of a batch which lines were sent, so that the user can go on from there.
fn say_how_far(error: anyhow::Error, first_line: u64, last_line: u64) -> anyhow::Error {
    // The node's errors come as a `Failure`. This one is from printing the ids of a sent batch.
    if error.is::<io::Error>() {
        // As a `Failure`, even a closed pipe is reported: the lines that follow are not sent.
        Failure::from(error.context(format!("stopped after sending line {last_line}"))).into()
    } else {
        error.context(stopped_at(first_line))
    }
}

fn stopped_at(line: u64) -> String {
    format!("stopped at line {line}, after sending those before it")
}

fn without_line_end(line: &[u8]) -> &[u8] {
    let line = line.strip_suffix(b"\n").unwrap_or(line);
    line.strip_suffix(b"\r").unwrap_or(line)
}

fn message_text(bytes: &[u8]) -> Result<String, Failure> {
    if bytes.len() > limits::TEXT_BYTES {
        let limit = limits::size(limits::TEXT_BYTES);
        return Err(Failure::invalid(format!("it is over the limit of {limit} for a message")));
    }
    match str::from_utf8(bytes) {
        // A zero byte is valid UTF-8, but here it means binary data, or UTF-16 that was not recognised.
        Ok(text) if !text.contains('\0') => Ok(text.to_owned()),
        Ok(_) | Err(_) => Err(Failure::invalid("it is not UTF-8 text")
            .with_hint("convert it first, as with `iconv -f ENCODING -t UTF-8`")),
    }
}
