//! Telling a message from a command, and from a code that must not be posted.

use super::arguments::split_first_word;
use super::intent::{DraftContext, DraftIntent};
use super::table::SlashCommand;
use crate::api::{Code, Command, Failure, NamedRef, Secret};

const PAIRING_PREFIXES: [&str; 2] = ["tcoffer.", "tcanswer."];

/// A draft that looks like a command and is none is refused, never sent.
pub fn parse_draft(draft: &str, context: DraftContext) -> Result<DraftIntent, Failure> {
    match draft.strip_prefix('/') {
        Some(escaped) if escaped.starts_with('/') => parse_text(escaped, context),
        Some(_) => parse_command(draft, context),
        None => parse_text(draft, context),
    }
}

/// For a draft whose first slash was pasted, as in a path or a comment of some code. It is text,
/// unless all of it has the form of a command: a pasted `/msg` must not be posted to the room.
pub fn parse_pasted_draft(draft: &str, context: DraftContext) -> Result<DraftIntent, Failure> {
    let (name, _) = split_first_word(draft);
    let is_one_line = !draft.trim_end().contains('\n');
    match SlashCommand::named(name) {
        Some(command) if is_one_line || command.takes_lines() => parse_command(draft, context),
        _ => parse_text(draft, context),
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
