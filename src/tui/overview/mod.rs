//! What stands in the place of the chat to show many rooms at once: the agenda, the inbox, the
//! activity, a list of tasks or a board.
//!
//! All five are columns of items with one cursor, so they share their keys. The [`pane`] has that
//! state, and [`mod@column`] lays one column out. What an [`item`] says comes from the node's
//! reply, by way of [`tasks`], [`inbox`] or [`activity`], and the [`request`] is what is asked
//! for.

mod activity;
mod column;
mod inbox;
mod item;
mod pane;
mod request;
mod tasks;

pub use item::Look;
pub use pane::Overview;
pub use request::command_for;
