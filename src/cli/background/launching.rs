//! Starting the daemon, and waiting until it runs.

use std::ffi::OsString;
use std::fs::{self, File, OpenOptions};
use std::io::{BufRead, BufReader};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, thread};

use anyhow::{Context, Result, bail};
use nix::fcntl::OFlag;

use super::report::{Report, Started};
use crate::api::{Failure, FailureKind};
use crate::cli::profile_choice::ProfileChoice;
use crate::limits;
use crate::server::Client;
use crate::store::Profile;

pub(super) const LOG_FILE: &str = "node.log";

/// `flags` are further ones of `start`.
pub fn launch(profile: &Profile, choice: &ProfileChoice, flags: Vec<OsString>) -> Result<Started> {
    let log = profile.folder().join(LOG_FILE);
    let is_log_in_use = Client::new(profile.clone(), |_| {}).is_node_running();
    let stderr =
        open_log(&log, is_log_in_use).with_context(|| format!("cannot open {}", log.display()))?;

    let program = own_program()?;
    let mut command = Command::new(&program);
    command.args(daemon_arguments(choice)?).arg("--detached").args(flags);
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(stderr);
    let mut daemon =
        command.spawn().with_context(|| format!("cannot run {}", program.display()))?;

    let mut line = String::new();
    if let Some(stdout) = daemon.stdout.take() {
        BufReader::new(stdout).read_line(&mut line)?;
    }
    // A screen may outlive it, and it would then stay in the process table.
    thread::Builder::new().spawn(move || daemon.wait())?;
    let Ok(report) = serde_json::from_str::<Report>(&line) else {
        let failure = Failure::new(FailureKind::Other, "the node has ended as it started");
        bail!(failure.with_hint(format!("{} says why", log.display())));
    };
    Ok(report?)
}

/// The arguments that run the daemon of this profile.
pub(super) fn daemon_arguments(choice: &ProfileChoice) -> Result<Vec<OsString>> {
    let mut arguments = choice.to_arguments()?;
    arguments.extend(["start".into(), "--foreground".into()]);
    Ok(arguments)
}

pub(super) fn own_program() -> Result<PathBuf> {
    let path = env::current_exe().context("cannot find this program's own file")?;
    // That is how Linux names it after an upgrade has replaced the file.
    let replaced = path.to_str().and_then(|path| path.strip_suffix(" (deleted)"));
    Ok(replaced.map(PathBuf::from).unwrap_or(path))
}

/// A log that has grown long is moved aside, in place of the one before it.
fn open_log(path: &Path, is_in_use: bool) -> Result<File> {
    let is_long = fs::metadata(path).is_ok_and(|log| log.len() > limits::NODE_LOG_BYTES as u64);
    if is_long && !is_in_use {
        fs::rename(path, path.with_extension("log.old"))?;
    }
    // A pipe in its place then fails, and does not wait for a reader.
    let no_waiting = OFlag::O_NONBLOCK.bits();
    Ok(OpenOptions::new()
        .append(true)
        .create(true)
        .mode(0o600)
        .custom_flags(no_waiting)
        .open(path)?)
}
