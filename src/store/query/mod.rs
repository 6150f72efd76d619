//! Reading what the logs say to this profile. Nothing here writes.
//!
//! The view says only which entries are shown. A query fetches those from the logs, and opens them
//! with the keys that [`access`] has worked out.

pub mod access;
pub mod activity;
mod chain;
pub mod dependencies;
pub mod export;
pub mod inbox;
pub mod invitations;
pub mod people;
pub mod room;
pub mod search;
pub mod setbacks;
pub mod stored_entry;
pub mod summaries;
pub mod tasks;
pub mod tree;
