//! Turning anyone's text into lines that fit the screen and are safe to show on it.

mod citation;
pub mod markup;
pub mod wrap;

pub use citation::quote;
