//! Profiles, nodes and terminals in a folder that goes with the test.

pub mod checkout;
mod hosts;
mod peer;
mod process;
mod released;
mod terminal;

use std::io::Write;
use std::net::TcpListener;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};
use std::sync::atomic::{AtomicU16, Ordering};
use std::time::{Duration, Instant};
use std::{fs, thread};

use serde_json::Value;
use tempfile::TempDir;

pub use hosts::Hosts;
pub use peer::{Peer, entry_frame, id_of};
pub use process::Process;
pub use released::LEVEL_1;
pub use terminal::{Terminal, keys};

pub const TASKCHAT: &str = env!("CARGO_BIN_EXE_taskchat");
/// Only a test that fails waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

/// Waits until `look` sees something that `is_right`, and fails with the last that it saw.
#[track_caller]
pub fn wait_for<T: std::fmt::Debug>(
    mut look: impl FnMut() -> T,
    is_right: impl Fn(&T) -> bool,
) -> T {
    let deadline = Instant::now() + PATIENCE;
    loop {
        let seen = look();
        if is_right(&seen) {
            return seen;
        }
        assert!(
            Instant::now() < deadline,
            "gave up waiting, at: {:.4000}",
            format!("{seen:#?}").replace("\\n", "\n")
        );
        thread::sleep(Duration::from_millis(20));
    }
}

/// For a program that cannot take any port and say which. It is below those that the system hands
/// out, so no other test gets it meanwhile.
pub fn free_port() -> u16 {
    static TAKEN: AtomicU16 = AtomicU16::new(0);
    let first = 20_000 + (std::process::id() % 100) as u16 * 100;
    let ports = std::iter::repeat_with(|| first + TAKEN.fetch_add(1, Ordering::SeqCst));
    ports.take(1000).find(|port| TcpListener::bind(("127.0.0.1", *port)).is_ok()).unwrap()
}

pub fn share_a_secret(profiles: &[&Profile<'_>]) {
    let secret = profiles[0].ok(&["secret", "new"]);
    profiles[1..]
        .iter()
        .for_each(|profile| _ = profile.feed(&["secret", "set"], secret.as_bytes()));
}

/// An empty folder that is also the home of its profiles.
pub struct Site(TempDir);

impl Site {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn profile(&self, name: &str) -> Profile<'_> {
        Profile { site: self, name: name.to_owned(), folder: None, binary: TASKCHAT }
    }

    /// A profile whose nodes and subcommands are those of the first release. For system tests only.
    pub fn level_1_profile(&self, name: &str) -> Profile<'_> {
        Profile { binary: &LEVEL_1, ..self.profile(name) }
    }

    pub fn profiles<const N: usize>(&self, names: [&str; N]) -> [Profile<'_>; N] {
        names.map(|name| self.profile(name))
    }

    fn environment(&self) -> [(&'static str, PathBuf); 4] {
        [
            ("HOME", self.path("")),
            ("XDG_DATA_HOME", self.path("data")),
            ("XDG_CONFIG_HOME", self.path("config")),
            ("TZ", "UTC0".into()),
        ]
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.path("")).envs(self.environment()).stdin(Stdio::null());
        command
    }

    /// Starts a line of shell, with all its processes in one group.
    pub fn shell(&self, script: &str) -> Process {
        Process::start(self.command("sh").args(["-c", script]))
    }

    pub fn make_pipe(&self, name: &str) {
        nix::unistd::mkfifo(&self.path(name), nix::sys::stat::Mode::S_IRWXU).unwrap();
    }
}

pub struct Profile<'a> {
    site: &'a Site,
    name: String,
    folder: Option<String>,
    binary: &'static str,
}

