//! The open output of a link, as the node holds it.
//!
//! The server thread must never block, so writes are queued for the link's own thread. But waking
//! that thread adds to the delay of every chat message. So a short write is first tried at once,
//! without blocking, and only the rest of it is queued, which mostly is nothing. Either way it is
//! the link's thread that reports the write as done. The node begins no write before that, so the
//! two threads never write at the same time.
//!
//! It is the file itself that is non-blocking. A flag on the one call would not do, since macOS
//! ignores `MSG_DONTWAIT` when it sends.

use std::fs::File;
use std::io::Write;
use std::os::fd::AsRawFd;
use std::sync::{Arc, Weak};

use crossbeam_channel::{Receiver, Sender};
use nix::sys::socket::{Shutdown, shutdown};

/// The longest write that is tried at once.
const DIRECT_WRITE_BYTES: usize = 4096;

/// What the link's thread writes to. A file must be non-blocking.
#[derive(Debug)]
pub(super) enum WriteTarget {
    Socket(Arc<File>),
    /// The link's thread alone decides when it is closed. If it closed only when the node gets round
    /// to dropping this, a reader that had opened it since would find its input at an end.
    Pipe(Weak<File>),
    /// Only the link's thread can write to it.
    #[cfg(feature = "nats")]
    Bus,
}

/// What is left for the link's thread to write.
pub(super) struct QueuedWrite {
    /// On a bus, the only member that it is for.
    #[cfg_attr(not(feature = "nats"), expect(dead_code))]
    pub member: Option<String>,
    pub bytes: Vec<u8>,
    /// Whether `bytes` are the rest of a write that was made in part.
    pub is_begun: bool,
}

/// Dropping it closes a connection.
#[derive(Debug)]
pub struct LinkWriter {
    target: WriteTarget,
    queue: Sender<QueuedWrite>,
}

impl LinkWriter {
    /// Also gives the end of the queue that is for the link's thread.
    pub(super) fn new(target: WriteTarget) -> (Self, Receiver<QueuedWrite>) {
        let (queue, writes) = crossbeam_channel::unbounded();
        (Self { target, queue }, writes)
    }

    /// Takes whole lines, and never blocks. The next call must wait for the event `Written`.
    pub fn write(&self, member: Option<String>, lines: String) {
        let mut bytes = lines.into_bytes();
        let written =
            if bytes.len() <= DIRECT_WRITE_BYTES { self.write_directly(&bytes) } else { 0 };
        bytes.drain(..written);
        let is_begun = written > 0 && !bytes.is_empty();
        // If the thread has gone, its `OutputClosed` is on the way.
        _ = self.queue.send(QueuedWrite { member, bytes, is_begun });
    }

    /// Gives how many bytes were taken. An error is left for the link's thread to meet again.
    fn write_directly(&self, bytes: &[u8]) -> usize {
        match &self.target {
            WriteTarget::Socket(socket) => socket.as_ref().write(bytes).unwrap_or(0),
            WriteTarget::Pipe(pipe) => {
                pipe.upgrade().and_then(|pipe| pipe.as_ref().write(bytes).ok()).unwrap_or(0)
            }
            #[cfg(feature = "nats")]
            WriteTarget::Bus => 0,
        }
    }
}

impl Drop for LinkWriter {
    fn drop(&mut self) {
        match &self.target {
            // The link's threads may be waiting for it, and this wakes them.
            WriteTarget::Socket(socket) => {
                _ = shutdown(socket.as_raw_fd(), Shutdown::Both);
            }
            WriteTarget::Pipe(_) => {}
            #[cfg(feature = "nats")]
            WriteTarget::Bus => {}
        }
    }
}
