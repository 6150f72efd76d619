//! The file that the [`SavedState`] is kept in, apart from the logs.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use tempfile::NamedTempFile;

use super::saved_state::SavedState;
use super::slot::Slot;
use crate::api::{Failure, FailureKind, RoomId};
use crate::limits;
use crate::reading::{self, SizeLimit};

const FILE_LIMIT: SizeLimit =
    SizeLimit { bytes: limits::SAVED_DRAFTS_BYTES, what: "that file", hint: "delete some drafts" };

/// Calls `mute` for each room that the first release has muted, and takes those out of the file.
pub fn hand_over_mutes(folder: &Path, mute: impl Fn(RoomId) -> Result<(), Failure>) -> Result<()> {
    // Taking the slot for nothing could keep a screen that is just opening from its drafts.
    if read(&Slot::first_file(folder))?.muted.is_empty() {
        return Ok(());
    }
    let Some(slot) = Slot::try_take_first(folder) else { return Ok(()) };
    let mut state = read(&slot.file())?;
    let mut file = StateFile { slot, contents: state.clone() };
    while let Some(room) = state.muted.pop_first() {
        mute(room)?;
    }
    Ok(file.save(state)?)
}

pub struct StateFile {
    slot: Slot,
    /// What was last read from it or written to it.
    contents: SavedState,
}

impl StateFile {
    pub fn new(folder: &Path) -> Self {
        Self { slot: Slot::take_lowest_free(folder), contents: SavedState::default() }
    }

    pub fn contents(&self) -> &SavedState {
        &self.contents
    }

    /// Reads the file, and takes over the drafts of further screens that have closed.
    pub fn load(&mut self) -> Result<(), Failure> {
        self.contents = self.read_or_move_aside(&self.path())?;
        if !self.slot.is_first() && self.contents == SavedState::default() {
            let first = read(&Slot::first_file(self.slot.folder()));
            self.contents = first.unwrap_or_default().without_drafts();
        }
        for abandoned in self.slot.take_abandoned() {
            let mut state = self.contents.clone();
            state.adopt_drafts(self.read_or_move_aside(&abandoned.file())?);
            self.save(state)?;
            _ = fs::remove_file(abandoned.file());
        }
        Ok(self.move_out_oversized_drafts()?)
    }

    /// A file that cannot be read is not written over, since it may have drafts.
    fn read_or_move_aside(&self, path: &Path) -> Result<SavedState, Failure> {
        read(path).map_err(|error| {
            let aside = self.unused_path("terminal", "damaged");
            _ = fs::rename(path, &aside);
            let aside = aside.display();
            let cause = format!("cannot read the saved drafts ({error}); they are now in {aside}");
            Failure::new(FailureKind::Damaged, cause)
        })
    }

    /// Such a draft could not be sent, and would slow every key down. The error says where it is.
    fn move_out_oversized_drafts(&mut self) -> Result<()> {
        let mut state = self.contents.clone();
        let mut files = Vec::new();
        for (room, draft) in &self.contents.drafts {
            if draft.len() > limits::DRAFT_BYTES {
                let path = self.unused_path("draft", "md");
                self.write_file(&path, draft.as_bytes())?;
                state.drafts.remove(room);
                files.push(path.display().to_string());
            }
        }
        if files.is_empty() {
            return Ok(());
        }
        self.save(state)?;
        let limit = limits::size(limits::DRAFT_BYTES);
        bail!("a saved draft is over the limit of {limit}; it is now in {}", files.join(" and "))
    }

