//! Carrying out commands against a profile's store.
//!
//! A running node and a lone subcommand both do it through [`Service`], so a command means the same
//! in either. [`dispatch`] has the one `match` over all commands. The other files each carry out a
//! group of them, as functions of the store that know nothing of links or threads.

pub mod activity;
mod agenda;
mod checks;
mod consequences;
mod deferred_reply;
mod dispatch;
mod inbox;
mod log_import;
mod marks;
mod members;
mod messages;
pub mod missing;
mod notifying;
mod pages;
mod people;
mod queries;
mod query_language;
mod resolve;
mod room_reader;
pub mod search;
mod secret;
pub mod snapshot;
pub mod stats;
mod task_changes;
mod task_edits;
pub mod task_export;
pub mod task_import;
mod task_list;
mod task_paths;
mod tasks;
mod urgency;
mod write;

pub use deferred_reply::DeferredReply;
pub use dispatch::Service;
pub use notifying::total_unread;
pub use pages::{hit, last_row};
pub use people::{Directory, OnlinePeers};
pub use room_reader::room_title;
pub use task_list::list as list_tasks;
