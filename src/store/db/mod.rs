//! SQLite itself, and what is kept in memory beside it. Nothing here knows what an entry means.
//!
//! [`Database`] owns the connection and runs transactions. Every other part of the store works on
//! the [`Tables`] that it hands out.
//!
//! Damage is found here, and nowhere else: by the [`checksums`] on each page that is read, and by
//! the [`end_mark`] of the journal.

mod bulk;
mod cache;
mod changes;
mod checksums;
pub mod connect;
mod database;
pub mod end_mark;
mod files;
mod interrupter;
pub mod schema;
pub mod sql;
mod tables;
mod vfs;

pub use changes::{Alert, AlertKind, Changes};
pub use database::{Database, Durability};
pub use files::StoreFiles;
pub use interrupter::Interrupter;
pub use tables::Tables;
