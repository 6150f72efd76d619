//! What a screen remembers of its node's links.

use std::collections::BTreeMap;

use crate::api::Link;

#[derive(Default)]
pub struct ScreenLinks {
    /// Those that the screen has added to a node in another process, by their numbers there.
    pub lent: BTreeMap<u32, Link>,
    /// All that the last node had when it went, for the next one that the screen starts.
    pub of_last_node: Option<Vec<Link>>,
}
