//! Notifying the user, which the node does so that it happens once, with any number of screens.
//!
//! [`queue`] decides which of the store's alerts are wanted and when, [`wording`] puts them into
//! words, and [`program`] shows those on the desktop.

mod program;
mod queue;
mod wording;

pub use program::{NotShown, Notifications};
pub use queue::Notifier;
