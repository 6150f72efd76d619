//! One person's taskchat: its subcommands and its node.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};
use std::{fs, thread};

use portable_pty::CommandBuilder;
use serde_json::Value;

use super::process::Process;
use super::released::LEVEL_1;
use super::site::{Site, TASKCHAT};
use super::terminal::Terminal;
use super::wait::wait_for;

/// A profile in a [`Site`]. Its files are made by the first command that runs on it.
pub struct Profile<'a> {
    site: &'a Site,
    name: String,
    /// The argument of `--data-dir`, if it has one.
    folder: Option<String>,
    binary: &'static str,
}

impl Site {
    pub fn profile(&self, name: &str) -> Profile<'_> {
        Profile { site: self, name: name.to_owned(), folder: None, binary: TASKCHAT }
    }

    pub fn profiles<const N: usize>(&self, names: [&str; N]) -> [Profile<'_>; N] {
        names.map(|name| self.profile(name))
    }

    /// A profile whose nodes and subcommands are those of the first release. For system tests only.
    pub fn level_1_profile(&self, name: &str) -> Profile<'_> {
        Profile { binary: &LEVEL_1, ..self.profile(name) }
    }
}

/// Closes the network of `profiles`: the first makes a secret, and the others take it.
pub fn share_a_secret(profiles: &[&Profile<'_>]) {
    let secret = profiles[0].ok(&["secret", "new"]);
    for profile in &profiles[1..] {
        profile.ok_with_input(&["secret", "set"], secret.as_bytes());
    }
}

/// Its files.
impl Profile<'_> {
    pub(super) fn name(&self) -> &str {
        &self.name
    }

    /// Another profile of the same name, in a folder of its own.
    pub fn in_folder(&self, folder: &str) -> Self {
        Self { name: self.name.clone(), folder: Some(folder.to_owned()), ..*self }
    }

    pub fn file(&self, name: &str) -> PathBuf {
        let folder = match &self.folder {
            Some(folder) => self.site.path(folder),
            None => self.site.path("data/taskchat").join(&self.name),
        };
        folder.join(name)
    }

    /// A profile in `folder` with the same key and store.
    pub fn copy_to(&self, folder: &str) -> Self {
        let copy = self.in_folder(folder);
        fs::create_dir(copy.file("")).unwrap();
        for name in ["identity.key", "store.db"] {
            fs::copy(self.file(name), copy.file(name)).unwrap();
        }
        copy
    }
}

/// Running subcommands.
impl Profile<'_> {
    /// The binary, and the flags that choose this profile.
    pub(super) fn command_line(&self) -> Vec<&str> {
        let mut words = vec![self.binary, "-n", &self.name];
        if let Some(folder) = &self.folder {
            words.extend(["--data-dir", folder]);
        }
        words
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let words = self.command_line();
        let mut command = self.site.command(words[0]);
        command.args(&words[1..]).args(arguments);
        command
    }

    /// Runs a subcommand that may fail, with `input` on its standard input.
    pub fn run(&self, arguments: &[&str], input: &[u8]) -> Output {
        let mut command = self.command(arguments);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        thread::scope(|scope| {
            scope.spawn(move || {
                // A subcommand may refuse its input before it has read all of it.
                _ = stdin.write_all(input);
            });
            child.wait_with_output().unwrap()
        })
    }

    /// Runs a subcommand that must succeed, and returns its output without the last line end.
    #[track_caller]
    pub fn ok(&self, arguments: &[&str]) -> String {
        self.ok_with_input(arguments, b"")
    }

    #[track_caller]
    pub fn ok_with_input(&self, arguments: &[&str], input: &[u8]) -> String {
        let Output { status, stdout, stderr } = self.run(arguments, input);
        assert!(status.success(), "{arguments:?}: {}", String::from_utf8_lossy(&stderr));
        String::from_utf8(stdout).unwrap().trim_end_matches('\n').to_owned()
    }

    /// Checks that a command ends with `status`, prints no result, and says all of `words`.
    #[track_caller]
    pub fn refuses(&self, arguments: &[&str], status: i32, words: &[&str]) {
        let output = self.run(arguments, b"");
        let said = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(status), "{arguments:?}: {said}");
        assert!(output.stdout.is_empty(), "{arguments:?}: {said}");
        assert!(words.iter().all(|word| said.contains(word)), "{arguments:?}: {said}");
    }

    /// Runs a subcommand with `--json`, and returns an object for each line.
    pub fn json(&self, arguments: &[&str]) -> Vec<Value> {
        let output = self.ok(&[arguments, &["--json"]].concat());
        output.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// Takes all the entries of `other`, as a link between the two would.
    pub fn import_from(&self, other: &Self) {
        self.ok_with_input(&["import", "-"], other.ok(&["export"]).as_bytes());
    }
}

