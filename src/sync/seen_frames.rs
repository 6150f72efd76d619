//! The ids of the frames that have been flooded lately, so that each is handled only once.

use std::collections::VecDeque;

use crate::entry::Nonce;

/// A frame whose id is forgotten may go round again, but it still runs out of hops.
const IDS_KEPT: usize = 4096;

#[derive(Debug, Default)]
pub struct SeenFrames {
    newest_first: VecDeque<Nonce>,
}

impl SeenFrames {
    /// Records `id`, and returns whether it is new.
    pub fn insert(&mut self, id: Nonce) -> bool {
        if self.newest_first.contains(&id) {
            return false;
        }
        self.newest_first.truncate(IDS_KEPT - 1);
        self.newest_first.push_front(id);
        true
    }
}
