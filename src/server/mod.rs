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
//! - [`notifier`] tells the user of what is for them.
//! - [`maintenance`], [`indexer`], [`backlog`], [`tip_requests`] and [`quota`] hold the work that
//!   waits for the right moment.
//!
//! [`ipc`] is how other processes talk to the node, and has the public [`Client`]. [`screen`] keeps
//! a terminal client supplied with a node, whether in its own process or in another.

mod address;
mod backlog;
mod changes;
mod clock;
mod event_loop;
mod indexer;
mod ipc;
mod job;
pub mod kept_links;
mod locks;
mod long_requests;
mod maintenance;
mod net;
mod node;
mod notifier;
mod options;
mod publisher;
mod quota;
mod reply_to;
mod screen;
mod service;
mod setup;
mod status;
mod team;
mod tip_requests;
mod workers;

pub use ipc::{Client, Events, ask_for_setup, stop_node};
#[cfg(any(test, feature = "fuzzing"))]
pub use net::parse_pairing_code;
pub use node::Node;
pub use notifier::Notifications;
pub use options::NodeOptions;
pub use quota::CarryLimit;
pub use screen::NodeConnection;
