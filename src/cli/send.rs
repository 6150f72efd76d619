//! `taskchat send`: a message from an argument or from standard input, or one for each line.

use std::io::{self, BufRead, BufReader, Read};

use anyhow::{Context, Result, anyhow, bail};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::args::SendArgs;
use super::write;
use crate::api::{Command, NamedRef, Place};
use crate::entry::CAUSE;
use crate::failure::Failure;
use crate::limits;
use crate::server::Client;

/// Lines that are ready together share one write to the disk, up to this many.
const BATCH_LINES: usize = 256;
/// The longest text with a CRLF after it, and one byte that proves a longer one.
const READ_LIMIT: u64 = limits::TEXT_BYTES as u64 + 3;

pub fn run(client: &Client, args: SendArgs) -> Result<()> {
    let SendArgs { place, reply, mut refs, lines, text } = args;
    refs.extend(reply.map(|target| NamedRef { name: CAUSE.to_owned(), target }));
    let place = Place::from(place);
    let post =
        |texts| write(client, Command::Post { place: place.clone(), texts, refs: refs.clone() });
    match text.filter(|text| text != "-") {
        Some(text) => post(vec![text]),
        None if lines => post_lines(decoded(io::stdin()), post),
        None => post(vec![read_whole(decoded(io::stdin()))?]),
    }
}

/// Drops a byte-order mark, and turns UTF-16 that has one into UTF-8. Other bytes pass unchanged.
pub fn decoded(input: impl Read) -> BufReader<impl Read> {
    let decoder = DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(input);
    BufReader::with_capacity(limits::TEXT_BYTES, decoder)
}

fn read_whole(input: impl Read) -> Result<String> {
    let mut bytes = Vec::new();
    // Twice the limit, since every other byte could be the CR of a CRLF.
    input.take(2 * READ_LIMIT).read_to_end(&mut bytes).context("cannot read standard input")?;
    let pieces = bytes.split_inclusive(|byte| *byte == b'\n');
    as_text(&pieces.map(without_line_end).collect::<Vec<_>>().join(&b'\n'))
        .context("standard input")
}

/// Posts what has come whenever the input pauses, so a slow writer's lines go out at once.
fn post_lines(
    mut input: BufReader<impl Read>,
    post: impl Fn(Vec<String>) -> Result<()>,
) -> Result<()> {
    let (mut batch, mut first) = (Vec::new(), 1);
    for number in 1_u64.. {
        let mut bytes = Vec::new();
        (&mut input)
            .take(READ_LIMIT)
            .read_until(b'\n', &mut bytes)
            .context("cannot read standard input")?;
        let line = as_text(without_line_end(&bytes));
        batch.extend(line.as_ref().ok().filter(|line| !line.trim().is_empty()).cloned());

        let has_next = line.is_ok() && input.buffer().contains(&b'\n');
        if !batch.is_empty() && (!has_next || batch.len() == BATCH_LINES) {
            let posted = post(std::mem::take(&mut batch));
            posted.map_err(|error| match error.is::<io::Error>() {
                true => error.context(format!("stopped after sending line {number}")),
                false => {
                    error.context(format!("stopped at line {first}, after sending those before it"))
                }
            })?;
            first = number + 1;
        }
        line.with_context(|| format!("stopped at line {number}, after sending those before it"))?;
        if bytes.is_empty() {
            break;
        }
    }
    Ok(())
}

fn without_line_end(line: &[u8]) -> &[u8] {
    line.strip_suffix(b"\r\n").or_else(|| line.strip_suffix(b"\n")).unwrap_or(line)
}

fn as_text(bytes: &[u8]) -> Result<String> {
    if bytes.len() > limits::TEXT_BYTES {
        bail!("it is over the limit of {} for a message", limits::size(limits::TEXT_BYTES));
    }
    // A zero byte is valid UTF-8, but here it means binary data, or UTF-16 without its mark.
    let text = str::from_utf8(bytes).ok().filter(|text| !text.contains('\0'));
    text.map(str::to_owned).ok_or_else(|| {
        anyhow!(Failure::new(
            "it is not UTF-8 text",
            "convert it first, as with `iconv -f ENCODING -t UTF-8`"
        ))
    })
}
