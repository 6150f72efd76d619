//! The parts of a message that are not prose: its URLs and its code.
//!
//! The screen styles these, and a name in one of them is no mention.

mod code;
mod urls;

pub use code::{Fences, LineKind, inline_code};
pub use urls::urls;
