//! What the client comes back to after a restart.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::api::{Citation, RoomId, TaskFilter};
use crate::tui::chat::ScrollAnchor;
use crate::tui::explorer::TreePosition;
use crate::tui::input::ExplorerFilter;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct SavedState {
    /// The open room.
    pub(super) room: Option<RoomId>,
    pub(super) drafts: BTreeMap<RoomId, String>,
    /// The rooms whose draft begins with a pasted slash.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub(super) pasted: BTreeSet<RoomId>,
    /// What each draft replies to, and its other refs.
    pub(super) refs: BTreeMap<RoomId, Vec<Citation>>,
    /// The rooms that are scrolled back.
    #[serde(rename = "pins")]
    pub(super) anchors: BTreeMap<RoomId, ScrollAnchor>,
    /// Where the user has collapsed or expanded a task.
    pub(super) toggled: BTreeSet<TreePosition>,
    /// The first release's filter, which is read in the place of an empty `query`.
    pub(super) filter: TaskFilter,
    #[serde(skip_serializing_if = "ExplorerFilter::is_empty")]
    pub(super) query: ExplorerFilter,
    /// The first release kept these here. They stay only until the store has them.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub(super) muted: BTreeSet<RoomId>,
}

impl SavedState {
    pub(super) fn explorer_filter(&self) -> ExplorerFilter {
        if self.query.is_empty() { self.filter.into() } else { self.query.clone() }
    }

    /// The same view of the rooms, for a further screen. A draft is only ever on one screen.
    pub(super) fn without_drafts(self) -> Self {
        Self {
            room: self.room,
            toggled: self.toggled,
            filter: self.filter,
            query: self.query,
            ..Self::default()
        }
    }

    /// Takes the drafts of a screen that has closed. Each goes below any that its room has.
    pub(super) fn adopt_drafts(&mut self, mut other: Self) {
        for (room, draft) in other.drafts {
            if let Some(own) = self.drafts.get_mut(&room) {
                own.push('\n');
                own.push_str(&draft);
            } else {
                self.drafts.insert(room, draft);
                self.pasted.extend(other.pasted.take(&room));
                self.refs.extend(other.refs.remove_entry(&room));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::api::EntryId;

    #[test]
    fn the_json_of_the_released_version_is_read_and_written_unchanged() {
        let entry = EntryId([1; 32]);
        let task = RoomId::Hash(EntryId([2; 32]));
        let released = json!({
            "room": task,
            "drafts": {"lobby": "half a thought"},
            "refs": {"lobby": [{"name": "see", "id": entry, "head": "ana#1", "excerpt": "hi"}]},
            "pins": {"lobby": {"id": entry, "hidden": 2}},
            "toggled": [[null, task]],
            "filter": {"mine": true, "not_done": false, "unread": false},
            "muted": [task],
        });
        let state: SavedState = serde_json::from_value(released.clone()).unwrap();
        assert_eq!(json!(state), released);
    }
}
