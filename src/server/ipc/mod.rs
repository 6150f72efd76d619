//! How other processes talk to a node: the Unix socket `node.sock` in the profile's folder.
//!
//! A connection begins with one line, which is a request in JSON or one of the words in
//! [`socket`]. A request gets one line back, and a subscription a line for each event. Two versions
//! of taskchat may meet here, as after an upgrade while the node runs on, so these lines only ever
//! gain fields.
//!
//! [`listener`] and [`mailbox`] are the node's side. [`client`], [`requester`] and [`events`] are
//! the other side, which works on the store itself when no node runs. [`updates`] is what a screen
//! hears, and [`control`] asks how the node runs, or stops it.

mod caller;
mod client;
mod control;
mod events;
mod listener;
mod mailbox;
mod requester;
mod socket;
mod updates;

pub use caller::Caller;
pub use client::Client;
pub use control::{ask_for_setup, stop_node};
pub use events::Events;
pub use listener::{ClientMessage, Listener};
pub use mailbox::Subscriber;
pub use socket::ask_to_give_way;
pub use updates::Updates;
