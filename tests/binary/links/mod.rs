//! Each kind of link, and the ways in which nodes find each other.

mod commands;
mod exec_and_stdio;
mod lan;
mod mesh;
#[cfg(feature = "nats")]
mod nats;
mod netcat;
mod pipes;
mod relays;
mod tcp;
#[cfg(feature = "webrtc")]
mod webrtc;
