//! Taking the arguments of a slash command apart. They need no quotes, since there is no shell.

use std::env;
use std::path::PathBuf;

/// The first word of `text`, and the rest without the spaces around it.
pub fn split_first_word(text: &str) -> (&str, &str) {
    match text.split_once(char::is_whitespace) {
        Some((word, rest)) => (word, rest.trim()),
        None => (text, ""),
    }
}

/// `text` without `flag` at its end or its start, and whether the flag was there.
pub fn strip_flag<'a>(text: &'a str, flag: &str) -> (&'a str, bool) {
    if let Some(before) = text.strip_suffix(flag)
        && (before.is_empty() || before.ends_with(char::is_whitespace))
    {
        return (before.trim(), true);
    }
    if let Some(after) = text.strip_prefix(flag)
        && after.starts_with(char::is_whitespace)
    {
        return (after.trim(), true);
    }
    (text, false)
}

pub fn non_empty(text: &str) -> Option<String> {
    if text.is_empty() { None } else { Some(text.to_owned()) }
}

/// All of `text` as the name of a peer or a task. It may have an `@` before it, and quotes.
pub fn name(text: &str) -> Option<String> {
    let text = match text.strip_prefix('@') {
        Some(name) if !name.is_empty() => name,
        _ => text,
    };
    non_empty(between(text, '"').unwrap_or(text))
}

/// All of `text` as a path. No shell has seen it, so `~/` is expanded here.
pub fn path(text: &str) -> Option<PathBuf> {
    let path = name(text)?;
    if let Some(relative) = path.strip_prefix("~/")
        && let Some(home) = env::home_dir()
    {
        return Some(home.join(relative));
    }
    Some(PathBuf::from(path))
}

/// What is inside `text`, if it begins and ends with `quote`.
pub fn between(text: &str, quote: char) -> Option<&str> {
    text.strip_prefix(quote)?.strip_suffix(quote)
}
