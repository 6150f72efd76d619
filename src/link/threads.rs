//! The threads of links.

use std::thread;

use anyhow::{Context, Result};

/// Small, so that the most links fit under a cap on memory.
const STACK_BYTES: usize = 256 * 1024;

pub fn builder(name: &str) -> thread::Builder {
    thread::Builder::new().name(name.to_owned()).stack_size(STACK_BYTES)
}

pub fn spawn(name: &str, work: impl FnOnce() + Send + 'static) -> Result<()> {
    builder(name).spawn(work).context("cannot start a link's thread")?;
    Ok(())
}
