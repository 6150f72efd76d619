//! Projection: turning admitted entries into the tables that are shown.
//!
//! Each entry is judged by its room's membership and opened with this profile's keys. One that
//! counts and opens gets its row in the view and the feed, and adds what it says to the tables of
//! tasks, people and messages. Where entries compete, as two titles do, the one that is later in
//! the room's order wins, and not the one that came last.
//!
//! So a new entry can usually be projected by itself. But some entries change what earlier ones
//! mean: a removal hides what the owner had not seen, a join makes what was void count, and a key
//! opens what was sealed. Taking single rows back would be easy to get wrong. The room is instead
//! *reprojected*: its rows are deleted, and all its entries are projected again. That is also how a
//! room becomes readable in the first place.
//!
//! Either way, **the tables are the same as if all entries had been projected afresh**, in whatever
//! order and batches they came. `taskchat verify` checks exactly that.
//!
//! Projection never writes an entry. Where one may be called for, it adds the room to the pending
//! work, and reconciling takes it from there.
//!
//! [`projector`] drives all this, and [`invalidation`] says when a room must be reprojected.
//! [`tasks`], [`profiles`] and [`amendments`] have what each type of entry adds, and
//! [`undelivered`] keeps this profile's own entries that do not count. [`unread_counter`] keeps the
//! unread counts in step by the [`unread_rule`], and [`seen`] takes single messages off them.
//! [`task_row`] sums up a task's fields for queries, and [`dependencies`] has what it waits for.
//! [`attention`] fills the inbox, and [`alerts`] notes what may be worth a notification. The
//! [`search_index`] follows later, at its own pace.

mod alerts;
mod amendments;
mod attention;
mod dependencies;
mod invalidation;
mod last_wins;
mod profiles;
mod projected_room;
mod projector;
pub mod search_index;
pub mod seen;
mod task_row;
mod tasks;
mod undelivered;
mod unread_counter;
mod unread_rule;

pub use projector::{NewEntry, project_all, project_new};
pub use unread_counter::{change_marks_of, recount_mentions};
