//! Work on the store as a whole. All of it rests on one fact: replaying the entries in the order of
//! their numbers gives the very same derived tables.

mod audit;
mod carve;
mod creation;
mod local_tables;
mod rebuild;
mod replay;
mod rewrite;
mod scan;

pub use audit::{Audit, audit, audit_damaged, has_sound_pages};
#[cfg(any(test, feature = "fuzzing"))]
pub use creation::empty;
pub use creation::{create, scratch};
pub use rebuild::rebuild;
pub use rewrite::{Salvage, migrate, salvage};
