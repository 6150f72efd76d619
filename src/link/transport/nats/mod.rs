//! A NATS server or cluster as a bus: lines go to all who are on it, or to one of them.
//!
//! A node publishes on the subject `taskchat.BUS.TO.FROM`, where `TO` is a member or `all`, and
//! `FROM` is itself. It subscribes to the subjects for `all` and for itself. A server bounds the
//! size of a message, so the payloads on one subject are a stream of bytes that may be cut
//! anywhere, and [`reassembly`] joins the lines again.
//!
//! The client library is async, so each link has a small runtime of its own. The link's two
//! ordinary threads, in [`client`], block on it. What a server does not allow is tried again, as
//! [`refusals`] describes.

mod client;
mod options;
mod reassembly;
mod refusals;

pub use client::start;
pub use options::{NatsServers, Settings};
