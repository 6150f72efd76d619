//! The entry: the one signed unit of which all logs are made. Nothing here does IO.
//!
//! Each author has one append-only log in each room. An [`Entry`] says where in such a log it
//! stands (its [`Head`]), which earlier entries of the room it follows (its [`Refs`]), and has a
//! type, some data and a date. The entry that begins a task is called its *m0*, and its id is the
//! room's id.
//!
//! - [`verified`] gives an entry its id and its signature, both over the canonical form of
//!   [`json`].
//! - [`sealed`] hides an entry's type and data from all who lack the room's key.
//! - [`identity`] derives a profile's keys from its one seed, and [`key`] has the symmetric keys.
//! - [`code`] writes invitations and network secrets as text that people can pass on.
//!
//! Every byte that is hashed, signed, derived or sealed here is part of the protocol, which
//! `docs/protocol.md` and `docs/sealing.md` define. Other nodes and stored logs depend on it, so it
//! must not change.

mod capabilities;
mod code;
mod entropy;
mod fields;
mod identity;
mod ids;
mod invalid;
pub mod json;
mod key;
mod refs;
mod sealed;
#[cfg(test)]
mod tests;
mod verified;

pub use capabilities::{Capabilities, lenient_flag};
pub use code::{Code, Secret, Seed};
#[cfg(test)]
pub use entropy::SEEDED;
pub use entropy::random;
pub use fields::{Entry, Head, Meta};
pub use identity::{BoxKey, Identity};
pub(crate) use ids::hex_type;
pub use ids::{AuthorId, EntryId, Nonce, NotHex, RoomId, Signature, parse_hex};
pub use invalid::Invalid;
pub use key::{Base64, Ciphertext, Key, Kid};
pub use refs::{CAUSE, PREV, Refs, SEEN};
pub use verified::Verified;

// The tests take these from here.
#[cfg(test)]
use {serde::Deserialize, serde_json::Value};