    /// `STEM.EXTENSION` in the folder, with a number if an earlier file has that name.
    fn unused_path(&self, stem: &str, extension: &str) -> PathBuf {
        let mut path = self.slot.folder().join(format!("{stem}.{extension}"));
        let mut number = 1;
        while fs::symlink_metadata(&path).is_ok() {
            number += 1;
            path = self.slot.folder().join(format!("{stem}-{number}.{extension}"));
        }
        path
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

    fn write(&self, state: &SavedState) -> Result<()> {
        self.write_file(&self.path(), &serde_json::to_vec(state)?)
    }

    /// The file is private, and is replaced in one step, so a crash never leaves half of it.
    fn write_file(&self, path: &Path, bytes: &[u8]) -> Result<()> {
        let mut file = NamedTempFile::new_in(self.slot.folder())?;
        file.write_all(bytes)?;
        file.persist(path)?;
        Ok(())
    }

    fn path(&self) -> PathBuf {
        self.slot.file()
    }
}

fn read(path: &Path) -> Result<SavedState> {
    match reading::regular_file(path, FILE_LIMIT) {
        Ok(bytes) => Ok(serde_json::from_str(&reading::plain_text(&bytes)?)?),
        Err(error) if reading::is_missing(&error) => Ok(SavedState::default()),
        Err(error) => Err(error),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_draft_is_on_one_screen_at_a_time_and_none_is_lost_with_its_screen() {
        let folder = tempfile::tempdir().unwrap();
        let open = || {
            let mut file = StateFile::new(folder.path());
            file.load().unwrap();
            file
        };
        let draft_of = |file: &StateFile| file.contents().drafts.get(&RoomId::Lobby).cloned();
        let with_draft = |text: &str| {
            let mut file = open();
            assert_eq!(draft_of(&file), None);
            let drafts = [(RoomId::Lobby, text.to_owned())].into();
            file.save(SavedState { drafts, ..SavedState::default() }).unwrap();
            file
        };
        let [first, second, third] = ["one", "two", "three"].map(with_draft);

        drop((first, third));
        assert_eq!(draft_of(&open()).unwrap(), "one\nthree");
        drop(second);
        assert_eq!(draft_of(&open()).unwrap(), "one\nthree\ntwo");
        assert_eq!(draft_of(&open()).unwrap(), "one\nthree\ntwo");
    }

    #[test]
    fn the_file_is_read_in_any_unicode_encoding_and_with_any_line_ends() {
        let folder = tempfile::tempdir().unwrap();
        let json = "\u{feff}{\r\n\"drafts\": {\"lobby\": \"café\"}\r}\r\n";
        let utf_16: Vec<u8> = json.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [json.as_bytes(), &utf_16] {
            let mut file = StateFile::new(folder.path());
            fs::write(file.path(), bytes).unwrap();
            file.load().unwrap();
            assert_eq!(file.contents().drafts[&RoomId::Lobby], "café");
        }
    }

    #[test]
    fn a_file_that_cannot_be_read_is_named_with_its_cause_and_replaces_no_earlier_one() {
        let folder = tempfile::tempdir().unwrap();
        let mut file = StateFile::new(folder.path());
        let path = file.path();
        let mut is_refused = |cause: &str, aside: &str| {
            let sentence = file.load().unwrap_err().sentence();
            assert!(sentence.contains(cause) && sentence.ends_with(aside), "{sentence}");
            assert!(folder.path().join(aside).exists());
        };
        fs::write(&path, b"{\"drafts\": {\"lobby\": \"caf\xe9\"}}").unwrap();
        is_refused("not UTF-8", "terminal.damaged");
        nix::unistd::mkfifo(&path, nix::sys::stat::Mode::S_IRWXU).unwrap();
        is_refused("a pipe", "terminal-2.damaged");
        fs::File::create(&path).unwrap().set_len(1 << 30).unwrap();
        is_refused("limit of 32 MiB", "terminal-3.damaged");
    }

    #[test]
    fn a_saved_draft_over_the_limit_is_moved_to_a_file_once() {
        let folder = tempfile::tempdir().unwrap();
        let mut file = StateFile::new(folder.path());
        let draft = "x".repeat(limits::DRAFT_BYTES + 1);
        let saved = json!({"drafts": {"lobby": draft}, "muted": ["lobby"]});
        fs::write(file.path(), saved.to_string()).unwrap();
        assert!(file.load().unwrap_err().sentence().ends_with("draft.md"));
        assert!(fs::read_to_string(folder.path().join("draft.md")).unwrap() == draft);
        file.load().unwrap();
        assert!(file.contents().drafts.is_empty());
        assert_eq!(file.contents().muted.len(), 1);
    }
}
