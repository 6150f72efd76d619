//! A search for a rare word in a million messages, beside grep in a file of the same texts.
//!
//! Both are timed as whole commands, with their files in memory and taskchat's node running.

use std::fs;
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use crate::corpus::{self, RARE_WORD, Team};
use crate::profile::TASKCHAT;
use crate::report;
use crate::setup::scratch_folder;

const MESSAGES: usize = 1_000_000;
const RUNS: usize = 31;

pub fn run() -> Result<()> {
    let bob = Team::with_history(MESSAGES, 10_000)?.bob;
    let folder = scratch_folder()?;
    let _node = bob.start_headless(&[])?;
    let file = folder.path().join("texts");
    fs::write(&file, corpus::texts(MESSAGES))?;

    let search = median_time(Command::new(TASKCHAT).args(bob.arguments(&["search", RARE_WORD])))?;
    for (what, flags) in
        [("search for a rare word", "-F"), ("the same, with grep ignoring case too", "-iF")]
    {
        let grep = median_time(Command::new("grep").args([flags, RARE_WORD]).arg(&file))?;
        report::compare_times(what, search, grep, &format!("`grep {flags}`"));
    }
    Ok(())
}

/// Times a command that must find the rare word ten times.
fn median_time(command: &mut Command) -> Result<Duration> {
    command.env("LC_ALL", "C.UTF-8");
    let mut times = Vec::new();
    for _ in 0..RUNS {
        let started = Instant::now();
        let output = command.output()?;
        let hits = String::from_utf8(output.stdout)?.matches(RARE_WORD).count();
        ensure!(hits == 10, "{command:?} found the word {hits} times");
        times.push(started.elapsed());
    }
    Ok(report::median(times))
}
