//! The clipboard, the browser and the editor.

use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs, thread};

use anyhow::{Context, Result, bail};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::api::{Failure, FailureKind};

const SYSTEM_OPENER: &str = if cfg!(target_os = "macos") { "open" } else { "xdg-open" };
const BYTE_ORDER_MARK: char = '\u{feff}';

/// Asks the terminal to put `text` on the clipboard. That is OSC 52, which works through ssh.
pub fn copy(text: &str) -> Result<()> {
    write_to_terminal(&format!("\x1b]52;c;{}\x1b\\", STANDARD.encode(text)))
}

pub fn open_link(link: &str) -> Result<()> {
    let scheme = link.split_once("://").map(|(scheme, _)| scheme.to_ascii_lowercase());
    if !matches!(scheme.as_deref(), Some("http" | "https")) {
        bail!(Failure::not_allowed("only http and https links are opened; this one can be copied"));
    }
    let browser = env::var_os("BROWSER").filter(|browser| !browser.is_empty());
    spawn_detached(Command::new(browser.unwrap_or(SYSTEM_OPENER.into())).arg(link))
}

/// Runs the user's editor on `draft`, in a private file in `folder`, and returns what it leaves.
pub fn edit(draft: &str, folder: &Path) -> Result<String> {
    let editor = preferred_editor();
    let mut file = tempfile::Builder::new().prefix("draft").suffix(".md").tempfile_in(folder)?;
    file.write_all(draft.as_bytes())?;
    // As for git, the variable is a piece of shell, which may have arguments in it.
    let status = Command::new("sh")
        .args(["-c", &format!("{editor} \"$1\""), "sh"])
        .arg(file.path())
        .status()?;
    if !status.success() {
        let cause = format!("{editor} ended with {status}, so the draft is as it was");
        bail!(Failure::new(FailureKind::Other, cause));
    }
    let bytes = fs::read(file.path())?;
    let edited = String::from_utf8_lossy(&bytes);
    Ok(edited.trim_start_matches(BYTE_ORDER_MARK).trim_end_matches(['\r', '\n']).to_owned())
}

fn preferred_editor() -> String {
    for variable in ["VISUAL", "EDITOR"] {
        if let Ok(editor) = env::var(variable)
            && !editor.is_empty()
        {
            return editor;
        }
    }
    "vi".to_owned()
}

pub(super) fn write_to_terminal(text: &str) -> Result<()> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(text.as_bytes())?;
    Ok(stdout.flush()?)
}

/// Starts `command` away from the screen, and does not wait for it.
pub(super) fn spawn_detached(command: &mut Command) -> Result<()> {
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    let mut child = command
        .spawn()
        .with_context(|| format!("cannot run {}", command.get_program().display()))?;
    // A child that nobody waits for would stay in the process table.
    thread::Builder::new().spawn(move || child.wait())?;
    Ok(())
}
