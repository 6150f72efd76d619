//! Where a room is listed. A task with several parents is listed under each of them.

use serde::{Deserialize, Serialize};

use crate::api::{RoomId, TreeRow};

/// A room under one of its parents, or at the top. It is saved as the pair `[parent, room]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(from = "(Option<RoomId>, RoomId)", into = "(Option<RoomId>, RoomId)")]
pub struct TreePosition {
    pub parent: Option<RoomId>,
    pub room: RoomId,
}

impl TreePosition {
    pub fn at_top(room: RoomId) -> Self {
        Self { parent: None, room }
    }

    pub fn of(tree_row: &TreeRow) -> Self {
        Self { parent: tree_row.parent, room: tree_row.id }
    }
}

impl From<(Option<RoomId>, RoomId)> for TreePosition {
    fn from((parent, room): (Option<RoomId>, RoomId)) -> Self {
        Self { parent, room }
    }
}

impl From<TreePosition> for (Option<RoomId>, RoomId) {
    fn from(position: TreePosition) -> Self {
        (position.parent, position.room)
    }
}
