//! Profiles, and the nodes that run on them.

use std::fs::{self, File};
use std::io::Write;
use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use taskchat::Client;
use taskchat::api::{self, Reply, Status};
use tempfile::TempDir;

pub const TASKCHAT: &str = env!("CARGO_BIN_EXE_taskchat");
/// On the disk that has the checkout, since `/tmp` may be memory, where a sync costs nothing.
pub const FOLDER: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/speed");
const PATIENCE: Duration = Duration::from_secs(900);

pub fn scratch() -> Result<TempDir> {
    fs::create_dir_all(FOLDER)?;
    Ok(tempfile::tempdir_in(FOLDER)?)
}

pub fn free_address() -> Result<String> {
    Ok(TcpListener::bind("127.0.0.1:0")?.local_addr()?.to_string())
}

pub fn wait_until(what: &str, mut is_done: impl FnMut() -> Result<bool>) -> Result<()> {
    let started = Instant::now();
    while !is_done()? {
        ensure!(started.elapsed() < PATIENCE, "gave up waiting for {what}");
        thread::sleep(Duration::from_millis(25));
    }
    Ok(())
}

pub struct Profile {
    pub name: String,
    pub folder: PathBuf,
}

impl Profile {
    pub fn at(parent: &Path, name: &str) -> Self {
        Self { name: name.to_owned(), folder: parent.join(name) }
    }

    /// The copy is on the disk, so that writing it back slows no benchmark.
    pub fn copy_into(&self, parent: &Path) -> Result<Self> {
        let copy = Self::at(parent, &self.name);
        fs::create_dir(&copy.folder)?;
        for file in ["identity.key", "store.db"] {
            fs::copy(self.folder.join(file), copy.folder.join(file))?;
            File::open(copy.folder.join(file))?.sync_all()?;
        }
        Ok(copy)
    }

    pub fn arguments(&self, more: &[&str]) -> Vec<String> {
        let folder = self.folder.display().to_string();
        let own = ["--config", "/dev/null", "-n", &self.name, "--data-dir", &folder];
        own.iter().chain(more).map(|word| (*word).to_owned()).collect()
    }

    pub fn run(&self, arguments: &[&str]) -> Result<String> {
        self.feed(arguments, "")
    }

    pub fn feed(&self, arguments: &[&str], input: &str) -> Result<String> {
        let mut command = Command::new(TASKCHAT);
        command.args(self.arguments(arguments)).stdin(Stdio::piped());
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        let mut stdin = child.stdin.take().context("the child has no input")?;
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

    pub fn ask(&self, command: api::Command) -> Result<Reply> {
        Ok(Client::open_at(&self.name, &self.folder)?.execute(command)?)
    }

    pub fn status(&self) -> Result<Status> {
        let Reply::Status(status) = self.ask(api::Command::Status)? else { bail!("no status") };
        Ok(status)
    }

    /// How many entries have become readable here.
    pub fn readable(&self) -> Result<u64> {
        let Reply::Feed { position, .. } = self.ask(api::Command::Feed { after: None })? else {
            bail!("no feed")
        };
        Ok(position)
    }

    /// What its node has written on the links that it has now.
    pub fn sent_bytes(&self) -> Result<u64> {
        Ok(self.status()?.links.iter().map(|link| link.sent_bytes).sum())
    }

    pub fn take_all_from(&self, other: &Self) -> Result<()> {
        self.feed(&["import", "-"], &other.run(&["export"])?).map(drop)
    }

    pub fn headless(&self, links: &[&str]) -> Result<Process> {
        let mut command = Command::new(TASKCHAT);
        let node = Process::start(command.args(self.arguments(links)).arg("--headless"))?;
        wait_until("a node to start", || Ok(self.status().is_ok()))?;
        Ok(node)
    }
}

/// It is asked to stop when this is dropped.
pub struct Process(pub Child);

impl Process {
    pub fn start(command: &mut Command) -> Result<Self> {
        let child =
            command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn();
        child.map(Self).with_context(|| format!("cannot start {}", command.get_program().display()))
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        terminate(self.0.id());
        _ = self.0.wait();
    }
}

pub fn terminate(process: u32) {
    _ = kill(Pid::from_raw(process.cast_signed()), Signal::SIGTERM);
}

/// `field` is `VmRSS` for now, or `VmHWM` for the peak.
pub fn mebibytes(process: u32, field: &str) -> Result<f64> {
    let status = fs::read_to_string(format!("/proc/{process}/status"))?;
    let line = status.lines().find(|line| line.starts_with(field));
    let kibibytes =
        line.and_then(|line| line.split_whitespace().nth(1)).context("no such field")?;
    Ok(kibibytes.parse::<f64>()? / 1024.0)
}
