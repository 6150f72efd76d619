//! What stands around the chat. It has no state: each part is given its data and its width.
//!
//! From the top of the screen down:
//!
//! - [`header`] names the open room, and sums up a task. [`details`] has the rest beside a wide
//!   chat. Both show the [`task_fields`].
//! - [`completions`] lists what Tab would put in, over the end of the chat.
//! - [`rule`] parts the chat from the draft, and says where that will go.
//! - [`context`] stands above the draft while there is a notice, some advice, or a ref.
//! - [`status`] and [`keys`] share the bottom line.

mod completions;
mod context;
mod details;
mod header;
mod keys;
mod rule;
mod status;
mod task_fields;

pub use completions::completion_lines;
pub use context::{ContextBar, Notice, task_advice};
pub use details::Details;
pub use header::{Header, HeaderParts};
pub use keys::{KeyBar, ShownKey};
pub use rule::Rule;
pub use status::{StatusBar, StatusLines};
pub use task_fields::TaskFields;
