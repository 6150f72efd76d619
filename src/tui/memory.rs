//! What the client is to come back to after a restart. It is a file of its own, apart from the logs.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::{ErrorKind, Write};
use std::path::Path;

use anyhow::{Result, anyhow};
use serde::{Deserialize, Serialize};
use tempfile::NamedTempFile;

use super::chat::Pin;
use super::explorer::Place;
use crate::api::{Citation, Filter, RoomId};

const FILE: &str = "terminal.json";

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Memory {
    pub room: Option<RoomId>,
    pub drafts: BTreeMap<RoomId, String>,
    /// What each draft replies to, and its other refs.
    pub refs: BTreeMap<RoomId, Vec<Citation>>,
    /// The rooms that are scrolled back.
    pub pins: BTreeMap<RoomId, Pin>,
    pub toggled: BTreeSet<Place>,
    pub filter: Filter,
    pub muted: BTreeSet<RoomId>,
}

impl Memory {
    /// A file that cannot be read is moved aside, since it may have drafts, and that is told.
    pub fn load(folder: &Path) -> (Self, Option<String>) {
        let (path, aside) = (folder.join(FILE), folder.join(FILE).with_extension("damaged"));
        let loaded = match fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(Self::default()),
            read => read
                .map_err(anyhow::Error::from)
                .and_then(|bytes| Ok(serde_json::from_slice(&bytes)?)),
        };
        loaded.map(|memory| (memory, None)).unwrap_or_else(|error| {
            _ = fs::rename(&path, &aside);
            (
                Self::default(),
                Some(format!(
                    "cannot read the saved drafts ({error}); they are now in {}",
                    aside.display()
                )),
            )
        })
    }

    /// Writes the file, unless it has just this in it, as `saved` says.
    pub fn save_over(self, saved: &mut Self, folder: &Path) -> Result<()> {
        let write = || -> Result<()> {
            let mut file = NamedTempFile::new_in(folder)?;
            file.write_all(&serde_json::to_vec(&self)?)?;
            Ok(file.persist(folder.join(FILE)).map(drop)?)
        };
        if self != *saved {
            let unsaved =
                self.drafts.iter().filter(|(room, draft)| saved.drafts.get(room) != Some(draft));
            let unsaved: String = unsaved
                .map(|(_, draft)| format!("; it would have kept the draft “{draft}”"))
                .collect();
            write().map_err(|error| {
                anyhow!("cannot write {}: {error:#}{unsaved}", folder.join(FILE).display())
            })?;
            *saved = self;
        }
        Ok(())
    }
}