/// What it holds, and waiting for that to change.
impl Profile<'_> {
    /// The text messages that `log` prints with these `options`.
    pub fn messages(&self, options: &[&str]) -> Vec<Value> {
        let entries = self.json(&[&["log"], options].concat());
        entries.into_iter().filter(|entry| entry["type"] == "text").collect()
    }

    pub fn texts(&self, options: &[&str]) -> Vec<String> {
        let messages = self.messages(options);
        messages.iter().map(|entry| entry["data"]["text"].as_str().unwrap().to_owned()).collect()
    }

    pub fn task_titles(&self) -> Vec<String> {
        let tasks = self.json(&["task", "list"]);
        tasks.iter().map(|task| task["title"].as_str().unwrap().to_owned()).collect()
    }

    /// Waits until the lobby has just these texts.
    #[track_caller]
    pub fn wait_for_texts(&self, expected: &[impl AsRef<str>]) {
        let expected: Vec<&str> = expected.iter().map(AsRef::as_ref).collect();
        wait_for(|| self.texts(&[]), |texts| *texts == expected);
    }

    /// Waits until the room that `options` name has arrived, and has just these texts.
    #[track_caller]
    pub fn wait_for_texts_in(&self, options: &[&str], expected: &[impl AsRef<str>]) {
        let log = [&["log"], options].concat();
        wait_for(|| self.run(&log, b"").status, |status| status.success());
        let expected: Vec<&str> = expected.iter().map(AsRef::as_ref).collect();
        wait_for(|| self.texts(options), |texts| *texts == expected);
    }

    /// Waits until just these peers are online.
    #[track_caller]
    pub fn wait_for_online(&self, expected: &[&str]) {
        wait_for(|| self.peers_who_are("online"), |names| names == expected);
    }

    /// Waits until just these peers are at the other end of a link.
    #[track_caller]
    pub fn wait_for_direct(&self, expected: &[&str]) {
        wait_for(|| self.peers_who_are("direct"), |names| names == expected);
    }

    /// The names of the peers for whom this field of `peers --json` is true.
    pub fn peers_who_are(&self, field: &str) -> Vec<String> {
        let peers = self.json(&["peers"]);
        let chosen = peers.iter().filter(|peer| peer[field] == true);
        chosen.map(|peer| peer["name"].as_str().unwrap().to_owned()).collect()
    }
}

/// Starting its node. `links` and `arguments` are split at spaces.
impl Profile<'_> {
    /// Starts the node with no screen, and waits until it runs.
    #[track_caller]
    pub fn headless(&self, links: &str) -> Process {
        let node = Process::start(self.command(&["--headless"]).args(links.split_whitespace()));
        node.wait_for_log("running with no screen");
        node
    }

    /// Starts the node in the background, where it runs until it is stopped or the test ends.
    #[track_caller]
    pub fn start(&self, links: &str) {
        self.ok(&["start"].into_iter().chain(links.split_whitespace()).collect::<Vec<_>>());
    }

    /// What `status --json` prints, whether a node runs or not.
    pub fn status(&self) -> Value {
        serde_json::from_slice(&self.run(&["status", "--json"], b"").stdout).unwrap()
    }

    /// Starts the client, and waits for its first screen.
    pub fn terminal(&self, links: &str) -> Terminal {
        self.terminal_after("", links)
    }

    /// Like [`Self::terminal`], from a shell that has run `setup`.
    pub fn terminal_after(&self, setup: &str, links: &str) -> Terminal {
        let terminal = self.start_in_terminal(setup, links);
        terminal.shows("Ctrl+C quit");
        terminal
    }

    /// Starts taskchat in a terminal, from a shell that has run `setup`, and waits for nothing. In
    /// `setup`, `"$0" "$@"` is the command.
    pub fn start_in_terminal(&self, setup: &str, arguments: &str) -> Terminal {
        let mut command = CommandBuilder::new("sh");
        command.args(["-c", &format!("{setup}\nexec \"$0\" \"$@\"")]);
        command.args(self.command_line());
        command.args(arguments.split_whitespace());
        command.cwd(self.site.path(""));
        for (name, value) in self.site.environment() {
            command.env(name, value);
        }
        command.env_remove("NO_COLOR");
        command.env("TERM", "xterm-256color");
        Terminal::start(command)
    }
}
