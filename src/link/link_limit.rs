//! How many links this process can have, given the system's limit on its open files.

use nix::sys::resource::{Resource, getrlimit, rlim_t, setrlimit};

use crate::failure::{Failure, FailureKind};
use crate::limits;

/// Enough for the most links of any kind, and below the 10,240 that macOS allows at most.
const WANTED_FILES: rlim_t = 8192;
/// Kept from the links, so that the store and the subcommands work however many peers connect.
const RESERVED_FILES: usize = 40;

#[derive(Clone, Copy)]
pub struct LinkLimit {
    open_files: usize,
}

impl LinkLimit {
    /// First raises the soft limit on open files, which is only 256 on macOS.
    pub fn after_raising_file_limit() -> Self {
        let open_files = raise_file_limit().unwrap_or(WANTED_FILES);
        Self { open_files: open_files.try_into().unwrap_or(usize::MAX) }
    }

    pub fn links(self) -> usize {
        let reserved = RESERVED_FILES.min(self.open_files / 4 * 3);
        limits::LINKS.min(self.open_files - reserved)
    }

    /// The error for one link too many.
    pub fn failure(self) -> Failure {
        let cause = format!("the limit of {} links is reached", self.links());
        if self.links() == limits::LINKS {
            return Failure::new(FailureKind::Link, cause);
        }
        let cause = format!("{cause}, since `ulimit -Hn` allows only {} files", self.open_files);
        Failure::new(FailureKind::Link, cause).with_hint("raise that, and start the node again")
    }
}

/// Gives the soft limit that holds afterwards.
fn raise_file_limit() -> nix::Result<rlim_t> {
    let (soft, hard) = getrlimit(Resource::RLIMIT_NOFILE)?;
    let wanted = hard.min(WANTED_FILES);
    if soft < wanted && setrlimit(Resource::RLIMIT_NOFILE, wanted, hard).is_ok() {
        return Ok(wanted);
    }
    Ok(soft)
}
