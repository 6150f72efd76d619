//! Trees of tasks as Markdown checklists.
//!
//! ```text
//! - [ ] Release <!-- taskchat {"status":"doing","labels":["v2"]} -->
//!
//!   The description.
//!
//!   > A message.
//!   - [x] A subtask that is done
//! ```
//!
//! Each list item is a task. Its first paragraph is the title, its further paragraphs are the
//! description, its quotes are messages, and the items inside it are its subtasks. Headings and
//! prose outside the list are skipped. The other fields stand in a [`note`], so that an export
//! reads back as the same tree.
//!
//! An import has three steps. [`indents`] rewrites a list as people type it into one that
//! CommonMark nests the same way, [`items`] collects the items from the parser's events, and
//! [`import`] turns them into drafts.

mod export;
mod import;
mod indents;
mod items;
mod note;

pub use export::export;
pub use import::read;
pub use indents::is_item;
