//! The local socket's place and first lines, and the ways to connect to it.

use std::io::{self, BufRead, BufReader, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::symlink;
use std::os::unix::net::{SocketAddr, UnixStream};
use std::path::{self, Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use serde::Serialize;

use crate::api::{Failure, FailureKind, Outcome, Request};
use crate::limits;
use crate::reading::SizeLimit;
use crate::store::Profile;

const FILE_NAME: &str = "node.sock";
/// The line that asks for events, in place of a request.
pub const SUBSCRIBE: &str = "subscribe\n";
/// The line that asks for all that a screen needs: each [`Update`](crate::api::Update).
pub const SCREEN: &str = "screen\n";
/// The line that asks how the node was started.
pub const SETUP: &str = "setup\n";
/// The line that asks the node to stop.
pub const STOP: &str = "stop\n";
/// The line that makes a link of the connection. The node replies with its number.
pub const LINK: &str = "link\n";
/// The line by which a node that is starting asks for the profile.
pub const GIVE_WAY: &str = "give way\n";
/// A reply that takes longer is worth a word to the user. A snapshot's wait for others is shorter.
const SLOW_REPLY: Duration = Duration::from_secs(8);
pub const REQUEST_LIMIT: SizeLimit = SizeLimit {
    bytes: limits::REQUEST_BYTES,
    what: "a request to a running node",
    hint: "divide it into several commands",
};

pub fn path_in(profile: &Profile) -> PathBuf {
    profile.folder().join(FILE_NAME)
}

/// A socket's path may have only about 100 bytes, so a deep profile is opened through a symlink.
pub fn with_short_path<T>(
    profile: &Profile,
    work: impl FnOnce(&Path) -> io::Result<T>,
) -> io::Result<T> {
    let path = path_in(profile);
    if SocketAddr::from_pathname(&path).is_ok() {
        return work(&path);
    }
    let scratch = tempfile::tempdir_in("/tmp")?;
    let shortcut = scratch.path().join("profile");
    symlink(path::absolute(profile.folder())?, &shortcut)?;
    work(&shortcut.join(FILE_NAME))
}

pub fn write_line(mut stream: &UnixStream, value: &impl Serialize) -> io::Result<()> {
    let line = serde_json::to_string(value)? + "\n";
    stream.write_all(line.as_bytes())
}

pub fn connect(profile: &Profile) -> io::Result<UnixStream> {
    with_short_path(profile, |path| UnixStream::connect(path))
}

pub fn connect_and_say(profile: &Profile, line: &str) -> io::Result<UnixStream> {
    let mut stream = connect(profile)?;
    stream.write_all(line.as_bytes())?;
    Ok(stream)
}

/// A connection on which the node writes its events.
pub fn subscribe(profile: &Profile) -> io::Result<UnixStream> {
    connect_and_say(profile, SUBSCRIBE)
}

/// Asks a stand-in node to stop. Usually no node is there, and that is no error.
pub fn ask_to_give_way(profile: &Profile) {
    _ = connect_and_say(profile, GIVE_WAY);
}

/// A connection that the node treats as a link, and that link's number.
pub fn open_link(profile: &Profile) -> Result<(u32, UnixStream)> {
    let stream = connect_and_say(profile, LINK)?;
    let mut line = String::new();
    // A byte at a time, since frames follow.
    BufReader::with_capacity(1, &stream).read_line(&mut line)?;
    let refusal = Failure::new(FailureKind::Link, "the running node has not taken the link");
    let number = line.trim().parse().context(refusal)?;
    Ok((number, stream))
}

/// Makes one request on a new connection.
pub fn exchange(
    mut stream: &UnixStream,
    request: &Request,
    on_delay: impl FnOnce(),
) -> io::Result<Outcome> {
    let line = serde_json::to_string(request)? + "\n";
    // The node would stop reading, and its refusal could not be told from its death.
    if line.len() > REQUEST_LIMIT.bytes {
        return Ok(Err(REQUEST_LIMIT.refusal()));
    }
    stream.write_all(line.as_bytes())?;
    let timeout = PollTimeout::try_from(SLOW_REPLY).unwrap_or(PollTimeout::MAX);
    if poll(&mut [PollFd::new(stream.as_fd(), PollFlags::POLLIN)], timeout) == Ok(0) {
        on_delay();
    }
    let mut line = String::new();
    BufReader::new(stream).read_line(&mut line)?;
    Ok(serde_json::from_str(&line)?)
}
