//! A process in the background, which ends with the test.

use std::fs;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus};

use nix::sys::signal::{Signal, kill, killpg};
use nix::sys::wait::{WaitPidFlag, WaitStatus, waitpid};
use nix::unistd::Pid;
use tempfile::NamedTempFile;

use super::wait::wait_for;

pub struct Process {
    child: Child,
    log: NamedTempFile,
}

impl Process {
    /// Starts `command` in a process group of its own, and keeps all that it prints.
    pub fn start(command: &mut Command) -> Self {
        let log = NamedTempFile::new().unwrap();
        let output = || log.as_file().try_clone().unwrap();
        let child = command.stdout(output()).stderr(output()).process_group(0).spawn().unwrap();
        Self { child, log }
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    fn pid(&self) -> Pid {
        Pid::from_raw(self.child.id().cast_signed())
    }

    pub fn log(&self) -> String {
        String::from_utf8_lossy(&fs::read(self.log.path()).unwrap()).into_owned()
    }

    #[track_caller]
    pub fn wait_for_log(&self, words: &str) -> String {
        wait_for(|| self.log(), |log| log.contains(words))
    }

    /// The address that a node listens on.
    pub fn address(&self) -> String {
        let log = self.wait_for_log(" listening");
        let (before, _) = log.split_once(" listening").unwrap();
        last_part(before, ' ')
    }

    pub fn port(&self) -> String {
        last_part(&self.address(), ':')
    }

    /// Signals the process, and all that it has started.
    pub fn signal(&self, signal: Signal) {
        killpg(self.pid(), signal).unwrap();
    }

    /// Like [`Self::signal`], but spares the processes that it has started.
    pub fn signal_leader(&self, signal: Signal) {
        kill(self.pid(), signal).unwrap();
    }

    /// Stops the process, and waits until all its threads have stopped. After the signal alone,
    /// they could still answer a peer.
    pub fn suspend(&self) {
        self.signal(Signal::SIGSTOP);
        let status = waitpid(self.pid(), Some(WaitPidFlag::WUNTRACED)).unwrap();
        assert_eq!(status, WaitStatus::Stopped(self.pid(), Signal::SIGSTOP));
    }

    pub fn is_running(&mut self) -> bool {
        self.child.try_wait().unwrap().is_none()
    }

    pub fn wait(&mut self) -> ExitStatus {
        wait_for(|| self.child.try_wait().unwrap(), Option::is_some).unwrap()
    }

    /// The hundredths of a second that it has run for.
    #[cfg(target_os = "linux")]
    pub fn processor_time(&self) -> u64 {
        let stat = fs::read_to_string(format!("/proc/{}/stat", self.child.id())).unwrap();
        // The 14th and 15th fields are the time in user mode and in the kernel.
        stat.split(' ').skip(13).take(2).map(|ticks| ticks.parse::<u64>().unwrap()).sum()
    }

    pub fn memory_kib(&self) -> u64 {
        #[cfg(target_os = "linux")]
        let size = {
            let status = fs::read_to_string(format!("/proc/{}/status", self.child.id())).unwrap();
            status.split("VmRSS:").nth(1).unwrap().to_owned()
        };
        #[cfg(not(target_os = "linux"))]
        let size = {
            let output = Command::new("ps")
                .args(["-o", "rss=", "-p", &self.child.id().to_string()])
                .output();
            String::from_utf8(output.unwrap().stdout).unwrap()
        };
        size.split_whitespace().next().unwrap().parse().unwrap()
    }
}

fn last_part(text: &str, separator: char) -> String {
    text.rsplit(separator).next().unwrap().to_owned()
}

impl Drop for Process {
    /// As `kill -9` does.
    fn drop(&mut self) {
        if std::thread::panicking() {
            println!("process {} said:\n{:.3000}", self.id(), self.log());
        }
        if self.child.try_wait().is_ok_and(|status| status.is_none()) {
            self.signal(Signal::SIGKILL);
            _ = self.child.wait();
        }
    }
}
