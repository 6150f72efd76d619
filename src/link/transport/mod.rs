//! A file or folder for each transport. [`stream`] and [`retry`] are what most of them build on.

pub mod exec;
pub mod fifo;
pub mod lan;
pub mod listener;
#[cfg(feature = "nats")]
pub mod nats;
mod retry;
pub mod stdio;
mod stream;
pub mod tcp;
#[cfg(feature = "webrtc")]
pub mod webrtc;

#[cfg(feature = "nats")]
pub use nats::NatsServers;

/// Any text, since the link itself will be refused.
#[cfg(not(feature = "nats"))]
pub type NatsServers = String;
