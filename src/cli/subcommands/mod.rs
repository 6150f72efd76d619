//! Carrying out the subcommands. Each file has one of them, or a group that belongs together.

pub mod api;
pub mod catching_up;
pub mod channels;
mod crowded_command;
mod entry_batch;
pub mod export;
pub mod import;
pub mod links;
pub mod log;
pub mod manual;
pub mod members;
pub mod messages;
pub mod notify;
pub mod peers;
pub mod planning;
pub mod profiles;
pub mod search;
pub mod secret;
pub mod send;
pub mod start;
pub mod status;
pub mod sync;
mod task_import;
mod task_list;
pub mod tasks;
pub mod verify;
