//! The real binary, driven as people and scripts drive it: over pipes, sockets and terminals.
//!
//! The tests that are ignored need outside programs, and `scripts/system-tests.sh` runs them.

#![cfg(test)]

mod commands;
mod data;
mod faults;
mod harness;
mod installing;
mod launch_script;
mod limits;
mod living;
mod mixed_versions;
#[cfg(feature = "nats")]
mod nats;
mod netcat;
mod packages;
mod people;
mod pipes;
mod privacy;
mod protocol;
mod reaching;
mod real_text;
mod screenshot;
mod scripting;
mod stored;
mod tasks;
mod tcp;
mod terminal;
mod tutorial;
#[cfg(feature = "webrtc")]
mod webrtc;
