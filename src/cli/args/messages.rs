//! The arguments of `send`, `log`, `search` and `notify`.

use std::io;

use clap::Args;
use clap::builder::BoolishValueParser;
use nix::sys::stat::{SFlag, fstat};

use super::format::OutputFormat;
use super::targets::PlaceArgs;
use crate::api::{NamedRef, NotifyLevel};

#[derive(Debug, Args)]
pub struct SendArgs {
    #[command(flatten)]
    pub place: PlaceArgs,
    /// Reply to this message: its id, or its head, like bob#7
    #[arg(long, value_name = "ID")]
    pub reply: Option<String>,
    /// Point to a message under a name of your choice (repeatable)
    #[arg(long = "ref", value_name = "NAME=ID", value_parser = parse_ref)]
    pub refs: Vec<NamedRef>,
    /// Post each non-blank line of standard input as a message
    #[arg(long)]
    pub lines: bool,
    /// The message, or - for all of standard input, which is also the default in a pipe
    #[arg(value_name = "TEXT")]
    pub words: Vec<String>,
}

impl SendArgs {
    /// Whether the command line has the text, so that standard input is not read.
    pub fn has_text(&self) -> bool {
        !self.words.is_empty() && self.words != ["-"]
    }

    pub(super) fn check(&self) -> Result<(), &'static str> {
        let has_text = self.has_text();
        if self.words.is_empty() && !self.lines && !has_piped_input() {
            return Err("this needs a TEXT, or a pipe or a file on standard input");
        }
        if self.lines && has_text {
            return Err("--lines reads standard input, and takes no TEXT");
        }
        Ok(())
    }
}

/// Whether standard input is no device, such as a terminal or the `/dev/null` that cron gives.
fn has_piped_input() -> bool {
    let kind =
        fstat(io::stdin()).map(|status| SFlag::from_bits_truncate(status.st_mode) & SFlag::S_IFMT);
    kind.is_ok_and(|kind| kind != SFlag::S_IFCHR)
}

fn parse_ref(text: &str) -> Result<NamedRef, String> {
    let (name, target) = text.split_once('=').ok_or("write it as NAME=ID, like fixes=bob#7")?;
    NamedRef::check_name(name).map_err(|failure| failure.sentence())?;
    Ok(NamedRef { name: name.to_owned(), target: target.to_owned() })
}

#[derive(Debug, Args)]
pub struct LogArgs {
    /// The room, as for --room
    #[arg(value_name = "ROOM", conflicts_with_all = ["room", "to"])]
    pub named: Option<String>,
    #[command(flatten)]
    pub place: PlaceArgs,
    /// Only what this peer wrote: a name or a key
    #[arg(long, value_name = "PEER")]
    pub author: Option<String>,
    /// Only this message and all that it refs explicitly
    #[arg(long, value_name = "ID")]
    pub chain: Option<String>,
    /// Only what you wrote that was not delivered, because a removal overtook it
    #[arg(long, conflicts_with = "follow")]
    pub undelivered: bool,
    /// Only the last N
    #[arg(long, value_name = "N")]
    pub tail: Option<usize>,
    /// Then print each new one as it comes, edits and reactions too
    #[arg(long, conflicts_with = "chain")]
    pub follow: bool,
    #[command(flatten)]
    pub format: OutputFormat,
}

#[derive(Debug, Args)]
pub struct SearchArgs {
    /// Words that a message must all have; from:PEER and in:ROOM narrow it down
    #[arg(required = true, value_name = "TEXT")]
    pub words: Vec<String>,
    /// Also find tasks by title, description and label, and take "a phrase", after:DATE and
    /// before:DATE
    #[arg(long)]
    pub all: bool,
    /// At most this many: the last to arrive, and first of all those with the accents as typed
    #[arg(long, value_name = "N", default_value_t = 1000)]
    pub limit: usize,
    #[command(flatten)]
    pub format: OutputFormat,
}

#[derive(Debug, Args)]
pub struct NotifyArgs {
    /// What the room notifies of: all, mentions or nothing [default: only list the settings]
    pub level: Option<NotifyLevel>,
    #[command(flatten)]
    pub place: PlaceArgs,
    /// Whether your name is a mention only behind an @, as suits one that is an ordinary word
    #[arg(long, value_name = "on|off", value_parser = BoolishValueParser::new())]
    pub needs_at: Option<bool>,
    #[command(flatten)]
    pub format: OutputFormat,
}
