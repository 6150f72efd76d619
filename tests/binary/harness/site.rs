//! The folder in which a test runs.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use nix::sys::stat::Mode;
use tempfile::TempDir;

use super::process::Process;

/// The binary under test.
pub const TASKCHAT: &str = env!("CARGO_BIN_EXE_taskchat");

/// An empty folder, which is the working folder and the home of every program that it starts.
pub struct Site(TempDir);

impl Site {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(super) fn environment(&self) -> [(&'static str, PathBuf); 5] {
        [
            ("HOME", self.path("")),
            ("XDG_DATA_HOME", self.path("data")),
            ("XDG_CONFIG_HOME", self.path("config")),
            ("TZ", "UTC0".into()),
            // No test may raise a notification on the desktop of whoever runs it.
            ("DBUS_SESSION_BUS_ADDRESS", "disabled:".into()),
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

    /// Makes a program of a line of shell.
    pub fn write_program(&self, name: &str, script: &str) {
        fs::write(self.path(name), format!("#!/bin/sh\n{script}\n")).unwrap();
        fs::set_permissions(self.path(name), fs::Permissions::from_mode(0o700)).unwrap();
    }

    /// Makes a program that appends its arguments to a file, one a line, and returns its path.
    pub fn recording_program(&self, name: &str) -> String {
        self.write_program(name, "printf '%s\\n' \"$@\" >> \"$0.log\"");
        self.path(name).display().to_string()
    }

    pub fn recorded_arguments(&self, name: &str) -> String {
        fs::read_to_string(self.path(&format!("{name}.log"))).unwrap_or_default()
    }

    pub fn make_pipe(&self, name: &str) {
        nix::unistd::mkfifo(&self.path(name), Mode::S_IRWXU).unwrap();
    }

    /// Writes the configuration file that taskchat reads by default.
    pub fn write_config(&self, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path("config/taskchat")).unwrap();
        fs::write(self.path("config/taskchat/config.toml"), contents).unwrap();
    }
}

impl Drop for Site {
    /// A node in the background is no child of the test, and would outlive it.
    fn drop(&mut self) {
        for profile in fs::read_dir(self.path("data/taskchat")).into_iter().flatten().flatten() {
            if profile.path().join("node.log").exists() {
                _ = self
                    .command(TASKCHAT)
                    .arg("--data-dir")
                    .arg(profile.path())
                    .arg("stop")
                    .output();
            }
        }
    }
}
