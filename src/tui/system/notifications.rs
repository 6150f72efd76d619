//! Telling the user of a mention, by the bell and on the desktop.

use std::process::Command;

use anyhow::Result;
use serde::Deserialize;

use super::desktop::{spawn_detached, write_to_terminal};
use crate::sanitize;

const BELL: &str = "\x07";

/// How the user wants to be notified.
#[derive(Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Notifications {
    bell: bool,
    desktop: bool,
    /// A program and its first arguments, in place of the system's. It gets the title and the text.
    command: Vec<String>,
}

impl Default for Notifications {
    fn default() -> Self {
        Self { bell: true, desktop: true, command: Vec::new() }
    }
}

impl Notifications {
    pub(in crate::tui) fn show(&self, title: &str, body: &str) -> Result<()> {
        let title = sanitize::line(title);
        let body = sanitize::line(body);
        if self.bell {
            write_to_terminal(BELL)?;
        }
        if !self.desktop {
            return Ok(());
        }
        if let Some((program, arguments)) = self.command.split_first() {
            return spawn_detached(Command::new(program).args(arguments).args([title, body]));
        }
        // With no desktop here, as through ssh, OSC 9 asks the user's terminal to notify.
        spawn_detached(&mut system_notifier(&title, &body))
            .or_else(|_| write_to_terminal(&format!("\x1b]9;taskchat: {title}: {body}\x1b\\")))
    }
}

fn system_notifier(title: &str, body: &str) -> Command {
    if cfg!(target_os = "macos") { osascript(title, body) } else { notify_send(title, body) }
}

fn osascript(title: &str, body: &str) -> Command {
    let mut command = Command::new("osascript");
    command
        .args(["-e", "on run argv"])
        .args(["-e", "display notification (item 2 of argv) with title (item 1 of argv)"])
        .args(["-e", "end run"])
        .args(["--", title, body]);
    command
}

fn notify_send(title: &str, body: &str) -> Command {
    // The body is read as markup.
    let escaped_body = body.replace('&', "&amp;").replace('<', "&lt;").replace('\\', "\\\\");
    let mut command = Command::new("notify-send");
    command.args(["--app-name=taskchat", "--", title, &escaped_body]);
    command
}
