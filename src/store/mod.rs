//! One profile's SQLite database: the logs, which are the truth, and all that is derived from them.
//!
//! An entry goes through up to three steps, the first two always in one transaction:
//!
//! 1. *Admission* ([`log`]) stores it and gives it its position in its log and its room. This needs
//!    no key, so it comes out the same on every node.
//! 2. *Projection* ([`projection`]) opens it with this profile's keys, judges it by the room's
//!    membership, and adds what it says to the view and to the tables of tasks and people.
//! 3. *Reconciling* ([`membership`]) writes the entries that it calls for from this node, such as
//!    the completion of a join, or a key for a new member.
//!
//! The rest of the crate uses [`Store`], which is all in [`facade`] and hands each call to a part.
//! Each part imports only from those listed after it:
//!
//! | part | job |
//! | --- | --- |
//! | [`profile`] | the profile's folder: its key, its secret, its locks, and where the store is |
//! | [`staging`] | a write that is too long for one transaction of a running node |
//! | [`facade`] | [`Store`] |
//! | [`maintenance`] | migrating, rebuilding, checking and salvaging |
//! | [`tasks`] | creating and moving tasks |
//! | [`membership`] | inviting, joining, leaving and removing; keys; reconciling |
//! | [`writer`] | signing and appending this profile's own entries |
//! | [`ingest`] | taking in others' entries, within the quota |
//! | [`projection`] | filling the tables that depend on what this profile can read |
//! | [`query`] | reading those tables |
//! | [`local`] | what does not follow from the logs, such as marks and unread counts |
//! | [`log`] | admitting entries, and finding them again |
//! | [`db`] | the connection, the schema and the cache |

mod db;
mod facade;
#[cfg(test)]
pub mod fixture;
mod ingest;
mod local;
mod log;
mod maintenance;
mod membership;
mod profile;
mod projection;
mod query;
mod staging;
mod tasks;
#[cfg(test)]
mod tests;
mod writer;

pub use db::{Alert, AlertKind, Changes, Interrupter};
pub use facade::Store;
pub use local::inbox::InboxReason;
pub use local::marks::{Mark, MarkRow};
pub use local::notifying::NotifyLevel;
pub use local::saved_views::SavedView;
pub use local::unread::{ReadPosition, Unread};
pub use maintenance::{Audit, Salvage};
pub use profile::{Lock, Profile};
pub use query::activity::ActivityFilter;
pub use query::export::LogRow;
pub use query::inbox::InboxRow;
pub use query::room::{Anchor, LogPosition, Reaction, Room, ViewFilter};
pub use query::search::SearchQuery;
pub use query::setbacks::UndeliveredCount;
pub use query::stored_entry::StoredEntry;
pub use query::summaries::{SummaryScope, TaskSummary};
pub use query::tasks::{Scope, TaskRow, title_key};
pub use staging::Draft;
pub use tasks::NewTask;
pub use writer::Writer;
