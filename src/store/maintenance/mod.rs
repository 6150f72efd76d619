//! Work on the store as a whole. All of it rests on one fact: replaying the entries in the order of
//! their numbers gives the very same derived tables.

mod audit;
mod migration;
mod rebuild;

pub use audit::{Audit, audit};
#[cfg(test)]
pub use migration::apply_migrations;
pub use migration::migrate;
pub use rebuild::rebuild;
