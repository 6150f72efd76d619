//! A command whose standard input and output are the link.

use std::io::{self, BufRead, BufReader, Read};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;
use crossbeam_channel::Receiver;
use nix::sys::signal::{Signal, killpg};
use nix::unistd::{Pid, setsid};

use super::{Hub, LinkKind, Reporter, builder, reason, spawn, stream};

/// Longer than for TCP, since servers lock out those who fail to log in too often.
const FIRST_PAUSE: Duration = Duration::from_millis(250);
const LONGEST_PAUSE: Duration = Duration::from_secs(15);
/// How long a command whose link has closed may take to end by itself, and again once it is asked.
const GRACE: Duration = Duration::from_millis(500);
const COMPLAINT_BYTES: u64 = 300;

pub fn start(hub: &Arc<Hub>, command: String) -> Result<u32> {
    // Only the program, since the rest may have a password in it.
    let program = command
        .split_whitespace()
        .find(|word| !word.contains('='))
        .and_then(|path| path.rsplit('/').next());
    let reporter = Reporter::add(
        hub,
        LinkKind::Dialled,
        format!("{:.20}", program.unwrap_or("sh").trim_matches(['\'', '"'])),
    )?;
    let number = reporter.number;
    spawn("exec reader", move || {
        stream::repeat(&reporter, FIRST_PAUSE..=LONGEST_PAUSE, || {
            Err(run(&reporter, &command)
                .unwrap_or_else(|error| format!("cannot run it: {}", reason(&error))))
        });
    })?;
    Ok(number)
}

/// Gives how it has ended.
fn run(reporter: &Reporter, command: &str) -> io::Result<String> {
    let (socket, childs) = UnixStream::pair()?;
    let mut child = start_away_from_terminal(command, childs.into())?;
    let (group, complaint) = (Pid::from_raw(child.id().cast_signed()), last_complaint(&mut child));
    reporter.on_stop(move || _ = killpg(group, Signal::SIGTERM));

    stream::serve(reporter, socket);
    reporter.on_stop(|| {});
    let mut has_hung = false;
    for signal in [Signal::SIGTERM, Signal::SIGKILL] {
        let deadline = Instant::now() + GRACE;
        while child.try_wait()?.is_none() && Instant::now() < deadline {
            thread::sleep(GRACE / 50);
        }
        if child.try_wait()?.is_none() {
            _ = killpg(group, signal);
            has_hung = true;
        }
    }
    let status = child.wait()?;
    let status = if has_hung { "it did not answer".to_owned() } else { status.to_string() };
    Ok(match complaint.recv_timeout(GRACE) {
        Ok(Some(complaint)) => format!("{status}: {complaint}"),
        _ => status,
    })
}

/// With a terminal, ssh would write its prompts over the screen and take the keys.
#[expect(unsafe_code, reason = "the standard library has no safe way to start a session")]
fn start_away_from_terminal(command: &str, socket: OwnedFd) -> io::Result<Child> {
    let mut shell = Command::new("sh");
    shell.args(["-c", command]).stdin(socket.try_clone()?).stdout(socket).stderr(Stdio::piped());
    // SAFETY: setsid is async-signal-safe, and nothing here allocates or takes a lock.
    unsafe { shell.pre_exec(|| Ok(setsid().map(drop)?)) };
    shell.spawn()
}

/// Brings the last line of its standard error, with the hint after it if that is taskchat's.
fn last_complaint(child: &mut Child) -> Receiver<Option<String>> {
    let (tx, rx) = crossbeam_channel::bounded(1);
    if let Some(mut errors) = child.stderr.take().map(BufReader::new) {
        _ = builder("exec errors").spawn(move || {
            let (mut last, mut bytes) = (None, Vec::new());
            while let Ok(1..) = (&mut errors).take(COMPLAINT_BYTES).read_until(b'\n', &mut bytes) {
                last = match (String::from_utf8_lossy(&bytes).trim(), last) {
                    ("", last) => last,
                    (line, Some(last)) if line.starts_with("hint: ") => {
                        Some(format!("{last:.300}; {line}"))
                    }
                    (line, _) => Some(line.to_owned()),
                };
                bytes.clear();
            }
            tx.send(last)
        });
    }
    rx
}
