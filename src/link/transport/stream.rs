//! Moving lines over one two-way socket, whatever lies behind it.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::os::fd::{AsRawFd, OwnedFd};
use std::sync::Arc;
use std::thread;

use crossbeam_channel::Receiver;
use nix::sys::socket::{Shutdown, shutdown};

use crate::link::context::LinkContext;
use crate::link::event::LinkEvent;
use crate::link::reader::LineReader;
use crate::link::threads;
use crate::link::writer::{LinkWriter, QueuedWrite, WriteTarget};

/// Reads on this thread and writes on another, until either side closes the socket.
pub fn serve(link: &LinkContext, socket: impl Into<OwnedFd>) {
    let socket = Arc::new(File::from(socket.into()));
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
fn write_queued(link: &LinkContext, mut socket: &File, writes: &Receiver<QueuedWrite>) {
    for write in writes {
        if socket.write_all(&write.bytes).is_err() {
            return;
        }
        link.report(LinkEvent::Written);
    }
}

fn read_to_end(reader: &mut LineReader<'_>, socket: &File) {
    loop {
        match reader.read_from(socket) {
            Ok(1..) => {}
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Ok(0) | Err(_) => return,
        }
    }
}
