//! Moving lines, with one file for each transport. What a line means is no concern here.
//!
//! A link has one thread that reads and one that writes, so a stalled link holds up only itself.

mod address;
mod exec;
mod fifo;
mod hub;
mod lan;
mod lines;
#[cfg(feature = "nats")]
mod nats;
mod outlet;
mod spec;
mod stream;
mod tcp;
#[cfg(feature = "webrtc")]
mod webrtc;

use std::net::SocketAddr;
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

pub use address::{Address, ListenAddress};
pub use lan::Beacon;
pub use lines::{Line, Permit};
#[cfg(feature = "nats")]
pub use nats::Servers as NatsServers;
pub use outlet::Outlet;
pub use spec::{IceServers, LinkSpec, NatsSpec, WebRtcSpec};

use crate::failure::Failure;
use hub::{Hub, Reporter, Running};

/// Any text, since the link itself will be refused.
#[cfg(not(feature = "nats"))]
pub type NatsServers = String;

/// What a number stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkKind {
    Pipes,
    Dialled,
    /// A connection that the node has made by itself, and that is not made again.
    Learned,
    #[cfg_attr(not(feature = "nats"), expect(dead_code))]
    Bus,
    /// A port, which carries no lines itself.
    Listener,
    Accepted {
        listener: u32,
    },
}

impl LinkKind {
    /// The port that it is a connection to, if it is one.
    pub fn listener(self) -> Option<u32> {
        match self {
            Self::Accepted { listener } => Some(listener),
            Self::Pipes | Self::Dialled | Self::Learned | Self::Bus | Self::Listener => None,
        }
    }
}

/// What happens on a link.
#[derive(Debug)]
pub enum LinkEvent {
    Added {
        kind: LinkKind,
        label: String,
    },
    /// Why the link cannot do its work at present, or `None` once it can again.
    Trouble(Option<String>),
    OutputOpened(Outlet),
    /// What the [`Outlet`] was given last has been written.
    Written,
    OutputClosed,
    /// Lines without their ends. The link reads on once the permit is dropped.
    Lines(Vec<Line>, Permit),
    InputClosed,
    /// A listener has turned a connection away, for the reason given.
    TurnedAway(String),
    /// Someone on the local network, who may be a stranger.
    Found(Beacon, Vec<SocketAddr>),
    /// The beacon of this name has gone.
    Gone(String),
    /// The offer or answer that the other side of a WebRTC link needs.
    #[cfg_attr(not(feature = "webrtc"), expect(dead_code))]
    Described(String),
    /// Why a link that is tried only once has not opened.
    Failed(String),
    Removed,
}

/// The links of a node.
pub struct Links(Arc<Hub>);

impl Links {
    /// `sink` gets each link's number and events, on that link's own threads.
    pub fn new(sink: impl Fn(u32, LinkEvent) + Send + Sync + 'static) -> Self {
        Self(Arc::new(Hub::new(Box::new(sink))))
    }

    /// Makes the threads of link `number` end, once its outlet is dropped.
    pub fn stop(&self, number: u32) {
        let running = self.0.running().remove(&number);
        running.into_iter().for_each(Running::stop);
    }

    /// Gives a WebRTC link the answer to its offer.
    pub fn give_answer(&self, number: u32, answer: String) {
        if let Some(running) = self.0.running().get(&number) {
            _ = running.inbox.send(answer);
        }
    }

    /// Where others can reach the ports.
    pub fn addresses(&self) -> Vec<SocketAddr> {
        let mut ports: Vec<SocketAddr> =
            self.0.running().values().flat_map(|running| running.ports.clone()).collect();
        ports.sort();
        ports.into_iter().flat_map(address::spell_out).collect()
    }

    pub fn adopt(&self, socket: UnixStream) -> Result<u32> {
        stream::adopt(&self.0, socket)
    }

    /// Only in a closed network may a port be reached from anywhere without the user saying so.
    pub fn start(&self, spec: &LinkSpec, is_closed: bool) -> Result<u32> {
        match spec {
            LinkSpec::Pipes { input, output } => fifo::start(&self.0, input, output),
            LinkSpec::Connect(address) => tcp::connect(&self.0, address.clone()),
            LinkSpec::Listen { address, allows_anyone } => {
                tcp::listen(&self.0, address, *allows_anyone || is_closed, None)
                    .map(|(reporter, _)| reporter.number)
            }
            LinkSpec::Exec(command) => exec::start(&self.0, command.clone()),
            LinkSpec::Lan(beacon) => lan::start(&self.0, beacon),
            LinkSpec::Peer(addresses) => tcp::connect_once(&self.0, addresses.clone()),
            #[cfg(feature = "nats")]
            LinkSpec::Nats(bus) => nats::start(&self.0, bus.clone()),
            #[cfg(not(feature = "nats"))]
            LinkSpec::Nats(_) => Err(not_built("nats")),
            #[cfg(feature = "webrtc")]
            LinkSpec::WebRtc(call) => webrtc::start(&self.0, call.clone()),
            #[cfg(not(feature = "webrtc"))]
            LinkSpec::WebRtc(_) => Err(not_built("webrtc")),
        }
    }
}

pub fn not_built(feature: &str) -> anyhow::Error {
    anyhow!(Failure::new(
        format!("this taskchat was built without {feature}"),
        format!("in its source folder, run `cargo install --path . --features {feature}`")
    ))
}

/// The stack is small, so that the most links fit under a cap on memory.
fn builder(name: &str) -> thread::Builder {
    thread::Builder::new().name(name.to_owned()).stack_size(256 * 1024)
}

fn spawn(name: &str, work: impl FnOnce() + Send + 'static) -> Result<()> {
    builder(name).spawn(work).context("cannot start a link's thread")?;
    Ok(())
}

/// The words of an error from the system, without its number.
fn reason(error: &std::io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_lowercase()
}

/// What has happened to `file` within `patience`, if anything. A signal only ends the wait early.
fn wait_for(file: impl AsFd, wanted: PollFlags, patience: Duration) -> PollFlags {
    let mut watched = [PollFd::new(file.as_fd(), wanted)];
    _ = poll(&mut watched, PollTimeout::try_from(patience).unwrap_or(PollTimeout::MAX));
    watched[0].revents().unwrap_or(PollFlags::empty())
}
