//! How much a node keeps of the rooms that it only carries for others.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use nix::sys::statvfs::statvfs;
use serde::{Deserialize, Serialize};

use crate::store::{Profile, Store};

/// How often a quota that follows the disk is worked out again.
const CHECK_INTERVAL: Duration = Duration::from_secs(30);
/// With its indexes, an entry takes up to twice its own size on the disk.
const DISK_BYTES_PER_BYTE: u64 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum CarryLimit {
    Bytes(u64),
    /// As much as leaves free half of the space that would be free if nothing were carried.
    ShareOfDisk,
}

/// Keeps the store's quota at what a [`CarryLimit`] says.
pub struct Quota {
    limit: CarryLimit,
    folder: PathBuf,
    next_check: Instant,
}

impl Quota {
    pub fn new(limit: CarryLimit, profile: &Profile, now: Instant) -> Self {
        Self { limit, folder: profile.folder().to_owned(), next_check: now }
    }

    /// It asks for no timer, since a node wakes more often than this anyway.
    pub fn apply_if_due(&mut self, store: &mut Store, now: Instant) -> Result<()> {
        if now < self.next_check {
            return Ok(());
        }
        self.next_check = now + CHECK_INTERVAL;
        let bytes = match self.limit {
            CarryLimit::Bytes(bytes) => bytes,
            CarryLimit::ShareOfDisk => {
                share_of_disk(free_bytes(&self.folder)?, store.carried_bytes()?)
            }
        };
        store.set_carry_quota(bytes);
        Ok(())
    }
}

fn share_of_disk(free: u64, carried: u64) -> u64 {
    (free / DISK_BYTES_PER_BYTE + carried) / 2
}

#[allow(clippy::useless_conversion, reason = "these numbers have 32 bits on some systems")]
fn free_bytes(folder: &Path) -> Result<u64> {
    let disk = statvfs(folder)
        .with_context(|| format!("cannot measure the free space in {}", folder.display()))?;
    Ok(u64::from(disk.blocks_available()).saturating_mul(u64::from(disk.fragment_size())))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_share_of_the_disk_does_not_shrink_by_being_used() {
        let quota = share_of_disk(8000, 0);
        let free_when_full = 8000 - quota * DISK_BYTES_PER_BYTE;
        assert_eq!(free_when_full, 4000);
        assert_eq!(share_of_disk(free_when_full, quota), quota);
    }
}
