//! The real binary, driven as people and scripts drive it: over pipes, sockets and terminals.
//!
//! Each file covers one subject, and `harness` has what they are all written with.
//!
//! The tests that are ignored need outside programs, and `scripts/system-tests.sh` runs them.

#![cfg(test)]

mod api;
mod blocking;
mod closed_network;
mod composer;
mod configuration;
mod control_characters;
mod crashes;
mod damaged_files;
mod desktop;
mod direct_messages;
mod disk_errors;
mod edits_and_reactions;
mod examples;
mod exec_and_stdio;
mod export_and_import;
mod forks_and_conflicts;
mod harness;
mod installing;
mod lan;
mod launch_script;
mod limits;
mod link_commands;
mod mesh;
mod mixed_versions;
mod names;
#[cfg(feature = "nats")]
mod nats;
mod netcat;
mod packages;
mod pipes;
mod private_tasks;
mod profiles;
mod protocol;
mod real_text;
mod relays;
mod screen;
mod screenshot;
mod search;
mod snapshots;
mod standard_input;
mod stored;
mod subcommands;
mod sync;
mod task_fields;
mod task_files;
mod task_tree;
mod tcp;
mod terminal;
mod tutorial;
mod unknown_entries;
#[cfg(feature = "webrtc")]
mod webrtc;
