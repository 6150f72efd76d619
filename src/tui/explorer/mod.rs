//! The list beside the chat: the lobby, the direct messages, and the tasks as a tree.
//!
//! [`room_list`] has what is known about the rooms, [`pane`] which of them are listed and where the
//! cursor is, and [`row`] how one of them looks.

mod pane;
mod room_list;
mod row;
mod tree_position;

pub use pane::Explorer;
pub use tree_position::TreePosition;
