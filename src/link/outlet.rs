//! The open output of a link, as the node holds it.

use std::fs::File;
use std::io::Write;
use std::os::fd::AsRawFd;
use std::sync::Arc;

use crossbeam_channel::{Receiver, Sender};
use nix::sys::socket::{MsgFlags, Shutdown, send, shutdown};

/// Up to this much is written without waking the link's thread first, if there is room for it.
const QUICK_BYTES: usize = 4096;

/// What the link's thread writes to, if the node may too.
#[derive(Debug)]
pub(super) enum Sink {
    Socket(Arc<File>),
    /// It must not block.
    Pipe(Arc<File>),
    #[cfg(feature = "nats")]
    Bus,
}

pub(super) struct Parcel {
    /// On a bus, the only member that it is for.
    #[cfg_attr(not(feature = "nats"), expect(dead_code))]
    pub to: Option<String>,
    pub lines: Vec<u8>,
}

/// Dropping it closes a connection.
#[derive(Debug)]
pub struct Outlet {
    tx: Sender<Parcel>,
    sink: Sink,
}

impl Outlet {
    pub(super) fn new(sink: Sink) -> (Self, Receiver<Parcel>) {
        let (tx, rx) = crossbeam_channel::unbounded();
        (Self { tx, sink }, rx)
    }

    /// Takes whole lines, and never blocks. The next must wait for [`Written`](super::LinkEvent::Written).
    pub fn write(&self, to: Option<String>, lines: String) {
        let mut bytes = lines.into_bytes();
        let written = match &self.sink {
            _ if bytes.len() > QUICK_BYTES => None,
            Sink::Socket(socket) => send(socket.as_raw_fd(), &bytes, MsgFlags::MSG_DONTWAIT).ok(),
            Sink::Pipe(pipe) => (&**pipe).write(&bytes).ok(),
            #[cfg(feature = "nats")]
            Sink::Bus => None,
        };
        bytes.drain(..written.unwrap_or(0));
        // If the thread has gone, its `OutputClosed` is on the way.
        _ = self.tx.send(Parcel { to, lines: bytes });
    }
}

impl Drop for Outlet {
    fn drop(&mut self) {
        if let Sink::Socket(socket) = &self.sink {
            _ = shutdown(socket.as_raw_fd(), Shutdown::Both);
        }
    }
}
