//! What lies round the terminal: the clipboard, the browser, notifications and the editor.
//!
//! Others' text only ever reaches a program as an argument of its own, never through a shell.

use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs, thread};

use anyhow::{Context, Result, bail};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::Deserialize;

use crate::sanitize;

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
    pub(super) fn show(&self, title: &str, body: &str) -> Result<()> {
        let (title, body) = (sanitize::line(title), sanitize::line(body));
        if self.bell {
            tell_terminal("\x07")?;
        }
        match self.command.split_first() {
            _ if !self.desktop => Ok(()),
            Some((program, arguments)) => {
                start(Command::new(program).args(arguments).args([title, body]))
            }
            // Where there is no desktop, as through ssh, the terminal at the far end may have one.
            None => start(&mut system_notifier(&title, &body))
                .or_else(|_| tell_terminal(&format!("\x1b]9;taskchat: {title}: {body}\x1b\\"))),
        }
    }
}

fn system_notifier(title: &str, body: &str) -> Command {
    let mut command;
    if cfg!(target_os = "macos") {
        command = Command::new("osascript");
        let script = [
            "on run argv",
            "display notification (item 2 of argv) with title (item 1 of argv)",
            "end run",
        ];
        command.args(script.into_iter().flat_map(|line| ["-e", line])).args(["--", title, body]);
    } else {
        command = Command::new("notify-send");
        // The body is read as markup.
        command.args([
            "--app-name=taskchat",
            "--",
            title,
            &body.replace('&', "&amp;").replace('<', "&lt;").replace('\\', "\\\\"),
        ]);
    }
    command
}

fn tell_terminal(text: &str) -> Result<()> {
    let mut stdout = io::stdout().lock();
    Ok(stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush())?)
}

/// Starts `command` away from the screen, and does not wait for it.
fn start(command: &mut Command) -> Result<()> {
    let started = command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn();
    let mut child =
        started.with_context(|| format!("cannot run {}", command.get_program().display()))?;
    thread::Builder::new().spawn(move || child.wait())?;
    Ok(())
}

/// By OSC 52, which works through ssh.
pub fn copy(text: &str) -> Result<()> {
    tell_terminal(&format!("\x1b]52;c;{}\x1b\\", STANDARD.encode(text)))
}

pub fn open(link: &str) -> Result<()> {
    let scheme = link.split_once("://").map(|(scheme, _)| scheme.to_ascii_lowercase());
    if !matches!(scheme.as_deref(), Some("http" | "https")) {
        bail!("only http and https links are opened; this one can be copied");
    }
    let system = if cfg!(target_os = "macos") { "open" } else { "xdg-open" };
    start(
        Command::new(
            env::var_os("BROWSER").filter(|browser| !browser.is_empty()).unwrap_or(system.into()),
        )
        .arg(link),
    )
}

/// Runs the user's editor on `draft`, in a private file in `folder`, and gives what it leaves.
pub fn edit(draft: &str, folder: &Path) -> Result<String> {
    let editor = ["VISUAL", "EDITOR"]
        .into_iter()
        .find_map(|name| env::var(name).ok().filter(|editor| !editor.is_empty()));
    let editor = editor.unwrap_or("vi".to_owned());
    let mut file = tempfile::Builder::new().prefix("draft").suffix(".md").tempfile_in(folder)?;
    file.write_all(draft.as_bytes())?;
    // As for git, the variable is a piece of shell, which may have arguments in it.
    let status = Command::new("sh")
        .args(["-c", &format!("{editor} \"$1\""), "sh"])
        .arg(file.path())
        .status()?;
    if !status.success() {
        bail!("{editor} ended with {status}, so the draft is as it was");
    }
    Ok(String::from_utf8_lossy(&fs::read(file.path())?)
        .trim_start_matches('\u{feff}')
        .trim_end_matches(['\r', '\n'])
        .to_owned())
}
