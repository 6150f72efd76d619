//! The command line: flags, subcommands and printing.
//!
//! [`run`] parses the [`args`] and reads the [`config`]. Without a subcommand it runs a [`node`],
//! mostly with a [`screen`]. With one it goes to [`dispatch`], which calls a function in [`subcommands`]. That function gives
//! a [`Command`](crate::api::Command) to a [`Client`](crate::Client) and prints the reply, so it
//! works the same whether or not the profile's node is running.
//!
//! Results go to standard output, and all else to standard error. Both go through [`mod@print`].

mod args;
mod background;
mod completion;
mod config;
mod consequences;
mod diagnostics;
mod dispatch;
mod input;
mod message_lines;
mod node;
mod node_plan;
mod old_mutes;
mod print;
mod process;
mod profile_choice;
mod program;
mod progress;
mod requests;
mod screen;
mod setbacks;
mod subcommands;
mod table;
mod task_cells;
mod temporary_links;

pub use program::run;
