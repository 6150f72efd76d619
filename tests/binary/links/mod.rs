//! Each kind of link, and the ways in which nodes find each other.

mod commands;
mod diagnostics;
mod exec_and_stdio;
mod exec_retries;
mod interfaces;
mod lan;
mod mesh;
#[cfg(feature = "nats")]
mod nats;
mod netcat;
mod open_files;
#[cfg(target_os = "linux")]
mod other_systems;
mod pipes;
mod relays;
mod tcp;
#[cfg(feature = "webrtc")]
mod webrtc;
