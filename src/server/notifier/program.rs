//! The program that shows a notification on the desktop.
//!
//! It may be missing, fail or hang, as `notify-send` does through ssh. So a thread runs it and waits
//! for it, and a screen is then asked to notify instead.

use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use serde::Deserialize;

use super::wording::Notification;
use crate::sanitize;

/// These read the text as markup with backslash escapes, and end as soon as they have passed it on.
const DESKTOP_NOTIFIERS: [&str; 2] = ["notify-send", "dunstify"];
/// With one of these, such a program waits for the user.
const WAITING_OPTIONS: [&str; 6] = ["-w", "--wait", "-A", "--action", "-b", "--block"];
const TIME_TO_NOTIFY: Duration = Duration::from_secs(3);
const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// How the user wants to be notified.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Notifications {
    /// Each screen goes by its own setting of this.
    pub bell: bool,
    desktop: bool,
    /// A program and its first arguments, in place of the system's. It gets the title and the text.
    command: Vec<String>,
}

impl Default for Notifications {
    fn default() -> Self {
        Self { bell: true, desktop: true, command: Vec::new() }
    }
}

/// A notification that the program has not shown.
pub struct NotShown {
    pub text: String,
    /// Why the program could not even be started, if the user has chosen it.
    pub error: Option<String>,
}

impl Notifications {
    /// Does not wait for the program. `on_failure` is called on another thread.
    pub(super) fn show(
        &self,
        Notification { title, body }: Notification,
        on_failure: impl FnOnce(NotShown) + Send + 'static,
    ) -> std::io::Result<()> {
        if !self.desktop {
            return Ok(());
        }
        let is_configured = !self.command.is_empty();
        let words = if is_configured { self.command.clone() } else { system_notifier() };
        let has_deadline = !is_configured || ends_at_once(&words);
        thread::Builder::new().name("notification".to_owned()).spawn(move || {
            let mut command = Command::new(&words[0]);
            command.args(&words[1..]).args(arguments(&words, &title, &body));
            command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
            let error = match command.spawn().map(|child| succeeds(child, has_deadline)) {
                Ok(true) => return,
                Err(error) if is_configured => Some(format!("cannot run {}: {error}", words[0])),
                Ok(false) | Err(_) => None,
            };
            on_failure(NotShown { text: format!("{title}: {body}"), error });
        })?;
        Ok(())
    }
}

fn system_notifier() -> Vec<String> {
    let script = "display notification (item 2 of argv) with title (item 1 of argv)";
    let words: &[&str] = if cfg!(target_os = "macos") {
        &["osascript", "-e", "on run argv", "-e", script, "-e", "end run", "--"]
    } else {
        &["notify-send", "--app-name=taskchat", "--"]
    };
    words.iter().map(|&word| word.to_owned()).collect()
}

/// The title and the text, in the form that `command` takes for plain text.
fn arguments(command: &[String], title: &str, body: &str) -> [String; 2] {
    let mut body = sanitize::line(body);
    if is_desktop_notifier(command) {
        for (special, escaped) in [("&", "&amp;"), ("<", "&lt;"), (">", "&gt;"), ("\\", "\\\\")] {
            body = body.replace(special, escaped);
        }
    }
    // Adding `--` would shift the arguments of a script, so a space keeps a text from being an option.
    let has_ended_options = command.last().is_some_and(|word| word == "--");
    [sanitize::line(title), body].map(|text| {
        if text.starts_with('-') && !has_ended_options { format!(" {text}") } else { text }
    })
}

/// The program may come after another that runs it, such as `env`.
fn is_desktop_notifier(command: &[String]) -> bool {
    command.iter().any(|word| DESKTOP_NOTIFIERS.iter().any(|name| Path::new(word).ends_with(name)))
}

/// Any other program may rightly take long, as one does that shows a dialog or speaks.
fn ends_at_once(command: &[String]) -> bool {
    let waits = |word: &String| WAITING_OPTIONS.iter().any(|option| word.starts_with(option));
    is_desktop_notifier(command) && !command.iter().any(waits)
}

/// Waits for `child`, and kills it if it has a deadline and misses that.
fn succeeds(mut child: Child, has_deadline: bool) -> bool {
    let deadline = Instant::now() + TIME_TO_NOTIFY;
    while has_deadline && matches!(child.try_wait(), Ok(None)) {
        if Instant::now() >= deadline {
            _ = child.kill();
            break;
        }
        thread::sleep(POLL_INTERVAL);
    }
    child.wait().is_ok_and(|status| status.success())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(command: &str) -> Vec<String> {
        command.split(' ').map(str::to_owned).collect()
    }

    #[test]
    fn a_text_is_neither_markup_nor_an_escape_nor_an_option() {
        let text = r"-u <b>&\n";
        let cases = [
            ("notify-send --", ["-x", r"-u &lt;b&gt;&amp;\\n"]),
            ("env A=1 /usr/bin/dunstify", [" -x", r" -u &lt;b&gt;&amp;\\n"]),
            ("script", [" -x", r" -u <b>&\n"]),
            ("script --", ["-x", text]),
        ];
        for (command, expected) in cases {
            assert_eq!(arguments(&words(command), "-x", text), expected, "{command}");
        }
    }

    #[test]
    fn a_program_that_may_wait_for_the_user_has_no_deadline() {
        assert!(ends_at_once(&words("notify-send --urgency=critical --")));
        assert!(!ends_at_once(&words("notify-send --action=Open")));
        assert!(!ends_at_once(&words("script")));
    }
}
