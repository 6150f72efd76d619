//! The app against a real profile, with the screen as rows of text.

mod appearance;
mod drafts;
mod harness;
mod node_events;
mod pasting;
mod random_input;
mod rebound_keys;
mod scrolling;
mod selection;
