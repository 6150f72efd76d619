//! Printing for subcommands. Every line is sanitized on the way, since it may hold a peer's text.

use std::io::{self, ErrorKind, Write};

use anyhow::{Context, Result};
use serde::Serialize;

use super::args::OutputFormat;
use crate::sanitize;

/// The context of every error in writing a result.
pub const CANNOT_WRITE_STDOUT: &str = "cannot write to standard output";

/// Prints one line of a result.
pub fn line(text: &str) -> Result<()> {
    write_sanitized(&sanitize::line(text))
}

pub fn lines(texts: impl IntoIterator<Item = impl AsRef<str>>) -> Result<()> {
    for text in texts {
        line(text.as_ref())?;
    }
    Ok(())
}

/// Prints `value` as one line of JSON.
pub fn json(value: &impl Serialize) -> Result<()> {
    write_sanitized(&sanitize::json(&serde_json::to_string(value)?))
}

fn write_sanitized(line: &str) -> Result<()> {
    writeln!(io::stdout(), "{line}").context(CANNOT_WRITE_STDOUT)
}

/// Prints one thing: as a line of JSON, or as the lines that `describe` gives.
pub fn item<T: Serialize, L: IntoIterator<Item = String>>(
    item: &T,
    format: OutputFormat,
    describe: impl FnOnce(&T) -> L,
) -> Result<()> {
    if format.json { json(item) } else { lines(describe(item)) }
}

/// Prints a line for each of `items`, until the reader has had enough.
pub fn list<T: Serialize>(
    items: &[T],
    format: OutputFormat,
    describe: impl Fn(&T) -> String,
) -> Result<()> {
    let print_all = || {
        for each in items {
            item(each, format, |each| [describe(each)])?;
        }
        Ok(())
    };
    ignore_broken_pipe(print_all())
}

/// Prints a line that is not a result. If even that fails, there is nobody left to tell.
pub fn to_stderr(text: &str) {
    _ = writeln!(io::stderr(), "{}", sanitize::line(text));
}

/// Tells the user something beside the result.
pub fn note(text: &str) {
    to_stderr(&format!("note: {text}"));
}

/// A reader such as `head` may have enough before a listing ends, and that is no failure.
pub fn ignore_broken_pipe(outcome: Result<()>) -> Result<()> {
    if let Err(error) = &outcome
        && let Some(io_error) = error.downcast_ref::<io::Error>()
        && io_error.kind() == ErrorKind::BrokenPipe
    {
        return Ok(());
    }
    outcome
}
