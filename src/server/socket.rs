//! The local socket, through which subcommands reach a running node: a JSON line each way.

use std::fs::{self, Permissions};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::net::{SocketAddr, UnixListener, UnixStream};
use std::path::{self, Path, PathBuf};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use crossbeam_channel::Sender;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use serde::Serialize;

use super::event_loop::{Asker, Job};
use super::mailbox;
use crate::api::{Outcome, Request};
use crate::store::Profile;

const SOCKET_FILE: &str = "node.sock";
/// The line that asks for events, in place of a request.
const SUBSCRIBE: &str = "subscribe\n";
/// The line that makes a link of the connection. The node replies with its number.
const LINK: &str = "link\n";
/// The line by which a node that is starting asks for the profile.
const GIVE_WAY: &str = "give way\n";
/// Far more than any batch that `send` or `import` makes.
const REQUEST_BYTES: u64 = 64 * 1024 * 1024;
/// Longer than a snapshot waits for the others.
const DELAY: Duration = Duration::from_secs(8);
const ACCEPT_RETRY: Duration = Duration::from_millis(50);

/// The listening socket's file, which goes when this is dropped.
pub struct Socket(PathBuf);

impl Socket {
    /// Passes requests to `tx`. The caller is the profile's node, so an older file is stale.
    pub fn serve(profile: &Profile, tx: Sender<Job>) -> Result<Self> {
        let path = profile.folder().join(SOCKET_FILE);
        _ = fs::remove_file(&path);
        let listener = with_short_path(profile, |path| UnixListener::bind(path))
            .with_context(|| format!("cannot create the socket {}", path.display()))?;
        fs::set_permissions(&path, Permissions::from_mode(0o600))?;
        thread::Builder::new().name("socket".to_owned()).spawn(move || {
            for stream in listener.incoming() {
                let tx = tx.clone();
                let served = stream
                    .and_then(|stream| thread::Builder::new().spawn(move || answer(&stream, &tx)));
                if served.is_err() {
                    thread::sleep(ACCEPT_RETRY);
                }
            }
        })?;
        Ok(Self(path))
    }
}

impl Drop for Socket {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.0);
    }
}

fn answer(stream: &UnixStream, tx: &Sender<Job>) -> Result<()> {
    let mut line = String::new();
    BufReader::new(stream.take(REQUEST_BYTES)).read_line(&mut line)?;
    let outcome = match serde_json::from_str(&line) {
        _ if line == GIVE_WAY => {
            _ = tx.send(Job::GiveWay);
            return Ok(());
        }
        _ if line == LINK => {
            _ = tx.send(Job::Adopt(stream.try_clone()?));
            return Ok(());
        }
        _ if line == SUBSCRIBE => {
            let (postbox, mailbox) = mailbox::open();
            _ = tx.send(Job::Subscribe(postbox));
            while let Some(mut events) = mailbox.take() {
                events.try_for_each(|event| write_line(stream, &event))?;
            }
            return Ok(());
        }
        Ok(request) => {
            let (reply_tx, reply_rx) = crossbeam_channel::bounded(1);
            tx.send(Job::Request(Box::new(request), Asker::Socket(reply_tx)))
                .map_err(|_| anyhow!("the node has stopped"))?;
            reply_rx.recv()?
        }
        Err(error) => {
            Err(anyhow!("the running node does not understand the request: {error}").into())
        }
    };
    Ok(write_line(stream, &outcome)?)
}

pub fn connect(profile: &Profile) -> io::Result<UnixStream> {
    with_short_path(profile, |path| UnixStream::connect(path))
}

/// A connection on which the node writes its events.
pub fn subscribe(profile: &Profile) -> io::Result<UnixStream> {
    let stream = connect(profile)?;
    (&stream).write_all(SUBSCRIBE.as_bytes())?;
    Ok(stream)
}

pub fn ask_to_give_way(profile: &Profile) {
    _ = connect(profile).and_then(|mut stream| stream.write_all(GIVE_WAY.as_bytes()));
}

pub fn open_link(profile: &Profile) -> Result<(u32, UnixStream)> {
    let (stream, mut number) = (connect(profile)?, String::new());
    (&stream).write_all(LINK.as_bytes())?;
    // A byte at a time, since frames follow.
    BufReader::with_capacity(1, &stream).read_line(&mut number)?;
    Ok((number.trim().parse().context("the running node has not taken the link")?, stream))
}

/// Makes one request on a new connection.
pub fn exchange(
    stream: &UnixStream,
    request: &Request,
    on_delay: impl FnOnce(),
) -> io::Result<Outcome> {
    write_line(stream, request)?;
    let patience = PollTimeout::try_from(DELAY).unwrap_or(PollTimeout::MAX);
    if poll(&mut [PollFd::new(stream.as_fd(), PollFlags::POLLIN)], patience) == Ok(0) {
        on_delay();
    }
    let mut line = String::new();
    BufReader::new(stream).read_line(&mut line)?;
    Ok(serde_json::from_str(&line)?)
}

fn write_line(mut stream: &UnixStream, value: &impl Serialize) -> io::Result<()> {
    stream.write_all((serde_json::to_string(value)? + "\n").as_bytes())
}

/// A socket's path may have only about 100 bytes, so a deep profile is reached through a link.
fn with_short_path<T>(
    profile: &Profile,
    work: impl FnOnce(&Path) -> io::Result<T>,
) -> io::Result<T> {
    let path = profile.folder().join(SOCKET_FILE);
    if SocketAddr::from_pathname(&path).is_ok() {
        return work(&path);
    }
    let scratch = tempfile::tempdir_in("/tmp")?;
    let shortcut = scratch.path().join("profile");
    symlink(path::absolute(profile.folder())?, &shortcut)?;
    work(&shortcut.join(SOCKET_FILE))
}
