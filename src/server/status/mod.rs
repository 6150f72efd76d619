//! What a node shows of its links and peers.
//!
//! This is display state only: nothing here opens or closes a link, and no decision about a link
//! reads it. It collects what the network and the router report, and emits one status event after
//! each job that has changed something. Counts that move with every message, such as the bytes
//! sent, are kept up to date but do not count as a change.

mod link;
mod tracker;

pub use link::Observation;
pub use tracker::StatusTracker;
