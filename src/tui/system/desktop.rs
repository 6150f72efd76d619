//! The clipboard and the bell, and starting a program of the desktop.

use std::env;
use std::io::{self, Write};
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::sanitize;

/// Asks the terminal to put `text` on the clipboard. That is OSC 52, which works through ssh.
pub fn copy(text: &str) -> Result<()> {
    write_to_terminal(&format!("\x1b]52;c;{}\x1b\\", STANDARD.encode(text)))
}

pub fn ring_bell() -> Result<()> {
    write_to_terminal("\x07")
}

/// Asks the terminal to show a notification. That is OSC 9, which works through ssh too.
pub fn notify_in_terminal(text: &str) -> Result<()> {
    write_to_terminal(&format!("\x1b]9;taskchat: {}\x1b\\", sanitize::line(text)))
}

fn write_to_terminal(text: &str) -> Result<()> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(text.as_bytes())?;
    Ok(stdout.flush()?)
}

/// Starts `command` away from the screen. The caller must wait for the child, or it would stay in
/// the process table.
pub(super) fn spawn_off_screen(command: &mut Command) -> Result<Child> {
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    command.spawn().with_context(|| format!("cannot run {}", command.get_program().display()))
}

/// The value of an environment variable, unless that is blank.
pub(super) fn variable(name: &str) -> Option<String> {
    env::var(name).ok().filter(|value| !value.trim().is_empty())
}
