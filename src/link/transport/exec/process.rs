//! One run of a link's command.
//!
//! It runs in a session and a process group of its own. So it has no terminal on which to prompt, and
//! a signal gets to all that the shell has started.

use std::io::{self, BufRead, Read};
use std::os::fd::OwnedFd;
use std::os::unix::process::CommandExt;
use std::process::{Child, ChildStderr, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use crossbeam_channel::Receiver;
use nix::sys::signal::{Signal, killpg};
use nix::unistd::{Pid, setsid};

use crate::limits::ERROR_LINE_BYTES;
use crate::link::threads;
use crate::reading;

/// How long a command whose link has closed may take to end by itself.
const GRACE: Duration = Duration::from_millis(500);
/// How long it may take once it is asked. If it is taskchat, it has links of its own to close.
const TERMINATION_TIME: Duration = Duration::from_secs(1);
/// How often it is looked at meanwhile.
const EXIT_CHECK: Duration = Duration::from_millis(10);
/// Without a terminal, ssh would ask for a password in a window, at every try. Versions before 8.4
/// know only the second variable. A command can still set both for itself.
const NO_ASKPASS: [(&str, &str); 2] = [("SSH_ASKPASS_REQUIRE", "never"), ("SSH_ASKPASS", "false")];

pub struct ShellProcess {
    shell: Child,
    group: Pid,
    last_error_line: Receiver<Option<String>>,
}

impl ShellProcess {
    /// `socket` becomes the standard input and output of `command`.
    #[expect(unsafe_code, reason = "the standard library has no safe way to start a session")]
    pub fn spawn(command: &str, socket: OwnedFd) -> io::Result<Self> {
        let mut shell = Command::new("sh");
        shell.args(["-c", command]).envs(NO_ASKPASS);
        shell.stdin(socket.try_clone()?).stdout(socket).stderr(Stdio::piped());
        let start_session = || -> io::Result<()> {
            setsid()?;
            Ok(())
        };
        // SAFETY: setsid is async-signal-safe, and nothing here allocates or takes a lock.
        unsafe { shell.pre_exec(start_session) };
        let mut shell = shell.spawn()?;
        let group = Pid::from_raw(shell.id().cast_signed());
        Ok(Self { last_error_line: watch_stderr(&mut shell), shell, group })
    }

    /// Gives it a moment to end by itself, and then does as [`Self::terminate`].
    pub fn finish(mut self) -> io::Result<String> {
        self.wait_for_group(GRACE)?;
        self.terminate()
    }

    /// Asks all of the group to end, and kills those that do not. Says how the command has ended.
    pub fn terminate(mut self) -> io::Result<String> {
        let has_hung = self.shell.try_wait()?.is_none();
        if killpg(self.group, Signal::SIGTERM).is_ok() && !self.wait_for_group(TERMINATION_TIME)? {
            _ = killpg(self.group, Signal::SIGKILL);
        }
        let status = self.shell.wait()?;
        let ending = if has_hung { "it did not answer".to_owned() } else { status.to_string() };
        match self.last_error_line.recv_timeout(GRACE) {
            Ok(Some(line)) => Ok(format!("{ending}: {line}")),
            Ok(None) | Err(_) => Ok(ending),
        }
    }

    /// Returns whether the shell and all that it has started have ended within `timeout`.
    fn wait_for_group(&mut self, timeout: Duration) -> io::Result<bool> {
        let deadline = Instant::now() + timeout;
        while self.shell.try_wait()?.is_none() || killpg(self.group, None).is_ok() {
            if Instant::now() >= deadline {
                return Ok(false);
            }
            thread::sleep(EXIT_CHECK);
        }
        Ok(true)
    }
}

/// Reads the standard error of `child` on a thread, which sends the last line when it closes.
fn watch_stderr(child: &mut Child) -> Receiver<Option<String>> {
    let (sender, receiver) = crossbeam_channel::bounded(1);
    if let Some(stderr) = child.stderr.take() {
        _ = threads::builder("exec errors").spawn(move || sender.send(read_last_line(stderr)));
    }
    receiver
}

/// The last line that is not blank. If the command is taskchat, its hint stays with its error.
fn read_last_line(stderr: ChildStderr) -> Option<String> {
    let mut stderr = reading::as_lines(stderr).ok()?;
    let mut last_line: Option<String> = None;
    loop {
        let mut bytes = Vec::new();
        let read = stderr.by_ref().take(ERROR_LINE_BYTES as u64).read_until(b'\n', &mut bytes);
        let Ok(1..) = read else { return last_line };
        let text = String::from_utf8_lossy(&bytes);
        let line = text.trim();
        if line.starts_with("hint: ")
            && let Some(error) = &last_line
        {
            last_line = Some(format!("{error:.ERROR_LINE_BYTES$}; {line}"));
        } else if !line.is_empty() {
            last_line = Some(line.to_owned());
        }
    }
}
