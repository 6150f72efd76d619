//! A network in memory, with its own clock, that drives the real router and the real store.
//!
//! A [`SimNetwork`] has [`node`]s whose links are joined by one-way [`wire`]s, in any [`topology`].
//! What a router writes is carried over the wires, and put on a [`schedule`] as another router's
//! input. Running the network jumps from one scheduled input or timer to the next, so a minute
//! costs only the work that is done in it. All chance comes from one seed.

mod decoder;
mod network;
mod node;
mod schedule;
mod topology;
mod wire;

use std::time::Duration;

pub use decoder::Tamper;
pub use network::SimNetwork;
pub use topology::{SHAPES, Shape};
pub use wire::{LinkEnd, Wire};

pub fn seconds(count: u64) -> Duration {
    Duration::from_secs(count)
}

pub fn is_of_kind(line: &str, kind: &str) -> bool {
    line.contains(&format!(r#""kind":"{kind}""#))
}

pub fn count_kind(lines: &[String], kind: &str) -> usize {
    lines.iter().filter(|line| is_of_kind(line, kind)).count()
}
