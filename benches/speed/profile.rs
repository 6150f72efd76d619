//! A profile, driven through the binary's subcommands and through the library's client.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::thread;

use anyhow::{Context, Result, bail, ensure};
use taskchat::Client;
use taskchat::api::{self, Reply, Status};

use crate::process::Process;
use crate::setup::wait_until;

pub const TASKCHAT: &str = env!("CARGO_BIN_EXE_taskchat");

pub struct Profile {
    name: String,
    folder: PathBuf,
    /// What its subcommands get in their environment.
    environment: Vec<(&'static str, String)>,
}

impl Profile {
    pub fn at(parent: &Path, name: &str) -> Self {
        Self { name: name.to_owned(), folder: parent.join(name), environment: Vec::new() }
    }

    /// The same profile, whose subcommands take it to be so many days later. It needs libfaketime.
    pub fn days_later(self, days: u8) -> Result<Self> {
        let in_folder = |entry: fs::DirEntry| entry.path().join("faketime/libfaketimeMT.so.1");
        let library = fs::read_dir("/usr/lib")?.flatten().map(in_folder).find(|path| path.exists());
        let environment = vec![
            ("LD_PRELOAD", library.context("libfaketime is not installed")?.display().to_string()),
            ("FAKETIME", format!("+{days}d")),
            ("DONT_FAKE_MONOTONIC", "1".to_owned()),
        ];
        Ok(Self { environment, ..self })
    }

    /// The command line of a subcommand.
    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(TASKCHAT);
        command.args(self.arguments(arguments)).envs(self.environment.clone());
        command
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// The copy is synced to the disk, so that writing it back later slows no benchmark.
    pub fn copy_into(&self, parent: &Path) -> Result<Self> {
        let copy = Self::at(parent, &self.name);
        fs::create_dir(&copy.folder)?;
        for file in ["identity.key", "store.db"] {
            fs::copy(self.folder.join(file), copy.folder.join(file))?;
            File::open(copy.folder.join(file))?.sync_all()?;
        }
        Ok(copy)
    }

    /// The flags that choose this profile, and then `more`.
    pub fn arguments(&self, more: &[&str]) -> Vec<String> {
        let folder = self.folder.display().to_string();
        let own = ["--config", "/dev/null", "-n", &self.name, "--data-dir", &folder];
        own.iter().chain(more).map(|word| (*word).to_owned()).collect()
    }

    /// Runs a subcommand that must succeed, and returns its output.
    pub fn run(&self, arguments: &[&str]) -> Result<String> {
        self.run_with_input(arguments, "")
    }

    pub fn run_with_input(&self, arguments: &[&str], input: &str) -> Result<String> {
        let mut child = self
            .command(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()?;
        let mut stdin = child.stdin.take().context("the child has no input")?;
        // The child may fill its output pipe before it has read all of its input.
        let output = thread::scope(|scope| {
            scope.spawn(move || stdin.write_all(input.as_bytes()));
            child.wait_with_output()
        })?;
        ensure!(
            output.status.success(),
            "{arguments:?}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        Ok(String::from_utf8(output.stdout)?.trim_end().to_owned())
    }

    /// Sends each line as a message.
    pub fn send_lines(&self, room: &str, lines: &str) -> Result<()> {
        self.run_with_input(&["send", "--room", room, "--lines"], lines)?;
        Ok(())
    }

    pub fn import_all_from(&self, other: &Self) -> Result<()> {
        self.run_with_input(&["import", "-"], &other.run(&["export"])?)?;
        Ok(())
    }

    pub fn execute(&self, command: api::Command) -> Result<Reply> {
        Ok(Client::open_at(&self.name, &self.folder)?.execute(command)?)
    }

    pub fn is_running(&self) -> bool {
        self.folder.join("node.sock").exists()
    }

    pub fn status(&self) -> Result<Status> {
        let Reply::Status(status) = self.execute(api::Command::Status)? else { bail!("no status") };
        Ok(status)
    }

    /// Whether the other end of each link holds the same entries.
    pub fn has_synced(&self) -> Result<bool> {
        Ok(self.status()?.links.iter().all(|link| link.has_synced))
    }

    /// How many entries have become readable here.
    pub fn readable_entries(&self) -> Result<u64> {
        let Reply::Feed { position, .. } = self.execute(api::Command::Feed { after: None })? else {
            bail!("no feed")
        };
        Ok(position)
    }

    /// What its node has written on the links that it has now.
    pub fn sent_bytes(&self) -> Result<u64> {
        Ok(self.status()?.links.iter().map(|link| link.sent_bytes).sum())
    }

    pub fn start_headless(&self, links: &[&str]) -> Result<Process> {
        let mut command = Command::new(TASKCHAT);
        let node = Process::start(command.args(self.arguments(links)).arg("--headless"))?;
        wait_until("a node to start", || Ok(self.status().is_ok()))?;
        Ok(node)
    }
}
