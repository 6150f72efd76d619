//! The terminal client, in a pseudo-terminal.

mod composer;
mod desktop;
mod lifecycle;
mod screen;
