//! The arguments of `send`, `log` and `notify`.

use clap::Args;
use clap::builder::BoolishValueParser;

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
    /// The message, or - for all of standard input
    #[arg(required_unless_present = "lines")]
    pub text: Option<String>,
}

impl SendArgs {
    pub(super) fn check(&self) -> Result<(), &'static str> {
        let has_text = self.text.as_deref().is_some_and(|text| text != "-");
        if self.lines && has_text {
            return Err("--lines reads standard input, and takes no TEXT");
        }
        Ok(())
    }
}

fn parse_ref(text: &str) -> Result<NamedRef, String> {
    let (name, target) = text.split_once('=').ok_or("write it as NAME=ID, like fixes=bob#7")?;
    NamedRef::check_name(name).map_err(|failure| failure.sentence())?;
    Ok(NamedRef { name: name.to_owned(), target: target.to_owned() })
}

#[derive(Debug, Args)]
pub struct LogArgs {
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
