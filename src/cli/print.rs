//! All that subcommands print goes through here, and is made inert on the way.

use std::io::{self, ErrorKind, Write};

use anyhow::{Context, Result};
use serde::Serialize;

use super::args::Format;
use crate::sanitize;

fn write(line: &str) -> Result<()> {
    writeln!(io::stdout(), "{line}").context("cannot write to standard output")
}

/// Prints a line of a result.
pub fn line(text: &str) -> Result<()> {
    write(&sanitize::line(text))
}

pub fn json(value: &impl Serialize) -> Result<()> {
    write(&sanitize::json(&serde_json::to_string(value)?))
}

/// Prints a line for each of `items`: its JSON, or what `describe` says.
pub fn list<T: Serialize>(
    items: &[T],
    format: Format,
    describe: impl Fn(&T) -> String,
) -> Result<()> {
    items.iter().try_for_each(|item| if format.json { json(item) } else { line(&describe(item)) })
}

/// Prints a line that is not a result. If even that fails, there is nobody left to tell.
pub fn aside(text: &str) {
    _ = writeln!(io::stderr(), "{}", sanitize::line(text));
}

/// A reader such as `head` may have enough before a listing ends, and that is no failure.
pub fn until_reader_leaves(outcome: Result<()>) -> Result<()> {
    outcome.or_else(|error| match error.downcast_ref::<io::Error>().map(io::Error::kind) {
        Some(ErrorKind::BrokenPipe) => Ok(()),
        _ => Err(error),
    })
}
