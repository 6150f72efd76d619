//! The messages of the open room.
//!
//! - [`pane`] has the state and changes it. [`queries`] sizes the [`page`] that it loads.
//! - [`view`] lays that state out through a [`viewport`]: each [`message`] below the one before it,
//!   or in [`log_columns`], with [`separators`] between days.
//! - [`reply_graph`] draws the lines beside a chain.

mod log_columns;
mod message;
mod page;
mod pane;
mod queries;
mod reply_graph;
mod separators;
mod view;
mod viewport;

pub use pane::ChatPane;
pub use view::ScrollAnchor;
