//! Turning anyone's text into lines that fit the screen and are safe to show on it.

mod cells;
mod citation;
mod emphasis;
pub mod markup;
pub mod wrap;

pub use cells::draw_line;
pub use citation::quote;
