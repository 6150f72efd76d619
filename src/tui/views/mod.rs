//! What is shown in place of the rooms: a list to choose from, the help, or another page of text.

mod help;
mod overlay;
mod picker;
mod text_page;

pub use help::welcome;
pub use overlay::{Overlay, OverlayResponse};
pub use picker::{Choice, Picker, PickerItem};
pub use text_page::TextPage;
