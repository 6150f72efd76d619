//! Completion in the shell.
//!
//! clap writes a script that knows the subcommands and their flags. It cannot know a profile's
//! rooms, peers and labels, so the [`script`] first runs taskchat with the line that is being
//! typed. That finds the [`slot`] which the cursor is in, and prints the [`names`] that fit it. If
//! there are none, the script goes on as clap wrote it.

mod names;
mod script;
mod slot;

use std::env;
use std::process::ExitCode;

pub use script::print_script;

use super::print;
use slot::Slot;

/// The script sets this to its shell's name.
const VARIABLE: &str = "TASKCHAT_COMPLETE";

pub fn is_asked() -> bool {
    env::var_os(VARIABLE).is_some_and(|shell| !shell.is_empty())
}

/// The first argument is the line up to the cursor. Bash also gives the end of it that it will
/// replace.
pub fn answer() -> ExitCode {
    let mut arguments = env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned());
    let line = arguments.next().unwrap_or_default();
    let replaced = arguments.next();
    let Some(slot) = Slot::at_end_of(&line) else { return ExitCode::FAILURE };
    let mut words = names::completions(&slot).unwrap_or_default();
    if let Some(kept) = replaced.and_then(|replaced| line.strip_suffix(&replaced)) {
        words = words.iter().filter_map(|word| script::bash_replacement(kept, word)).collect();
    }
    if words.is_empty() || print::lines(words).is_err() {
        ExitCode::FAILURE
    } else {
        ExitCode::SUCCESS
    }
}
