//! The list beside the chat: the lobby, the channels, the direct messages, and the tasks as a tree.
//!
//! [`room_list`] has what is known about the rooms, [`pane`] which of them are listed and where the
//! cursor is, [`window`] which are in view, and [`row`] how one of them looks. The
//! [`shortcuts`] stand above them.

mod pane;
mod room_list;
mod row;
mod shortcuts;
mod tree_position;
mod window;

pub use pane::Explorer;
pub use shortcuts::{Shortcut, Shortcuts};
pub use tree_position::TreePosition;
