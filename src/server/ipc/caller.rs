//! The process at the other end of a request on the local socket.

use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::sync::Arc;

use crossbeam_channel::Sender;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

use crate::api::Outcome;

#[derive(Clone)]
pub struct Caller {
    /// Leads to the thread that serves the connection, and that writes the reply.
    outcome: Sender<Outcome>,
    stream: Arc<UnixStream>,
}

impl Caller {
    pub(super) fn new(outcome: Sender<Outcome>, stream: Arc<UnixStream>) -> Self {
        Self { outcome, stream }
    }

    pub fn reply(&self, outcome: Outcome) {
        _ = self.outcome.send(outcome);
    }

    pub fn has_gone(&self) -> bool {
        has_hung_up(&self.stream)
    }
}

/// Whether the other side has closed the connection. This never waits.
pub(super) fn has_hung_up(stream: &UnixStream) -> bool {
    let mut watched = [PollFd::new(stream.as_fd(), PollFlags::POLLIN)];
    poll(&mut watched, PollTimeout::ZERO).is_ok()
        && watched[0].revents().is_some_and(|events| events.contains(PollFlags::POLLHUP))
}
