//! Opening a web link with the program that `BROWSER` names.
//!
//! The variable is the path of a program, or else a list of commands with colons between them, of
//! which the first that can be started is used. A command is split into words as a shell would, but
//! no shell runs it. The link takes the place of `%s`, or else comes last.

use std::path::Path;
use std::process::{Child, Command};
use std::thread;

use anyhow::{Result, bail};
use crossbeam_channel::Sender;

use super::desktop::{spawn_off_screen, variable};
use crate::api::Failure;
use crate::tui::event::AppEvent;
use crate::tui::input::expand_home;

const SYSTEM_OPENER: &str = if cfg!(target_os = "macos") { "open" } else { "xdg-open" };
const WAY_OUT: &str = "set BROWSER to a command that opens links, or copy the link";

/// Does not wait for the browser. If that fails later, `queue` gets a warning.
pub fn open_link(link: &str, queue: Sender<AppEvent>) -> Result<()> {
    let scheme = link.split_once("://").map(|(scheme, _)| scheme.to_ascii_lowercase());
    if !matches!(scheme.as_deref(), Some("http" | "https")) {
        bail!(Failure::not_allowed("only http and https links are opened; this one can be copied"));
    }
    let browser = variable("BROWSER").unwrap_or(SYSTEM_OPENER.to_owned());
    let mut child = start(&browser, link).map_err(|failure| failure.with_hint(WAY_OUT))?;
    thread::Builder::new().spawn(move || {
        if let Ok(status) = child.wait()
            && !status.success()
        {
            _ = queue.send(AppEvent::Warning(format!("{browser} ended with {status}; {WAY_OUT}")));
        }
    })?;
    Ok(())
}

fn start(browser: &str, link: &str) -> Result<Child, Failure> {
    let mut failure = Failure::invalid("BROWSER names no program");
    for words in commands(browser)? {
        let Some((program, arguments)) = words.split_first() else { continue };
        let mut command = Command::new(expand_home(program));
        match spawn_off_screen(command.args(with_link(arguments, link))) {
            Ok(child) => return Ok(child),
            Err(error) => failure = error.into(),
        }
    }
    Err(failure)
}

fn commands(browser: &str) -> Result<Vec<Vec<String>>, Failure> {
    if Path::new(browser).is_file() {
        return Ok(vec![vec![browser.to_owned()]]);
    }
    let words = shell_words::split(browser)
        .map_err(|error| Failure::invalid(format!("cannot read BROWSER: {error}")))?;
    let mut commands = Vec::new();
    let mut command = Vec::new();
    for word in words {
        // The colon in the value of an option, or in a URL, is a part of that.
        if word.contains('=') || word.contains("://") {
            command.push(word);
            continue;
        }
        for (index, part) in word.split(':').enumerate() {
            if index > 0 {
                commands.push(std::mem::take(&mut command));
            }
            if !part.is_empty() {
                command.push(part.to_owned());
            }
        }
    }
    commands.push(command);
    Ok(commands)
}

fn with_link(arguments: &[String], link: &str) -> Vec<String> {
    // An argument with spaces may be a script, as after `sh -c`, and a link must never become code.
    let takes_link = |word: &String| word.contains("%s") && !word.contains(char::is_whitespace);
    let mut filled = Vec::new();
    for word in arguments {
        filled.push(if takes_link(word) { word.replace("%s", link) } else { word.clone() });
    }
    if !arguments.iter().any(takes_link) {
        filled.push(link.to_owned());
    }
    filled
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_variable_may_have_arguments_quotes_a_place_for_the_link_and_alternatives() {
        let cases = [
            ("prog --new-tab", "prog|--new-tab|LINK"),
            ("'/my apps/prog' -P \"at work\"", "/my apps/prog|-P|at work|LINK"),
            ("prog --app=%s -x", "prog|--app=LINK|-x"),
            ("one %s:two -x:three", "one|LINK, two|-x|LINK, three|LINK"),
            ("prog --proxy=localhost:8080", "prog|--proxy=localhost:8080|LINK"),
            ("sh -c 'prog %s'", "sh|-c|prog %s|LINK"),
        ];
        for (browser, expected) in cases {
            let mut lines = Vec::new();
            for words in commands(browser).unwrap() {
                lines.push(with_link(&words, "LINK").join("|"));
            }
            assert_eq!(lines.join(", "), expected);
        }
        assert!(commands("prog 'open").unwrap_err().sentence().contains("closing quote"));
    }
}
