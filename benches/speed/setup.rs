//! What a benchmark needs before it measures: a folder, pipes, a port, and a way to wait.

use std::fs;
use std::net::TcpListener;
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use tempfile::TempDir;

/// On the disk that has the checkout, since `/tmp` may be memory, where a sync costs nothing.
pub const FOLDER: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/speed");
const TIMEOUT: Duration = Duration::from_secs(900);

pub fn scratch_folder() -> Result<TempDir> {
    fs::create_dir_all(FOLDER)?;
    Ok(tempfile::tempdir_in(FOLDER)?)
}

/// The path for a named pipe, which the node that is given it makes.
pub fn pipe_path(folder: &Path, name: &str) -> String {
    folder.join(name).display().to_string()
}

pub fn free_address() -> Result<String> {
    Ok(TcpListener::bind("127.0.0.1:0")?.local_addr()?.to_string())
}

pub fn wait_until(what: &str, mut is_done: impl FnMut() -> Result<bool>) -> Result<()> {
    let started = Instant::now();
    while !is_done()? {
        ensure!(started.elapsed() < TIMEOUT, "gave up waiting for {what}");
        thread::sleep(Duration::from_millis(25));
    }
    Ok(())
}
