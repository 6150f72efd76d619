//! The node's links, and the finding of peers to link to directly.
//!
//! [`Network`] owns the parts below, and is all that the event loop sees of them. It reads the
//! router but never drives it: what the router must hear comes out of [`Network::poll_output`].
//!
//! - [`link_set`] starts and ends links, and holds their open outputs.
//! - [`specs`] turns a link as users name it into what it takes to start one.
//! - [`pending_links`] has those that are still being prepared.
//! - [`discovery`] collects the ways to other nodes, some of them from a [`beacon`].
//! - [`mesh`] decides which of those ways to try, and when.
//! - [`pairing`] is for WebRTC links whose offer and answer people paste.

mod beacon;
mod discovery;
mod link_set;
mod mesh;
mod network;
mod output;
mod pairing;
mod pending_links;
mod specs;

pub use link_set::LinkMessage;
pub use network::Network;
pub use output::{LinkReport, NetworkOutput};
#[cfg(any(test, feature = "fuzzing"))]
pub use pairing::parse_code as parse_pairing_code;
