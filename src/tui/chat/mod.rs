//! The messages of the open room.
//!
//! - [`pane`] has the state and changes it. [`queries`] sizes the [`page`] that it loads, whose rows
//!   are grouped into [`items`]. [`presentation`] is what the user has unfolded there.
//! - [`view`] lays that state out through a [`viewport`]: each [`message`] beside its [`margin`], or
//!   in [`log_columns`], with [`separators`] between days.
//! - [`reply_graph`] draws the lines beside a chain.

mod items;
mod log_columns;
mod margin;
mod message;
mod page;
mod pane;
mod presentation;
mod queries;
mod reply_graph;
mod separators;
mod view;
mod viewport;

pub use pane::ChatPane;
pub use view::{Drawn, FoldState, ScrollAnchor};
