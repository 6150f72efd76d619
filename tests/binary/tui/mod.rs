//! The terminal client, in a pseudo-terminal.

mod composer;
mod desktop;
mod keyboard;
mod leftovers;
mod lifecycle;
mod message_text;
mod newcomers;
mod screen;
