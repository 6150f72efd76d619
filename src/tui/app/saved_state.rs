//! What the client comes back to after a restart. It is a file of its own, apart from the logs.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;
use serde::{Deserialize, Serialize};
use tempfile::NamedTempFile;

use crate::api::{Citation, Failure, FailureKind, RoomId, TaskFilter};
use crate::tui::chat::ScrollAnchor;
use crate::tui::explorer::TreePosition;

const FILE_NAME: &str = "terminal.json";

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct SavedState {
    /// The open room.
    pub(super) room: Option<RoomId>,
    pub(super) drafts: BTreeMap<RoomId, String>,
    /// What each draft replies to, and its other refs.
    pub(super) refs: BTreeMap<RoomId, Vec<Citation>>,
    /// The rooms that are scrolled back.
    #[serde(rename = "pins")]
    pub(super) anchors: BTreeMap<RoomId, ScrollAnchor>,
    /// Where the user has collapsed or expanded a task.
    pub(super) toggled: BTreeSet<TreePosition>,
    pub(super) filter: TaskFilter,
    pub(super) muted: BTreeSet<RoomId>,
}

/// The file that a [`SavedState`] is kept in.
pub struct StateFile {
    folder: PathBuf,
    /// What was last read from it or written to it.
    contents: SavedState,
}

impl StateFile {
    pub fn new(folder: &Path) -> Self {
        Self { folder: folder.to_owned(), contents: SavedState::default() }
    }

    pub fn contents(&self) -> &SavedState {
        &self.contents
    }

    /// A file that cannot be read is moved aside and not written over, since it may have drafts.
    pub fn load(&mut self) -> Result<(), Failure> {
        match self.read() {
            Ok(state) => {
                self.contents = state;
                Ok(())
            }
            Err(error) => {
                let aside = self.path().with_extension("damaged");
                _ = fs::rename(self.path(), &aside);
                let aside = aside.display();
                let cause =
                    format!("cannot read the saved drafts ({error}); they are now in {aside}");
                Err(Failure::new(FailureKind::Damaged, cause))
            }
        }
    }

    /// Writes `state`, unless the file has just that. A failure quotes the drafts that are lost.
    pub fn save(&mut self, state: SavedState) -> Result<(), Failure> {
        if state == self.contents {
            return Ok(());
        }
        if let Err(error) = self.write(&state) {
            let mut cause = format!("cannot write {}: {error:#}", self.path().display());
            for (room, draft) in &state.drafts {
                if self.contents.drafts.get(room) != Some(draft) {
                    cause += &format!("; it would have kept the draft “{draft}”");
                }
            }
            return Err(Failure::new(FailureKind::Io, cause));
        }
        self.contents = state;
        Ok(())
    }

    fn read(&self) -> Result<SavedState> {
        match fs::read(self.path()) {
            Ok(bytes) => Ok(serde_json::from_slice(&bytes)?),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(SavedState::default()),
            Err(error) => Err(error.into()),
        }
    }

    /// The file is replaced in one step, so a crash never leaves half of it.
    fn write(&self, state: &SavedState) -> Result<()> {
        let mut file = NamedTempFile::new_in(&self.folder)?;
        file.write_all(&serde_json::to_vec(state)?)?;
        file.persist(self.path())?;
        Ok(())
    }

    fn path(&self) -> PathBuf {
        self.folder.join(FILE_NAME)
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
