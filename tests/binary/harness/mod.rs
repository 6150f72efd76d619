//! What the tests are written with.
//!
//! A test makes a [`Site`], which is an empty folder, and in it a [`Profile`] for each person. A
//! profile runs subcommands, and starts its node either with no screen, as a [`Process`], or in a
//! [`Terminal`]. Everything ends, and the folder is removed, when the test does. Whatever takes time
//! is awaited with [`wait_for`], or with a method built on it.

mod bytes;
pub mod checkout;
mod hosts;
mod keys;
mod peer;
mod ports;
mod process;
mod profile;
mod recorded_ring;
mod released;
mod site;
mod terminal;
mod wait;

pub use bytes::{all_output, utf16};
pub use hosts::Hosts;
pub use keys::Key;
pub use peer::{Peer, entry_frame, id_of};
pub use ports::free_port;
pub use process::Process;
pub use profile::{Profile, share_a_secret};
pub use recorded_ring::RecordedRing;
pub use released::LEVEL_1;
pub use site::{Site, TASKCHAT};
pub use terminal::Terminal;
pub use wait::wait_for;
