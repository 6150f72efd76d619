//! The app against a real profile, with the screen as rows of text.

mod appearance;
mod drafts;
mod harness;
mod node_events;
mod random_input;
mod scrolling;
mod selection;
