//! A terminal chat client in which every task is a chat room. It has no server and no account.
//!
//! A bot opens a [`Client`] on a profile, gives it [`api::Command`]s, and follows its
//! [`api::Event`]s. It is on the network whenever that profile's node runs.
//!
//! ```
//! use taskchat::Client;
//! use taskchat::api::{Command, Event};
//!
//! # let folder = tempfile::tempdir()?;
//! let client = Client::open_at("bot", folder.path())?;
//! let mut events = client.subscribe(None)?;
//! client.execute(Command::post("lobby", "hello"))?;
//! if let Some(Event::Message(row)) = events.next().transpose()? {
//!     assert_eq!((row.label.as_str(), row.words()), ("bot", "hello"));
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// `docs/architecture.md` explains the modules. Each imports only from those listed after it.

#[cfg(any(test, feature = "fuzzing"))]
#[doc(hidden)]
pub mod fuzz;

mod cli;

mod tui;

mod server;

mod formats;

pub mod api;

mod link;

mod sync;

mod store;

mod room;

mod entry;

mod reading;

mod failure;
mod limits;
mod normalize;
mod parallel;
mod sanitize;
mod spans;

pub use cli::run;
pub use server::{Client, Events};
