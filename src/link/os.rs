//! Waiting on one file, and what the system's errors mean.

use std::io::{self, ErrorKind};
use std::os::fd::AsFd;
use std::time::Duration;

use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

/// What has happened to `file` within `timeout`, if anything. A signal only ends the wait early.
pub fn poll_one(file: impl AsFd, wanted: PollFlags, timeout: Duration) -> PollFlags {
    let mut watched = [PollFd::new(file.as_fd(), wanted)];
    _ = poll(&mut watched, PollTimeout::try_from(timeout).unwrap_or(PollTimeout::MAX));
    watched[0].revents().unwrap_or(PollFlags::empty())
}

/// Whether a read or write of a non-blocking file may succeed if it is tried again.
pub fn is_transient(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted)
}

/// The words of `error` in lower case and without its number, as in "connection refused".
pub fn describe_error(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_lowercase()
}