impl Profile<'_> {
    /// One of the same name, in a folder of its own.
    pub fn namesake(&self, folder: &str) -> Self {
        Self { name: self.name.clone(), folder: Some(folder.to_owned()), ..*self }
    }

    pub fn file(&self, name: &str) -> PathBuf {
        let default = || format!("data/taskchat/{}", self.name);
        self.site.path(&self.folder.clone().unwrap_or_else(default)).join(name)
    }

    pub fn copy(&self, folder: &str) -> Self {
        let copy = self.namesake(folder);
        fs::create_dir(copy.file("")).unwrap();
        for name in ["identity.key", "store.db"] {
            fs::copy(self.file(name), copy.file(name)).unwrap();
        }
        copy
    }

    fn arguments(&self, arguments: &[&str]) -> Vec<String> {
        let folder = self.folder.iter().flat_map(|folder| ["--data-dir", folder]);
        ["-n", &self.name]
            .into_iter()
            .chain(folder)
            .chain(arguments.iter().copied())
            .map(String::from)
            .collect()
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = self.site.command(self.binary);
        command.args(self.arguments(arguments));
        command
    }

    pub fn run(&self, arguments: &[&str], input: &[u8]) -> Output {
        let mut command = self.command(arguments);
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut stdin = child.stdin.take().unwrap();
        thread::scope(|scope| {
            // A refusal may come before all is read.
            scope.spawn(move || _ = stdin.write_all(input));
            child.wait_with_output().unwrap()
        })
    }

    /// The output of a subcommand that succeeds, without its last line end.
    #[track_caller]
    pub fn feed(&self, arguments: &[&str], input: &[u8]) -> String {
        let Output { status, stdout, stderr } = self.run(arguments, input);
        assert!(status.success(), "{arguments:?}: {}", String::from_utf8_lossy(&stderr));
        String::from_utf8(stdout).unwrap().trim_end_matches('\n').to_owned()
    }

    #[track_caller]
    pub fn ok(&self, arguments: &[&str]) -> String {
        self.feed(arguments, b"")
    }

    /// Checks that a command ends with `status`, prints no result, and says all of `words`.
    #[track_caller]
    pub fn refuses(&self, arguments: &[&str], status: i32, words: &[&str]) {
        let output = self.run(arguments, b"");
        let said = String::from_utf8_lossy(&output.stderr);
        assert_eq!(
            (output.status.code(), output.stdout.len()),
            (Some(status), 0),
            "{arguments:?}: {said}"
        );
        assert!(words.iter().all(|word| said.contains(word)), "{arguments:?}: {said}");
    }

    pub fn take_all_from(&self, other: &Self) {
        self.feed(&["import", "-"], other.ok(&["export"]).as_bytes());
    }

    pub fn json(&self, arguments: &[&str]) -> Vec<Value> {
        let output = self.ok(&[arguments, &["--json"]].concat());
        output.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// The text messages that `log` prints with these `options`.
    pub fn messages(&self, options: &[&str]) -> Vec<Value> {
        self.json(&[&["log"], options].concat())
            .into_iter()
            .filter(|entry| entry["type"] == "text")
            .collect()
    }

    pub fn texts(&self, options: &[&str]) -> Vec<String> {
        self.messages(options)
            .iter()
            .map(|entry| entry["data"]["text"].as_str().unwrap().to_owned())
            .collect()
    }

    #[track_caller]
    pub fn wait_for_texts(&self, expected: &[impl AsRef<str>]) {
        wait_for(|| self.texts(&[]), |texts| texts.iter().eq(expected.iter().map(AsRef::as_ref)));
    }

    #[track_caller]
    pub fn wait_for_online(&self, expected: &[&str]) {
        self.wait_for_peers("online", expected);
    }

    #[track_caller]
    pub fn wait_for_direct(&self, expected: &[&str]) {
        self.wait_for_peers("direct", expected);
    }

    #[track_caller]
    fn wait_for_peers(&self, field: &str, expected: &[&str]) {
        let peers =
            || Vec::from_iter(self.json(&["peers"]).into_iter().filter(|peer| peer[field] == true));
        wait_for(peers, |peers| peers.iter().map(|peer| &peer["name"]).eq(expected));
    }

    /// Starts a node with no screen. `links` are split at spaces.
    #[track_caller]
    pub fn headless(&self, links: &str) -> Process {
        let node = Process::start(self.command(&["--headless"]).args(links.split_whitespace()));
        node.wait_for_log("running with no screen");
        node
    }

    pub fn terminal(&self, links: &str) -> Terminal {
        self.terminal_after("", links)
    }

    /// Starts the client from a shell that has run `setup`.
    pub fn terminal_after(&self, setup: &str, links: &str) -> Terminal {
        let terminal = self.start_in_terminal(setup, links);
        terminal.shows("Ctrl+C quit");
        terminal
    }

    pub fn start_in_terminal(&self, setup: &str, arguments: &str) -> Terminal {
        let mut command = portable_pty::CommandBuilder::new("sh");
        command.args(["-c", &format!("{setup}\nexec \"$0\" \"$@\""), self.binary]);
        command.args(self.arguments(&Vec::from_iter(arguments.split_whitespace())));
        command.cwd(self.site.path(""));
        self.site.environment().into_iter().for_each(|(name, value)| command.env(name, value));
        command.env_remove("NO_COLOR");
        command.env("TERM", "xterm-256color");
        Terminal::start(command)
    }
}
