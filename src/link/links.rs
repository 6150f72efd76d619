//! The node's side of its links: starting each with its transport, and stopping it.

use std::net::SocketAddr;
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;

use super::event::LinkEvent;
use super::interfaces;
use super::registry::{Instruction, Registry};
use super::spec::LinkSpec;
use super::transport::listener::{BoundPort, Exposure};
#[cfg(feature = "nats")]
use super::transport::nats;
#[cfg(feature = "webrtc")]
use super::transport::webrtc;
use super::transport::{exec, fifo, lan, stdio, tcp};
use crate::failure::{Failure, FailureKind};

/// How long a node that stops waits for its links to clean up. Each of them needs less.
const CLEANUP_TIME: Duration = Duration::from_secs(3);

type Start = Box<dyn FnOnce(&Arc<Registry>) -> Result<u32> + Send>;

/// A link that can be started without waiting for anything.
pub struct PreparedLink(Start);

impl PreparedLink {
    /// Does the part of a link's start that may block, such as looking up a name or reading a file.
    pub fn new(spec: LinkSpec, is_network_closed: bool) -> Result<Self> {
        Ok(Self(match spec {
            LinkSpec::Pipes { input, output } => {
                fifo::make_pipes(&input, &output)?;
                Box::new(move |registry| fifo::start(registry, &input, &output))
            }
            LinkSpec::Connect(address) => Box::new(|registry| tcp::connect(registry, address)),
            LinkSpec::Listen { address, allows_anyone } => {
                // Only in a closed network is a port open to anyone without the user saying so.
                let is_public = allows_anyone || is_network_closed;
                let exposure = if is_public { Exposure::Anyone } else { Exposure::ThisMachine };
                let port = BoundPort::bind(&address, exposure)?;
                let label = port.first_address().to_string();
                Box::new(|registry| Ok(port.accept_connections(registry, label)?.number()))
            }
            LinkSpec::Exec(command) => Box::new(|registry| exec::start(registry, command)),
            LinkSpec::Lan(beacon) => Box::new(move |registry| lan::start(registry, &beacon)),
            LinkSpec::Peer(addresses) => {
                Box::new(|registry| tcp::connect_once(registry, addresses))
            }
            #[cfg(feature = "nats")]
            LinkSpec::Nats(spec) => {
                let settings = nats::Settings::read(&spec.url)?;
                Box::new(|registry| nats::start(registry, spec, settings))
            }
            #[cfg(not(feature = "nats"))]
            LinkSpec::Nats(_) => return Err(not_built("nats")),
            #[cfg(feature = "webrtc")]
            LinkSpec::WebRtc(spec) => Box::new(|registry| webrtc::start(registry, spec)),
            #[cfg(not(feature = "webrtc"))]
            LinkSpec::WebRtc(_) => return Err(not_built("webrtc")),
        }))
    }
}

/// The links of a node. Dropping it stops them, and waits until they have cleaned up.
pub struct Links {
    registry: Arc<Registry>,
}

impl Links {
    /// `on_event` gets each link's number and events, mostly on that link's own threads.
    pub fn new(on_event: impl Fn(u32, LinkEvent) + Send + Sync + 'static) -> Self {
        Self { registry: Arc::new(Registry::new(Box::new(on_event))) }
    }

    /// Gives the new link's number.
    pub fn start(&self, PreparedLink(start): PreparedLink) -> Result<u32> {
        start(&self.registry)
    }

    /// Makes a link of a connection from another process, and gives its number.
    pub fn adopt(&self, socket: UnixStream) -> Result<u32> {
        stdio::adopt(&self.registry, socket)
    }

    /// Makes the threads of link `number` end, once its writer is dropped.
    pub fn stop(&self, number: u32) {
        self.registry.stop(number);
    }

    /// Gives a WebRTC link the answer to its offer.
    pub fn give_answer(&self, number: u32, answer: String) {
        self.registry.instruct(number, Instruction::Answer(answer));
    }

    /// Ends the pause of a link that waits to connect again, or else skips its next one.
    pub fn retry_now(&self, number: u32) {
        self.registry.instruct(number, Instruction::RetryNow);
    }

    /// Tells a link that the node and a peer hear each other on it.
    pub fn note_reached_peer(&self, number: u32) {
        self.registry.replace_reached_peer(number, true);
    }

    /// Where others can connect to this node's ports, the most promising first.
    pub fn addresses(&self) -> Vec<SocketAddr> {
        interfaces::expand_wildcards(self.registry.bound_addresses())
    }

    /// What the sockets of the port `number` are bound to, wildcards included.
    pub fn bound_to(&self, number: u32) -> Vec<SocketAddr> {
        self.registry.addresses_of(number)
    }
}

impl Drop for Links {
    fn drop(&mut self) {
        self.registry.stop_all();
        self.registry.cleanups().wait(CLEANUP_TIME);
    }
}

/// The error for a kind of link whose cargo feature is off.
pub fn not_built(feature: &str) -> anyhow::Error {
    let cause = format!("this taskchat was built without {feature}");
    let hint = format!("in its source folder, run `cargo install --path . --features {feature}`");
    Failure::new(FailureKind::Unsupported, cause).with_hint(hint).into()
}
