//! The node: one thread that takes commands and frames in, and gives events and frames out.
//!
//! [`Node`] starts that thread, and [`event_loop`] is its loop. The loop owns these parts, and is
//! the only code that passes anything from one of them to another:
//!
//! - [`service`] carries out commands against the store. It also works with no node running.
//! - [`net`] has the links, and decides which direct ones to make.
//! - The [`Router`](crate::sync::Router) decides what to send on them.
//! - [`status`] keeps what is shown about links and peers.
//! - [`publisher`] sends events to the screen and to subscribers, and [`changes`] says which events
//!   a change to the store calls for.
//! - [`workers`] do most of the [`long_requests`] on other threads.
//! - [`indexer`], [`backlog`], [`tip_requests`] and [`quota`] hold the work that waits for the
//!   right moment.
//!
//! [`ipc`] is how other processes talk to the node, and has the public [`Client`].

mod address;
mod backlog;
mod changes;
mod clock;
mod event_loop;
mod indexer;
mod ipc;
mod job;
mod locks;
mod long_requests;
mod net;
mod node;
mod options;
mod publisher;
mod quota;
mod reply_to;
mod service;
mod status;
mod tip_requests;
mod workers;

pub use ipc::{Client, Events};
#[cfg(any(test, feature = "fuzzing"))]
pub use net::parse_pairing_code;
pub use node::Node;
pub use options::NodeOptions;
pub use quota::CarryLimit;
