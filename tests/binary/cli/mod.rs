//! The subcommands, and the files that they read.

mod api;
mod as_typed;
mod capabilities;
mod configuration;
mod examples;
mod export_and_import;
mod limits_page;
mod profiles;
mod search;
mod snapshots;
mod standard_input;
mod subcommands;
mod sync;
mod typed_text;
