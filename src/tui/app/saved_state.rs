//! What the client comes back to after a restart, and how that of several screens is put together.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::api::{Citation, RoomId, TaskFilter};
use crate::tui::chat::ScrollAnchor;
use crate::tui::explorer::TreePosition;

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
    pub(super) filter: TaskFilter,
    /// The first release kept these here. They stay only until the store has them.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub(super) muted: BTreeSet<RoomId>,
}

impl SavedState {
    /// Makes the changes that one screen has made between `before` and `after`. What other screens
    /// have saved meanwhile stays, and where two have a draft for one room, both are kept.
    pub(super) fn apply_changes(&mut self, before: &Self, after: &Self) {
        for room in changed_keys(&before.drafts, &after.drafts) {
            let saved = self.drafts.remove(&room);
            let draft = replace_lines(saved, before.drafts.get(&room), after.drafts.get(&room));
            self.drafts.extend(draft.map(|draft| (room, draft)));
        }
        apply_to_map(&mut self.refs, &before.refs, &after.refs);
        apply_to_map(&mut self.anchors, &before.anchors, &after.anchors);
        apply_to_set(&mut self.pasted, &before.pasted, &after.pasted);
        apply_to_set(&mut self.toggled, &before.toggled, &after.toggled);
        apply_to_set(&mut self.muted, &before.muted, &after.muted);
        self.room = after.room;
        if before.filter != after.filter {
            self.filter = after.filter;
        }
    }
}

fn changed_keys<T: PartialEq>(
    before: &BTreeMap<RoomId, T>,
    after: &BTreeMap<RoomId, T>,
) -> BTreeSet<RoomId> {
    let rooms = before.keys().chain(after.keys()).copied();
    rooms.filter(|room| before.get(room) != after.get(room)).collect()
}

fn apply_to_map<T: Clone + PartialEq>(
    saved: &mut BTreeMap<RoomId, T>,
    before: &BTreeMap<RoomId, T>,
    after: &BTreeMap<RoomId, T>,
) {
    for room in changed_keys(before, after) {
        saved.remove(&room);
        saved.extend(after.get(&room).map(|value| (room, value.clone())));
    }
}

fn apply_to_set<T: Copy + Ord>(saved: &mut BTreeSet<T>, before: &BTreeSet<T>, after: &BTreeSet<T>) {
    saved.retain(|item| after.contains(item) || !before.contains(item));
    saved.extend(after.difference(before));
}

/// `saved` with `new` in the place of the whole lines `old`, or at its end if it lacks those.
fn replace_lines(
    saved: Option<String>,
    old: Option<&String>,
    new: Option<&String>,
) -> Option<String> {
    let Some(saved) = saved else { return new.cloned() };
    let saved = format!("\n{saved}\n");
    let new = new.map(|new| format!("{new}\n")).unwrap_or_default();
    let text = match old.and_then(|old| saved.split_once(&format!("\n{old}\n"))) {
        Some((above, below)) => format!("{above}\n{new}{below}"),
        None => saved + &new,
    };
    Some(text.strip_prefix('\n')?.strip_suffix('\n')?.to_owned())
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

    #[test]
    fn a_screen_changes_only_its_own_part_of_a_saved_draft() {
        let cases = [
            ("", "", "a", "a"),
            ("a", "a", "ab", "ab"),
            ("a", "a", "", ""),
            ("other", "", "a", "other\na"),
            ("other\na", "a", "", "other"),
            ("a\nb\nother", "a\nb", "c", "c\nother"),
            ("banana", "a", "b", "banana\nb"),
            ("", "sent elsewhere", "sent elsewhere", ""),
        ];
        let with_draft = |text: &str| SavedState {
            drafts: (!text.is_empty())
                .then(|| (RoomId::Lobby, text.to_owned()))
                .into_iter()
                .collect(),
            ..SavedState::default()
        };
        for (saved, before, after, expected) in cases {
            let mut state = with_draft(saved);
            state.apply_changes(&with_draft(before), &with_draft(after));
            assert_eq!(state, with_draft(expected), "{saved:?} {before:?} {after:?}");
        }
    }
}
