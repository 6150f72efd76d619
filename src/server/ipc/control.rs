//! Finding out how a profile's node runs, and stopping it, from another process.

use std::io::{self, BufRead, BufReader, ErrorKind};
use std::os::unix::net::UnixStream;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use nix::sys::signal::{Signal, kill};
use nix::sys::socket::{getsockopt, sockopt};
use nix::unistd::Pid;

use super::socket;
use crate::api::{Failure, FailureKind};
use crate::server::locks;
use crate::server::setup::NodeSetup;
use crate::store::{Lock, Profile};

/// No step of a node takes this long, and neither does its goodbye.
const ANSWER_TIME: Duration = Duration::from_secs(20);

/// Gives `None` if no node runs.
pub fn ask_for_setup(profile: &Profile) -> Result<Option<NodeSetup>> {
    let Ok(stream) = socket::connect_and_say(profile, socket::SETUP) else { return Ok(None) };
    // It closes the connection if it is just stopping.
    let Some(line) = read_answer(&mut BufReader::new(stream))? else { return Ok(None) };
    let Ok(setup) = serde_json::from_str(&line) else {
        let cause = "the profile's node is still that of another version of taskchat";
        let hint = "`taskchat stop` stops it, after which this version can start";
        bail!(Failure::new(FailureKind::Unsupported, cause).with_hint(hint));
    };
    Ok(Some(setup))
}

/// Waits until the node has let go of the profile. Returns whether one was running.
pub fn stop_node(profile: &Profile) -> Result<bool> {
    let Ok(stream) = socket::connect_and_say(profile, socket::STOP) else { return Ok(false) };
    let pid = peer_pid(&stream);
    // Only the first release answers, since it does not know the word. A signal stops that too.
    if read_answer(&mut BufReader::new(stream))?.is_some() {
        kill(pid?, Signal::SIGTERM)?;
    }
    let deadline = Instant::now() + ANSWER_TIME;
    while profile.try_lock(Lock::Node)?.is_none() {
        if Instant::now() >= deadline {
            bail!(no_answer());
        }
        thread::sleep(locks::RETRY_PAUSE);
    }
    Ok(true)
}

/// Reads one line, or gives `None` if the connection ends first.
pub(super) fn read_answer(reader: &mut BufReader<UnixStream>) -> Result<Option<String>> {
    // On macOS these fail once the other side has hung up, and reading then cannot wait anyway.
    _ = reader.get_ref().set_read_timeout(Some(ANSWER_TIME));
    let mut line = String::new();
    let outcome = reader.read_line(&mut line);
    _ = reader.get_ref().set_read_timeout(None);
    match outcome {
        Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut) => {
            bail!(no_answer())
        }
        Ok(_) | Err(_) => Ok(line.ends_with('\n').then_some(line)),
    }
}

fn no_answer() -> Failure {
    Failure::new(FailureKind::Busy, "the profile's node does not answer")
        .with_hint("if its terminal is suspended, `fg` there lets it go on")
}

fn peer_pid(stream: &UnixStream) -> io::Result<Pid> {
    #[cfg(target_os = "macos")]
    let pid = getsockopt(stream, sockopt::LocalPeerPid)?;
    #[cfg(not(target_os = "macos"))]
    let pid = getsockopt(stream, sockopt::PeerCredentials)?.pid();
    // A process in another namespace has no number here, and 0 would stand for this whole group.
    if pid <= 0 {
        return Err(io::Error::other("the node's process cannot be seen from here"));
    }
    Ok(Pid::from_raw(pid))
}
