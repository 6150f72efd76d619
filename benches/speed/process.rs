//! Background processes, and what `/proc` says that a process costs.

use std::fs;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

/// A process with no input or output, which is asked to stop when this is dropped.
pub struct Process(Child);

impl Process {
    pub fn start(command: &mut Command) -> Result<Self> {
        command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
        let child = command
            .spawn()
            .with_context(|| format!("cannot start {}", command.get_program().display()))?;
        Ok(Self(child))
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        terminate(self.0.id());
        _ = self.0.wait();
    }
}

pub fn terminate(pid: u32) {
    _ = kill(Pid::from_raw(pid.cast_signed()), Signal::SIGTERM);
}

pub fn resident_mib(pid: u32) -> Result<f64> {
    status_field_mib(pid, "VmRSS")
}

pub fn peak_resident_mib(pid: u32) -> Result<f64> {
    status_field_mib(pid, "VmHWM")
}

fn status_field_mib(pid: u32, field: &str) -> Result<f64> {
    let status = fs::read_to_string(format!("/proc/{pid}/status"))?;
    let line = status.lines().find(|line| line.starts_with(field)).context("no such field")?;
    let kib: f64 = line.split_whitespace().nth(1).context("the field has no value")?.parse()?;
    Ok(kib / 1024.0)
}

/// How long its threads have run. This asks the scheduler, since the usual count of ticks is too
/// coarse for an idle process.
pub fn processor_time(pid: u32) -> Result<Duration> {
    let mut total = Duration::ZERO;
    for thread in fs::read_dir(format!("/proc/{pid}/task"))? {
        let figures = fs::read_to_string(thread?.path().join("schedstat"))?;
        let nanoseconds = figures.split(' ').next().context("no time")?.parse()?;
        total += Duration::from_nanos(nanoseconds);
    }
    Ok(total)
}
