//! The program from its arguments to its exit status.

use std::process::ExitCode;
use std::sync::Arc;

use anyhow::{Context, Result};
use signal_hook::consts::SIGXFSZ;

use super::args::Cli;
use super::config::Config;
use super::profile_choice::ProfileChoice;
use super::subcommands::status::NotRunning;
use super::{completion, dispatch, node, print};
use crate::api::Failure;

/// The exit status for a command line that is not understood.
const WRONG_USAGE: u8 = 2;

/// Runs the program with the arguments of this process, and returns its exit status.
pub fn run() -> ExitCode {
    if completion::is_asked() {
        return completion::answer();
    }
    let cli = match Cli::from_process_args() {
        Ok(cli) => cli,
        Err(mistake) if mistake.use_stderr() => return report_wrong_usage(&mistake),
        Err(help) => return print_help(&help),
    };
    match print::ignore_broken_pipe(execute(cli)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if error.is::<NotRunning>() => ExitCode::FAILURE,
        Err(error) => match error.downcast() {
            Ok(mistake) => report_wrong_usage(&mistake),
            Err(error) => report_failure(&Failure::from(error)),
        },
    }
}

fn execute(cli: Cli) -> Result<()> {
    // A limit on file sizes kills the process with this signal. If the signal is caught, the write
    // fails instead, as on a full disk.
    signal_hook::flag::register(SIGXFSZ, Arc::default())?;
    let config = Config::read(cli.config.as_deref())?;
    let profile = ProfileChoice::new(cli.name, cli.data_dir, cli.config, config.name());
    match cli.subcommand {
        Some(subcommand) => dispatch::run(subcommand, &config, &profile),
        None => node::run(&cli.node, config, &profile),
    }
}

fn print_help(help: &clap::Error) -> ExitCode {
    let printed = help.print().context(print::CannotWriteStdout);
    if print::ignore_broken_pipe(printed).is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// clap is not left to print this, since it may quote an argument, which must be sanitized.
fn report_wrong_usage(mistake: &clap::Error) -> ExitCode {
    for line in mistake.to_string().lines() {
        print::to_stderr(line);
    }
    ExitCode::from(WRONG_USAGE)
}

fn report_failure(failure: &Failure) -> ExitCode {
    print::to_stderr(&format!("error: {}", failure.cause));
    if let Some(hint) = &failure.hint {
        print::to_stderr(&format!("hint: {hint}"));
    }
    ExitCode::FAILURE
}
