//! Printing for subcommands. Every line is sanitized on the way, since it may hold a peer's text.

use std::env;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::sync::LazyLock;

use anyhow::{Context, Result};
use serde::Serialize;

use super::args::OutputFormat;
use crate::sanitize::{self, ColouredLine};

/// The context of every error in writing a result.
#[derive(Debug, thiserror::Error)]
#[error("cannot write to standard output")]
pub struct CannotWriteStdout;

static SHOWS_COLOURS: LazyLock<bool> = LazyLock::new(|| {
    io::stdout().is_terminal()
        && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && env::var_os("TERM").is_some_and(|name| name != "dumb")
});

/// What a part of a line is, which decides its colour on a terminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    Plain,
    Faint,
    Strong,
    Good,
    Pending,
    Trouble,
    Label,
}

impl Tone {
    /// `text`, sanitized, and in this tone if colours can be shown.
    fn paint(self, text: &str) -> String {
        let text = sanitize::line(text);
        let code = match self {
            Self::Plain => return text,
            Self::Faint => "2",
            Self::Strong => "1",
            Self::Good => "32",
            Self::Pending => "33",
            Self::Trouble => "1;31",
            Self::Label => "36",
        };
        if *SHOWS_COLOURS && !text.is_empty() { format!("\x1b[{code}m{text}\x1b[0m") } else { text }
    }
}

/// A part of a line.
pub type Part = (Tone, String);

/// Whether a person reads the results, and not a program.
pub fn is_for_a_person() -> bool {
    io::stdout().is_terminal()
}

/// The columns of the terminal, if the results go to one that tells them.
pub fn terminal_width() -> Option<usize> {
    if !is_for_a_person() {
        return None;
    }
    let size = crossterm::terminal::window_size().ok()?;
    (size.columns > 0).then_some(size.columns.into())
}

/// Prints one line of a result, each part in its tone.
pub fn parts(parts: &[Part]) -> Result<()> {
    write_sanitized(&painted(parts))
}

fn painted(parts: &[Part]) -> String {
    parts.iter().map(|(tone, text)| tone.paint(text)).collect()
}

/// Prints one line of a result.
pub fn line(text: &str) -> Result<()> {
    write_sanitized(&sanitize::line(text))
}

/// Prints `start`, and after it a line of a message, in its colours if they can be shown.
pub fn coloured_line(start: &[Part], line: &ColouredLine) -> Result<()> {
    let text = if *SHOWS_COLOURS { &line.with_codes() } else { &line.text };
    write_sanitized(&(painted(start) + text))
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
    writeln!(io::stdout(), "{line}").context(CannotWriteStdout)
}

/// Prints one thing: as a line of JSON, or as the lines that `describe` gives.
pub fn item<T: Serialize, L: IntoIterator<Item = String>>(
    item: &T,
    format: OutputFormat,
    describe: impl FnOnce(&T) -> L,
) -> Result<()> {
    if format.json { json(item) } else { lines(describe(item)) }
}

/// Prints a line for each of `items`.
pub fn list<T: Serialize>(
    items: &[T],
    format: OutputFormat,
    describe: impl Fn(&T) -> String,
) -> Result<()> {
    for each in items {
        item(each, format, |each| [describe(each)])?;
    }
    Ok(())
}

/// Prints a line that is not a result. If even that fails, there is nobody left to tell.
pub fn to_stderr(text: &str) {
    _ = writeln!(io::stderr(), "{}", sanitize::line(text));
}

/// Tells the user something beside the result.
pub fn note(text: &str) {
    to_stderr(&format!("note: {text}"));
}

pub fn warning(text: &str) {
    to_stderr(&format!("warning: {text}"));
}

/// Prints a text that is the program's own, and so is not sanitized.
pub fn document(text: &[u8]) -> Result<()> {
    io::stdout().write_all(text).context(CannotWriteStdout)
}

/// A reader such as `head` may have enough before the output ends, and that is no failure.
///
/// Every subcommand ends through this. One that still has work to do after it has printed must call
/// it by itself.
pub fn ignore_broken_pipe(outcome: Result<()>) -> Result<()> {
    if let Err(error) = &outcome
        && error.is::<CannotWriteStdout>()
        && let Some(io_error) = error.downcast_ref::<io::Error>()
        && io_error.kind() == ErrorKind::BrokenPipe
    {
        return Ok(());
    }
    outcome
}
