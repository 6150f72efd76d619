//! What the entries of a room mean together. All of it is pure functions, with no IO, so every
//! node that holds the same entries comes to the same answers.
//!
//! - [`order`] sorts a room's entries, and [`frontier`] chooses the refs of a new one.
//! - [`content`] reads what an entry says, and [`sentences`] puts that into words. [`fallback`]
//!   writes a new field in a form that level 1 can show.
//! - [`task`] has a task's fields, [`lineage`] its parents, and [`cycles`] keeps the tree a tree.
//!   [`tree_memo`] remembers what a task has from those above it.
//! - [`priority`] and [`repeat`] are two of those fields, and [`dependencies`] has what waits for
//!   what.
//! - [`control`] has the entries that let people into a private task and out of it, and
//!   [`membership`] judges them.
//! - [`access`] is what one profile can read of a room.
//! - [`names`] decides how people are shown, and [`mentions`] whom a message speaks to.
//! - [`reaction`] has the one spelling of each reaction.
//! - [`logs`] is the interface between sync and the store.

mod access;
mod content;
mod control;
mod cycles;
mod dependencies;
mod fallback;
mod frontier;
mod key_history;
mod lineage;
mod logs;
mod membership;
mod mentions;
mod names;
mod order;
mod payload;
mod priority;
mod reaction;
mod repeat;
mod sentences;
mod standing;
mod task;
mod tree_memo;

pub use access::{Access, Decoded, PrivateRoom};
pub use content::{Content, Imported, TARGET};
pub use control::{Control, ControlEntry, INVITE, Invite, Join, KEEPS, Keys};
pub use cycles::{Edge, closing_edges};
pub use dependencies::DependencyGraph;
pub use fallback::show_as_set;
pub use frontier::{Frontier, LogEnd};
pub use lineage::{Lineage, TaskMove};
pub use logs::{Admission, KeyRange, Logs, Seq, Tip, Want};
pub use membership::Membership;
pub use mentions::Addressee;
pub use names::Names;
pub use order::{EntryOrder, OrderKey, RefTarget, order_of};
pub use payload::Payload;
pub use priority::Priority;
pub use reaction::canonical_reaction;
pub use repeat::{CalendarUnit, Repeat};
pub use sentences::NameLookup;
pub use standing::Standing;
pub use task::{Change, Origin, TaskCreation, TaskFields, TaskStatus};
pub use tree_memo::{TreeMemo, top_down};
