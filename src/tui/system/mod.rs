//! The client's IO: the terminal itself, and the programs of the desktop around it.
//!
//! Others' text only ever reaches a program as an argument of its own, never through a shell.

pub mod browser;
pub mod desktop;
pub mod editor;
mod keyboard;
mod terminal;

pub use terminal::{Terminal, check_terminal};
