//! Giving the texts of entries to the node, in batches of a bounded size.

use anyhow::{Result, bail};
use serde_json::Value;

use crate::api::{Command, Failure, Fate, Reply};
use crate::entry::json::{self, Shape};
use crate::entry::{Invalid, Verified};
use crate::limits;
use crate::server::Client;

/// A batch is full at either of these, so that a running node is soon free for others.
const BATCH_ENTRIES: usize = 512;
/// It counts both the texts and the memory that they take once they are parsed.
const BATCH_BYTES: usize = 6 * limits::LINE_BYTES;

/// Entries on their way to the node. Each has a tag, by which the caller knows it again.
pub struct EntryBatch<Tag> {
    entries: Vec<Value>,
    tags: Vec<Tag>,
    bytes: usize,
}

impl<Tag> EntryBatch<Tag> {
    pub fn new() -> Self {
        Self { entries: Vec::new(), tags: Vec::new(), bytes: 0 }
    }

    /// Adds the entry in `text`, or gives the reason why it cannot be one.
    pub fn add(&mut self, text: &[u8], tag: Tag) -> Result<(), String> {
        self.entries.push(parse(text)?);
        self.tags.push(tag);
        self.bytes += text.len() + Shape::of(text).parsed_bytes();
        Ok(())
    }

    pub fn is_full(&self) -> bool {
        self.entries.len() >= BATCH_ENTRIES || self.bytes >= BATCH_BYTES
    }

    /// Empties the batch, and gives what has become of each entry.
    pub fn send(&mut self, client: &Client) -> Result<Vec<(Tag, Fate)>> {
        let Self { entries, tags, .. } = std::mem::replace(self, Self::new());
        // To the node, an empty batch would mean that the import is over.
        if entries.is_empty() {
            return Ok(Vec::new());
        }
        let reply = client.execute(Command::Import { entries })?;
        let Reply::Fates(fates) = reply else { bail!(Failure::unexpected_reply()) };
        Ok(tags.into_iter().zip(fates).collect())
    }
}

/// The node checks every entry. This only spares it what is plainly something else.
fn parse(text: &[u8]) -> Result<Value, String> {
    if str::from_utf8(text).is_err() {
        return Err("it is not UTF-8 text".to_owned());
    }
    Verified::screen(text).map_err(|invalid| format!("{:.120}", invalid.to_string()))?;
    let value = json::parse(text, limits::LINE_DEPTH)
        .map_err(|error| format!("it is not an entry in JSON ({:.100})", error.to_string()))?;
    if value.get("kind").is_some() && value.get("head").is_none() {
        return Err("it seems to be a frame of a link, and not an entry".to_owned());
    }
    if value.get("sig").is_none() {
        return Err(Invalid::unsigned().to_string());
    }
    Ok(value)
}
