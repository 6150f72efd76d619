//! Telling text that begins with a dash, such as `- fixed it`, from a flag.
//!
//! clap takes every such argument for a flag, or else, with `allow_hyphen_values`, takes every
//! mistyped flag for text. So the arguments are rewritten before it sees them. Text that is a
//! flag's value is joined to the flag by `=`. If other text begins with a dash, all the positional
//! arguments move behind a `--`, in their order. Whatever has the shape of a flag is left alone,
//! so a mistyped one is still an error.

use std::borrow::Cow;
use std::ffi::OsString;

use clap::{Arg, Command};

/// The flags that clap adds by itself.
const BUILT_IN_FLAGS: [&str; 4] = ["-h", "--help", "-V", "--version"];

/// Which of the arguments that begin with a dash are text. Each takes more than the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reading {
    /// Those that cannot be flags.
    Strict,
    /// Also those with a space that begin like a short flag, as `-no way` begins like `-n`. And all
    /// that begin like `-r`, such as `-r2d2`, which were text before there was that flag.
    Phrases,
    /// Also the flags that do not exist. This is only for advice, and is never carried out.
    UnknownFlags,
}

/// `arguments`, of which the first is the program, in a form that clap reads as `reading` says.
pub fn rewrite(program: &Command, arguments: &[OsString], reading: Reading) -> Vec<OsString> {
    let mut scope = Scope { program, command: program, reading };
    let mut arguments = arguments.iter();
    // The same arguments twice: in their order, and as flags followed by positional arguments.
    let mut in_order: Vec<OsString> = arguments.next().into_iter().cloned().collect();
    let mut flags = in_order.clone();
    let mut positionals = Vec::new();
    let mut has_dashed_positional = false;

    while let Some(argument) = arguments.next() {
        let word = argument.to_string_lossy();
        if word == "--" {
            positionals.extend(arguments.clone().cloned());
            in_order.push(argument.clone());
            in_order.extend(arguments.cloned());
            break;
        }
        let mut argument = argument.clone();
        if scope.is_flag(&word) {
            if scope.awaits_value(&word)
                && let Some(value) = arguments.as_slice().first()
                && scope.is_value(&value.to_string_lossy())
            {
                arguments.next();
                if is_dashed(&value.to_string_lossy()) {
                    argument.push("=");
                    argument.push(value);
                } else {
                    flags.push(argument.clone());
                    in_order.push(argument);
                    argument = value.clone();
                }
            }
            flags.push(argument.clone());
        } else if positionals.is_empty()
            && let Some(subcommand) = scope.command.find_subcommand(&argument)
        {
            scope.command = subcommand;
            flags.push(argument.clone());
        } else {
            has_dashed_positional |= is_dashed(&word);
            positionals.push(argument.clone());
        }
        in_order.push(argument);
    }

    if !has_dashed_positional || scope.command.get_positionals().next().is_none() {
        return in_order;
    }
    flags.push("--".into());
    flags.extend(positionals);
    flags
}

/// The subcommand that the arguments have come to, which decides what flags there are.
struct Scope<'a> {
    program: &'a Command,
    command: &'a Command,
    reading: Reading,
}

impl Scope<'_> {
    fn is_flag(&self, word: &str) -> bool {
        self.is_known_flag(word) || (self.reading < Reading::UnknownFlags && is_like_a_flag(word))
    }

    /// After a flag that needs a value, a word with one dash such as `-wip` is that value.
    fn is_value(&self, word: &str) -> bool {
        if word.starts_with("--") {
            word != "--" && !self.is_flag(word)
        } else {
            !self.is_known_flag(word)
        }
    }

    fn is_known_flag(&self, word: &str) -> bool {
        if BUILT_IN_FLAGS.contains(&word) {
            return true;
        }
        if word.starts_with("--") {
            let name = word.split('=').next().unwrap_or_default();
            return self.flag(name).is_some();
        }
        // A short flag may have its value right behind it, as in `-nbob`.
        let Some((name, value)) = word.split_at_checked(2) else { return false };
        let is_phrase = value.starts_with(char::is_whitespace)
            || (self.reading >= Reading::Phrases
                && (value.contains(char::is_whitespace) || (name == "-r" && !value.is_empty())));
        !is_phrase && self.flag(name).is_some()
    }

    fn awaits_value(&self, word: &str) -> bool {
        self.flag(word).is_some_and(|flag| flag.get_action().takes_values())
    }

    /// `name` has its dashes.
    fn flag(&self, name: &str) -> Option<&Arg> {
        let global = self.program.get_arguments().filter(|flag| flag.is_global_set());
        let mut flags = self.command.get_arguments().chain(global);
        if let Some(long) = name.strip_prefix("--") {
            return flags.find(|flag| {
                flag.get_long() == Some(long)
                    || flag.get_all_aliases().is_some_and(|aliases| aliases.contains(&long))
            });
        }
        let short: char = name.strip_prefix('-')?.parse().ok()?;
        flags.find(|flag| flag.get_short() == Some(short))
    }
}

/// A dash alone stands for standard input, and clap takes it as it is.
fn is_dashed(word: &str) -> bool {
    word.starts_with('-') && word != "-"
}

/// Whether `word` is like `--rom`, `--rom=x`, `-room` or `-N`. Those like `-O2` and `-1` are not.
fn is_like_a_flag(word: &str) -> bool {
    let name = word.split('=').next().unwrap_or_default();
    let bare = name.trim_start_matches('-');
    if !bare.starts_with(char::is_alphabetic) {
        return false;
    }
    match name.len() - bare.len() {
        0 => false,
        1 => bare.chars().count() == 1 || bare.chars().all(|c| c.is_ascii_lowercase() || c == '-'),
        _ => bare.chars().all(|c| c.is_alphanumeric() || c == '-' || c == '_'),
    }
}

/// `arguments` as a line that can be pasted into a shell.
pub fn shell_line(arguments: &[OsString]) -> String {
    let mut words = Vec::new();
    for argument in arguments {
        let word = argument.to_string_lossy();
        let is_plain = word.chars().all(|c| c.is_alphanumeric() || "-_=/.,:+@".contains(c));
        if is_plain && !word.is_empty() {
            words.push(word);
        } else {
            words.push(Cow::Owned(format!("'{}'", word.replace('\'', r"'\''"))));
        }
    }
    words.join(" ")
}
