//! A command whose standard input and output are the link.
//!
//! The command is run again whenever it ends. How it has ended, with the last line of its standard
//! error, is shown as the link's trouble. It runs in a process group of its own, so that a signal
//! gets to all that the shell has started.

use std::io::{self, BufRead, BufReader, Read};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::process::{Child, ChildStderr, Command, Stdio};
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;
use crossbeam_channel::Receiver;
use nix::sys::signal::{Signal, killpg};
use nix::unistd::{Pid, setsid};

use super::retry::{self, Backoff};
use super::stream;
use crate::link::context::LinkContext;
use crate::link::event::LinkKind;
use crate::link::os::describe_error;
use crate::link::registry::Registry;
use crate::link::threads;

/// Longer than for TCP, since servers lock out those who fail to log in too often.
const BACKOFF: Backoff =
    Backoff { first: Duration::from_millis(250), longest: Duration::from_secs(15) };
/// How long a command whose link has closed may take to end by itself, and again once it is asked.
const GRACE: Duration = Duration::from_millis(500);
/// How often it is looked at meanwhile.
const EXIT_CHECK: Duration = Duration::from_millis(10);
const LABEL_CHARS: usize = 20;
/// A longer line of standard error counts as several.
const ERROR_LINE_BYTES: usize = 300;

pub fn start(registry: &Arc<Registry>, command: String) -> Result<u32> {
    let link = LinkContext::register(registry, LinkKind::Dialled, label(&command))?;
    let number = link.number();
    threads::spawn("exec reader", move || {
        retry::until_stopped(&link, BACKOFF, || match run(&link, &command) {
            Ok(ending) => Err(ending),
            Err(error) => Err(format!("cannot run it: {}", describe_error(&error))),
        });
    })?;
    Ok(number)
}

/// Only the program's name, since its variables and arguments may have a password in them.
fn label(command: &str) -> String {
    let path = command.split_whitespace().find(|word| !word.contains('=')).unwrap_or("sh");
    let name = path.rsplit('/').next().unwrap_or(path);
    name.trim_matches(['\'', '"']).chars().take(LABEL_CHARS).collect()
}

/// Runs `command` once, and says how it has ended.
fn run(link: &LinkContext, command: &str) -> io::Result<String> {
    let (own_end, child_end) = UnixStream::pair()?;
    let mut child = spawn_without_terminal(command, child_end.into())?;
    let group = Pid::from_raw(child.id().cast_signed());
    let last_error_line = watch_stderr(&mut child);

    link.set_stop_hook(move || {
        _ = killpg(group, Signal::SIGTERM);
    });
    stream::serve(link, own_end);
    link.clear_stop_hook();

    let ending = end_child(&mut child, group)?;
    match last_error_line.recv_timeout(GRACE) {
        Ok(Some(line)) => Ok(format!("{ending}: {line}")),
        Ok(None) | Err(_) => Ok(ending),
    }
}

/// With a terminal, ssh would write its prompts over the screen and take the keys.
#[expect(unsafe_code, reason = "the standard library has no safe way to start a session")]
fn spawn_without_terminal(command: &str, socket: OwnedFd) -> io::Result<Child> {
    let mut shell = Command::new("sh");
    shell.args(["-c", command]).stdin(socket.try_clone()?).stdout(socket).stderr(Stdio::piped());
    let start_session = || -> io::Result<()> {
        setsid()?;
        Ok(())
    };
    // SAFETY: setsid is async-signal-safe, and nothing here allocates or takes a lock.
    unsafe { shell.pre_exec(start_session) };
    shell.spawn()
}

/// Waits for `child` to end, then asks it to, and then kills it. Says how it has ended.
fn end_child(child: &mut Child, group: Pid) -> io::Result<String> {
    let mut has_hung = false;
    for signal in [Signal::SIGTERM, Signal::SIGKILL] {
        let deadline = Instant::now() + GRACE;
        while child.try_wait()?.is_none() && Instant::now() < deadline {
            thread::sleep(EXIT_CHECK);
        }
        if child.try_wait()?.is_none() {
            _ = killpg(group, signal);
            has_hung = true;
        }
    }
    let status = child.wait()?;
    Ok(if has_hung { "it did not answer".to_owned() } else { status.to_string() })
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
    let mut stderr = BufReader::new(stderr);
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
