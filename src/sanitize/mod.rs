//! The one gate between outside text and a terminal.
//!
//! A terminal obeys some characters instead of showing them. With those, a peer's message, a name
//! or a file could clear the screen, write to the clipboard, or make one line pass for another. All
//! such text goes through a function here before it is shown, and comes out with a visible mark in
//! place of each such character. Only in the text of a message are the codes for [`colours`] read
//! and taken out. What is stored and sent is not changed.

mod colours;
mod controls;

pub use colours::{ColouredLine, Hue, TextColour, coloured_lines, without_colours};
pub use controls::{is_active, json, line, lines};
