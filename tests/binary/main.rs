//! The real binary, driven as people and scripts drive it: over pipes, sockets and terminals.
//!
//! Each folder covers one area, and `harness` has what all the tests are written with. The files
//! beside this one hold the program to its docs and to its releases.
//!
//! The tests that are ignored need outside programs, and `scripts/system-tests.sh` runs them.

#![cfg(test)]

mod always_on;
mod cli;
mod distribution;
mod faults;
mod harness;
mod links;
mod messages;
mod mixed_versions;
mod privacy;
mod protocol;
mod reading;
mod stored;
mod tasks;
mod tui;
mod tutorial;
