//! What the rest of the node may know of a link's session.

use std::time::Duration;

use crate::entry::{AuthorId, Capabilities};

/// A link as people want to know it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LinkView {
    pub neighbour: Option<AuthorId>,
    /// What the neighbour has announced in its hello.
    pub capabilities: Capabilities,
    /// Whether the other side keeps no more of the rooms that it cannot read.
    pub is_full: bool,
    pub is_two_way: bool,
    /// Whether this node reads its own hellos on it.
    pub is_looped: bool,
    pub is_catching_up: bool,
    /// Only in a long catch-up.
    pub percent: Option<u8>,
    /// Whether this node holds just what the other side last said it does.
    pub is_in_step: bool,
    /// Milliseconds by which the neighbour's clock is ahead, if it is off enough for a warning.
    pub clock_offset: Option<i64>,
    /// Entries from the link whose refs have not arrived.
    pub waiting_entries: usize,
    pub banned: Option<AuthorId>,
    /// How many others are on it, if it is a bus.
    pub members: usize,
    pub round_trip: Option<Duration>,
    /// Entries that wait to be written.
    pub backlog: u64,
}
