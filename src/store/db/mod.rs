//! SQLite itself, and what is kept in memory beside it. Nothing here knows what an entry means.
//!
//! [`Database`] owns the connection and runs transactions. Every other part of the store works on
//! the [`Tables`] that it hands out.

mod bulk;
mod cache;
mod changes;
mod database;
pub mod schema;
pub mod sql;
mod tables;

pub use changes::Changes;
pub use database::{Database, Durability};
pub use tables::Tables;
