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
//! Each list item is a task. Its first paragraph is the title, its further blocks are the
//! description, its quotes are messages, and the items inside it are its subtasks. The other fields
//! stand in a [`comment`], so that an export reads back as the same tree.
//!
//! An import has two steps. [`outline`] goes through the lines once, tells by their [`syntax`] what
//! each is, and gives it to a [`block`] of an item, to the [`definitions`] or to a note. Then
//! [`import`] makes a draft from the [`content`] of each item.
//!
//! Only the text inside a block goes to a CommonMark parser. The blocks themselves are found here,
//! because people indent more freely than CommonMark allows, and because that parser drops some
//! lines without an event and holds the whole file as a tree.
//!
//! A [`mod@stand_up`] is Markdown too, and is only written.

mod block;
mod comment;
mod content;
mod definitions;
mod export;
mod import;
mod inline;
mod outline;
mod quote;
mod stand_up;
mod syntax;
mod title;

pub use export::export;
pub use import::read;
pub use stand_up::stand_up;
pub use syntax::is_item;
