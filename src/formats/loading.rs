//! From the path of a file of tasks to its text.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, bail};

use crate::api::Failure;
use crate::reading::decode_unicode;

/// Reads a file for a node, which can tell nobody of an assumed encoding.
pub fn load(path: &Path) -> Result<String> {
    // A pipe or a device could hold the node up for ever.
    if path.exists() && !path.is_file() {
        bail!(Failure::invalid(format!("{} is not a regular file", path.display())));
    }
    let bytes = fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    decode_unicode(&bytes).with_context(|| path.display().to_string())
}
