//! The node's side of its links: starting each with its transport, and stopping it.

use std::net::SocketAddr;
use std::os::unix::net::UnixStream;
use std::sync::Arc;

use anyhow::Result;

use super::event::LinkEvent;
use super::interfaces;
use super::registry::Registry;
use super::spec::LinkSpec;
use super::transport::listener::{self, Exposure};
#[cfg(feature = "nats")]
use super::transport::nats;
#[cfg(feature = "webrtc")]
use super::transport::webrtc;
use super::transport::{exec, fifo, lan, stdio, tcp};
use crate::failure::{Failure, FailureKind};

/// The links of a node.
pub struct Links {
    registry: Arc<Registry>,
}

impl Links {
    /// `on_event` gets each link's number and events, mostly on that link's own threads.
    pub fn new(on_event: impl Fn(u32, LinkEvent) + Send + Sync + 'static) -> Self {
        Self { registry: Arc::new(Registry::new(Box::new(on_event))) }
    }

    /// Gives the new link's number.
    pub fn start(&self, spec: &LinkSpec, is_network_closed: bool) -> Result<u32> {
        let registry = &self.registry;
        match spec {
            LinkSpec::Pipes { input, output } => fifo::start(registry, input, output),
            LinkSpec::Connect(address) => tcp::connect(registry, address.clone()),
            LinkSpec::Listen { address, allows_anyone } => {
                // Only in a closed network is a port open to anyone without the user saying so.
                let is_public = *allows_anyone || is_network_closed;
                let exposure = if is_public { Exposure::Anyone } else { Exposure::ThisMachine };
                listener::start(registry, address, exposure)
            }
            LinkSpec::Exec(command) => exec::start(registry, command.clone()),
            LinkSpec::Lan(beacon) => lan::start(registry, beacon),
            LinkSpec::Peer(addresses) => tcp::connect_once(registry, addresses.clone()),
            #[cfg(feature = "nats")]
            LinkSpec::Nats(spec) => nats::start(registry, spec.clone()),
            #[cfg(not(feature = "nats"))]
            LinkSpec::Nats(_) => Err(not_built("nats")),
            #[cfg(feature = "webrtc")]
            LinkSpec::WebRtc(spec) => webrtc::start(registry, spec.clone()),
            #[cfg(not(feature = "webrtc"))]
            LinkSpec::WebRtc(_) => Err(not_built("webrtc")),
        }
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
        self.registry.give_answer(number, answer);
    }

    /// Where others can connect to this node's ports.
    pub fn addresses(&self) -> Vec<SocketAddr> {
        let mut bound = self.registry.bound_addresses();
        bound.sort();
        bound.into_iter().flat_map(interfaces::expand_wildcard).collect()
    }
}

/// The error for a kind of link whose cargo feature is off.
pub fn not_built(feature: &str) -> anyhow::Error {
    let cause = format!("this taskchat was built without {feature}");
    let hint = format!("in its source folder, run `cargo install --path . --features {feature}`");
    Failure::new(FailureKind::Unsupported, cause).with_hint(hint).into()
}
