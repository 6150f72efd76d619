//! Finding entries in the bytes of a store whose tables cannot be followed.
//!
//! An entry is stored as plain JSON, and proves itself by its signature. So one that fits into a
//! page can be found whatever has become of the pages that lead to it.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::Result;
use memchr::memmem;
use serde::de::IgnoredAny;

use crate::entry::Verified;

/// The keys of a stored entry are sorted, and this is the first that every entry has.
const ENTRY_START: &[u8] = br#"{"data":"#;
const CHUNK_BYTES: u64 = 1 << 20;
/// Chunks overlap by a page, so that no entry is cut by the end of one.
const OVERLAP_BYTES: usize = 4096;

/// Gives `found` each sound entry in the file at `path`, some of them more than once.
pub fn each_entry(path: &Path, mut found: impl FnMut(&Verified) -> Result<()>) -> Result<()> {
    let mut file = File::open(path)?;
    let mut chunk = Vec::new();
    while file.by_ref().take(CHUNK_BYTES).read_to_end(&mut chunk)? > 0 {
        for start in memmem::find_iter(&chunk, ENTRY_START) {
            let end = chunk.len().min(start + OVERLAP_BYTES);
            if let Some(entry) = entry_at_start_of(&chunk[start..end]) {
                found(&entry)?;
            }
        }
        chunk.drain(..chunk.len().saturating_sub(OVERLAP_BYTES));
    }
    Ok(())
}

fn entry_at_start_of(bytes: &[u8]) -> Option<Verified> {
    let mut values = serde_json::Deserializer::from_slice(bytes).into_iter::<IgnoredAny>();
    values.next()?.ok()?;
    Verified::parse(&bytes[..values.byte_offset()]).ok()
}
