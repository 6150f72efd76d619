//! Telling a message from a command, and from a code that must not be posted.

use super::arguments::split_first_word;
use super::intent::{DraftContext, DraftIntent};
use super::table::SlashCommand;
use crate::api::{Code, Command, Failure, NamedRef, Secret};

const PAIRING_PREFIXES: [&str; 2] = ["tcoffer.", "tcanswer."];

/// A draft that looks like a command and is none is refused, never sent.
pub fn parse_draft(draft: &str, context: DraftContext) -> Result<DraftIntent, Failure> {
    match draft.strip_prefix('/') {
        Some(escaped) if escaped.starts_with('/') => Ok(DraftIntent::Message(escaped.to_owned())),
        Some(_) => parse_command(draft, context),
        None => parse_text(draft, context),
    }
}

fn parse_command(draft: &str, context: DraftContext) -> Result<DraftIntent, Failure> {
    let (name, arguments) = split_first_word(draft);
    let Some(command) = SlashCommand::named(name) else {
        return Err(Failure::not_found(format!("there is no command {name:.40}"))
            .with_hint("/help lists them, and // begins a message with a slash"));
    };
    let Some(intent) = command.parse(arguments, context) else {
        return Err(Failure::invalid(format!("{name} was not understood"))
            .with_hint(format!("write {}", command.usage)));
    };
    if let DraftIntent::AttachRef { name, .. } = &intent {
        NamedRef::check_name(name)?;
    }
    Ok(intent)
}

/// Codes and secrets are not meant for a whole room to see, so a pasted one is used or refused.
fn parse_text(draft: &str, context: DraftContext) -> Result<DraftIntent, Failure> {
    if Code::is_at_start_of(draft) {
        return Ok(DraftIntent::Request(Command::Join { target: draft.to_owned(), merge: false }));
    }
    if !context.is_direct {
        if PAIRING_PREFIXES.iter().any(|prefix| draft.trim_start().starts_with(prefix)) {
            return Ok(DraftIntent::Request(Command::Pair { code: Some(draft.to_owned()) }));
        }
        if Code::is_in(draft) || Secret::is_in(draft) {
            return Err(Failure::invalid("this has a code or a secret in it, and was not sent")
                .with_hint("/join takes a code, and a direct message can carry one"));
        }
    }
    Ok(DraftIntent::Message(draft.to_owned()))
}
