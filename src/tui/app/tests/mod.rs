//! The app against a real profile, with the screen as rows of text.

mod appearance;
mod drafts;
mod folding;
mod harness;
mod menus;
mod node_events;
mod overviews;
mod pasting;
mod random_input;
mod reading;
mod rebound_keys;
mod scrolling;
mod selection;
