//! What is shown over the rooms, one at a time, as the [`overlay`].
//!
//! - A [`picker`] is a list to choose from, and each of its items is a [`choice`]. The [`menus`] and
//!   the [`mod@palette`] are pickers. A [`prompt`] asks for a command's arguments. Both are drawn
//!   in a [`popup`].
//! - A [`text_page`] covers the rooms, with the [`help`], a long message or a list.
//! - The [`mod@welcome`] is no overlay, but fills the empty lobby. It is written by a
//!   [`page_writer`], as the help is.

mod choice;
mod help;
mod menus;
mod overlay;
mod page_writer;
mod palette;
mod picker;
mod popup;
mod prompt;
mod text_page;
mod welcome;

pub use choice::{Choice, Menu, PickerItem};
pub use menus::{MenuContext, recipient_item, subtasks_question, view_item};
pub use overlay::{Overlay, OverlayResponse};
pub use palette::palette;
pub use picker::Picker;
pub use prompt::Prompt;
pub use text_page::TextPage;
pub use welcome::welcome;
