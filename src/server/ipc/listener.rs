//! The node's side of the local socket. Each connection has a thread, so a slow one holds up nobody.

use std::fs::{self, Permissions};
use std::io::{BufRead, BufReader, Read};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use crossbeam_channel::Sender;

use super::caller::Caller;
use super::mailbox::{self, Subscriber};
use super::socket;
use crate::api::{Failure, FailureKind, Outcome, Request, Update};
use crate::server::setup::NodeSetup;
use crate::store::Profile;

/// The pause when a connection cannot be taken, as when the process is out of files.
const ACCEPT_RETRY: Duration = Duration::from_millis(50);
/// How long a node that stops waits for its screens to take their last events.
const FLUSH_TIME: Duration = Duration::from_millis(500);
const FLUSH_POLL: Duration = Duration::from_millis(1);

/// What another process wants of the node.
pub enum ClientMessage {
    Request(Box<Request>, Caller),
    Subscribe(Subscriber),
    /// A screen wants all that the front end in this process gets.
    Screen(Subscriber),
    Setup(Sender<NodeSetup>),
    Stop,
    /// The connection is to be a link.
    Link(UnixStream),
    /// Another node wants the profile.
    GiveWay,
}

/// The listening socket. Its file is removed when this is dropped.
pub struct Listener {
    path: PathBuf,
    screens: ScreenThreads,
}

/// Counts the threads that write to screens.
#[derive(Clone, Default)]
pub struct ScreenThreads(Arc<AtomicUsize>);

/// A thread is counted for as long as it holds this.
struct CountedThread<'a>(&'a AtomicUsize);

impl ScreenThreads {
    fn enter(&self) -> CountedThread<'_> {
        self.0.fetch_add(1, Ordering::SeqCst);
        CountedThread(&self.0)
    }

    /// A screen that missed the last event could not tell a stop from a crash.
    pub fn wait_until_flushed(&self) {
        let deadline = Instant::now() + FLUSH_TIME;
        while self.0.load(Ordering::SeqCst) > 0 && Instant::now() < deadline {
            thread::sleep(FLUSH_POLL);
        }
    }
}

impl Drop for CountedThread<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Ordering::SeqCst);
    }
}

impl Listener {
    /// The caller holds the profile's locks, so a socket file that is there already is stale.
    pub fn start(
        profile: &Profile,
        on_message: impl Fn(ClientMessage) + Clone + Send + 'static,
    ) -> Result<Self> {
        let path = socket::path_in(profile);
        _ = fs::remove_file(&path);
        let listener = socket::with_short_path(profile, |path| UnixListener::bind(path))
            .with_context(|| format!("cannot create the socket {}", path.display()))?;
        fs::set_permissions(&path, Permissions::from_mode(0o600))?;
        let screens = ScreenThreads::default();
        let listener_screens = screens.clone();
        thread::Builder::new().name("socket".to_owned()).spawn(move || {
            for stream in listener.incoming() {
                let on_message = on_message.clone();
                let screens = listener_screens.clone();
                let started = stream.and_then(|stream| {
                    thread::Builder::new()
                        .spawn(move || serve(&Arc::new(stream), &screens, on_message))
                });
                if started.is_err() {
                    thread::sleep(ACCEPT_RETRY);
                }
            }
        })?;
        Ok(Self { path, screens })
    }

    /// Takes no more connections. Those that there are go on until the node's loop has ended.
    pub fn close(self) -> ScreenThreads {
        self.screens.clone()
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.path);
    }
}

/// An error only ends the connection, which is how the other side learns of it.
fn serve(
    stream: &Arc<UnixStream>,
    screens: &ScreenThreads,
    on_message: impl Fn(ClientMessage),
) -> Result<()> {
    let mut line = String::new();
    BufReader::new(stream.as_ref().take(socket::REQUEST_LIMIT.bytes as u64))
        .read_line(&mut line)?;
    match line.as_str() {
        socket::GIVE_WAY => on_message(ClientMessage::GiveWay),
        socket::LINK => on_message(ClientMessage::Link(stream.try_clone()?)),
        socket::STOP => on_message(ClientMessage::Stop),
        socket::SETUP => {
            let (sender, receiver) = crossbeam_channel::bounded(1);
            on_message(ClientMessage::Setup(sender));
            socket::write_line(stream, &receiver.recv()?)?;
        }
        socket::SUBSCRIBE => {
            let (subscriber, mailbox) = mailbox::open(Arc::clone(stream));
            on_message(ClientMessage::Subscribe(subscriber));
            while let Some(updates) = mailbox.take() {
                for update in updates {
                    if let Update::Event(event) = update {
                        socket::write_line(stream, &event)?;
                    }
                }
            }
        }
        socket::SCREEN => {
            let _counted = screens.enter();
            let (screen, mailbox) = mailbox::open(Arc::clone(stream));
            on_message(ClientMessage::Screen(screen));
            while let Some(updates) = mailbox.take() {
                for update in updates {
                    socket::write_line(stream, &update)?;
                }
            }
        }
        request => socket::write_line(stream, &answer(request, stream, on_message)?)?,
    }
    Ok(())
}

/// Fails if the node stops before it has replied.
fn answer(
    line: &str,
    stream: &Arc<UnixStream>,
    on_message: impl Fn(ClientMessage),
) -> Result<Outcome> {
    let request = match serde_json::from_str(line) {
        Ok(request) => request,
        Err(error) => {
            let cause = format!("the running node does not understand the request: {error}");
            return Ok(Err(Failure::new(FailureKind::Unsupported, cause)));
        }
    };
    let (sender, receiver) = crossbeam_channel::bounded(1);
    on_message(ClientMessage::Request(request, Caller::new(sender, Arc::clone(stream))));
    Ok(receiver.recv()?)
}
