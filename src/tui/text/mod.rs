//! Turning anyone's text into lines that fit the screen and are safe to show on it.

mod blocks;
mod cells;
mod citation;
mod emphasis;
pub mod markup;
pub mod spans;
pub mod wrap;

pub use cells::{draw_line, draw_lines};
pub use citation::quote;
