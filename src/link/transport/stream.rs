//! Moving lines over one two-way socket, whatever lies behind it.

use std::fs::File;
use std::io::{self, Write};
use std::os::fd::{AsRawFd, OwnedFd};
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use crossbeam_channel::Receiver;
use nix::fcntl::{FcntlArg, OFlag, fcntl};
use nix::poll::PollFlags;
use nix::sys::socket::{Shutdown, shutdown};

use crate::link::context::LinkContext;
use crate::link::event::LinkEvent;
use crate::link::os::{is_transient, poll_one};
use crate::link::reader::LineReader;
use crate::link::threads;
use crate::link::writer::{LinkWriter, QueuedWrite, WriteTarget};

/// How often a stalled write is tried, since not every system wakes it when the socket is shut.
const STALL_CHECK: Duration = Duration::from_secs(1);

/// Reads on this thread and writes on another, until either side closes the socket.
pub fn serve(link: &LinkContext, socket: impl Into<OwnedFd>) {
    let socket = Arc::new(File::from(socket.into()));
    // The server thread writes to it too, and must not block.
    if fcntl(&*socket, FcntlArg::F_SETFL(OFlag::O_NONBLOCK)).is_err() {
        return;
    }
    let (writer, writes) = LinkWriter::new(WriteTarget::Socket(Arc::clone(&socket)));
    link.report(LinkEvent::OutputOpened(writer));
    thread::scope(|scope| {
        let writing_thread =
            threads::builder("writer").spawn_scoped(scope, || write_queued(link, &socket, &writes));
        let mut reader = LineReader::new(link);
        if writing_thread.is_ok() {
            read_to_end(&mut reader, &socket);
        }
        _ = shutdown(socket.as_raw_fd(), Shutdown::Both);
        reader.close();
        // This makes the node drop the writer, which ends the writing thread.
        link.report(LinkEvent::OutputClosed);
    });
}

/// A failure closes nothing: the reader still gets what the peer had sent, and then the end.
fn write_queued(link: &LinkContext, socket: &File, writes: &Receiver<QueuedWrite>) {
    for write in writes {
        if write_all(socket, &write.bytes).is_err() {
            return;
        }
        link.report(LinkEvent::Written);
    }
}

fn write_all(mut socket: &File, mut bytes: &[u8]) -> io::Result<()> {
    while !bytes.is_empty() {
        match socket.write(bytes) {
            Ok(count) => bytes = &bytes[count..],
            Err(error) if is_transient(&error) => {
                poll_one(socket, PollFlags::POLLOUT, STALL_CHECK);
            }
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

fn read_to_end(reader: &mut LineReader<'_>, socket: &File) {
    loop {
        poll_one(socket, PollFlags::POLLIN, Duration::MAX);
        match reader.read_from(socket) {
            Ok(1..) => {}
            Err(error) if is_transient(&error) => {}
            Ok(0) | Err(_) => return,
        }
    }
}
