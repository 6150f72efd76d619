//! Level 1, the release at commit 4a6cef4: its Rust API, its command line and its JSON.
//!
//! Later versions may add items, subcommands, flags, events and JSON fields, and may add to the
//! types that are `non_exhaustive`. Everything else that is written down here stays as it is.
//!
//! An error's cause is recorded word for word, since a program for this release had nothing else to
//! match on. Its hint is advice for a person, so only that there is one is recorded.

// Deprecating a name breaks no caller, and a later clippy must not call for an edit here.
#![allow(deprecated, clippy::all)]

mod calls;
mod pattern;
mod replay;
mod session;
mod transcript;
mod types;
