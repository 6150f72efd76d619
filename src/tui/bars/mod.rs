//! The lines around the panes. They have no state: each is given its data and its width.
//!
//! From the top of the screen down:
//!
//! - [`title`] names the open room.
//! - [`completions`] lists what Tab would put in, over the end of the chat.
//! - [`rule`] parts the chat from the draft, and names the recipient of direct messages.
//! - [`context`] stands above the draft, with a notice or some advice, and the draft's refs.
//! - [`footer`] stands below the draft, with the fields of the open task.
//! - [`status`] has the node's links, and who is online.
//! - [`keys`] has the keys that are of use right now.

mod completions;
mod context;
mod footer;
mod keys;
mod rule;
mod status;
mod title;

pub use completions::completion_lines;
pub use context::{ContextBar, FIRST_TASK_ADVICE, Notice, task_advice};
pub use footer::footer_line;
pub use keys::{KeyBar, KeyBarMode};
pub use rule::{more_below_label, recipient_label};
pub use status::status_lines;
pub use title::TitleBar;
