//! Which argument of which subcommand the end of a command line is.

use std::collections::HashMap;

use clap::{Arg, Command, CommandFactory};

use crate::cli::args::Cli;

#[derive(Debug, Default)]
pub struct Slot {
    /// What `--help` calls the value that goes there, such as `ROOM`.
    pub value_name: String,
    /// The start of the word that is no part of the value, such as `--room=`.
    pub prefix: String,
    /// The value, as far as it has been typed.
    pub typed: String,
    /// The values of the flags before it, by their ids.
    pub flags: HashMap<String, String>,
}

impl Slot {
    pub fn at_end_of(line: &str) -> Option<Self> {
        let mut words = words_of(line)?;
        let last = words.pop()?;
        let mut program = Cli::command();
        program.build();
        let mut command = &program;
        let mut flags = HashMap::new();
        let mut positionals = 0;
        let mut awaiting: Option<&Arg> = None;
        for word in words.into_iter().skip(1) {
            if let Some(flag) = awaiting.take() {
                flags.insert(flag.get_id().to_string(), word);
            } else if let Some((flag, value)) = flag_with_value(command, &word) {
                flags.insert(flag.get_id().to_string(), value.to_owned());
            } else if word.starts_with('-') {
                awaiting = find_flag(command, &word);
            } else if positionals == 0
                && let Some(subcommand) = command.find_subcommand(&word)
            {
                command = subcommand;
            } else {
                positionals += 1;
            }
        }

        let (argument, typed) = match awaiting {
            Some(flag) => (flag, last.as_str()),
            None if last.starts_with('-') => flag_with_value(command, &last)?,
            None => (positional(command, positionals)?, last.as_str()),
        };
        let value_name = if argument.get_id() == "name" {
            "PROFILE"
        } else {
            argument.get_value_names()?.first()?
        };
        Some(Self {
            value_name: value_name.to_owned(),
            prefix: last[..last.len() - typed.len()].to_owned(),
            typed: typed.to_owned(),
            flags,
        })
    }
}

/// The words of a line that may end in a space or inside quotes. The last is the one at its end.
pub fn words_of(line: &str) -> Option<Vec<String>> {
    // The letter makes a word of nothing after a space.
    let split = |closing: &&str| shell_words::split(&format!("{line}x{closing}")).ok();
    let mut words = ["", "\"", "'"].iter().find_map(split)?;
    words.last_mut()?.pop();
    Some(words)
}

/// The flag `word`, if it takes a value.
fn find_flag<'a>(command: &'a Command, word: &str) -> Option<&'a Arg> {
    let is_named = |flag: &&Arg| match word.strip_prefix("--") {
        Some(long) => {
            flag.get_long_and_visible_aliases().is_some_and(|names| names.contains(&long))
        }
        None => flag.get_short().is_some_and(|short| word == format!("-{short}")),
    };
    command.get_arguments().find(is_named).filter(|flag| flag.get_action().takes_values())
}

fn flag_with_value<'a, 'w>(command: &'a Command, word: &'w str) -> Option<(&'a Arg, &'w str)> {
    let (name, value) = word.split_once('=')?;
    Some((find_flag(command, name)?, value))
}

/// The last one takes all further words, if it takes several.
fn positional(command: &Command, index: usize) -> Option<&Arg> {
    let takes_several =
        |last: &&Arg| last.get_num_args().is_some_and(|count| count.max_values() > 1);
    command
        .get_positionals()
        .nth(index)
        .or_else(|| command.get_positionals().last().filter(takes_several))
}
