//! The list beside the chat: the lobby, the direct messages, and the tasks as a tree.
//!
//! [`room_list`] has what is known about the rooms, [`pane`] which of them are listed and where the
//! cursor is, [`window`] which are in view, and [`row`] how one of them looks.

mod pane;
mod room_list;
mod row;
mod tree_position;
mod window;

pub use pane::Explorer;
pub use tree_position::TreePosition;
