//! The flags and subcommands, as clap parses them.
//!
//! The doc comments in this folder are the text of `--help`, the manual page and the completions.
//! A field's name is also its flag, the name of its value, and the id by which `requires` and
//! `conflicts_with` refer to it. Renaming a field therefore changes the command line.

mod dashed_text;
mod flag;
mod format;
mod links;
mod messages;
mod node;
mod people;
mod planning;
mod program;
mod secret;
mod short_help;
mod subcommand;
mod targets;
mod task_fields;
mod tasks;

pub use flag::{path_flag, value_flag};
pub use format::OutputFormat;
pub use links::{LinkArgs, link_flags};
pub use messages::{LogArgs, NotifyArgs, SearchArgs, SendArgs};
pub use node::{NodeArgs, NodeFlags, StartArgs, StatusArgs};
pub use people::{InviteArgs, MarkArgs, WhoisArgs};
pub use planning::{
    ActivityArgs, AgendaArgs, BoardArgs, ChannelSubcommand, InboxArgs, InboxSubcommand, StatsArgs,
    ViewSubcommand,
};
pub use program::Cli;
pub use secret::SecretSubcommand;
pub use subcommand::Subcommand;
pub use targets::{MessageArgs, PlaceArgs};
pub use tasks::{TaskImportArgs, TaskListArgs, TaskNewArgs, TaskSubcommand};
