//! A link over one two-way socket, whatever lies behind it, and making it again when it ends.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::ops::RangeInclusive;
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;
use nix::sys::socket::{Shutdown, shutdown};

use super::lines::LineReader;
use super::outlet::Sink;
use super::{Hub, LinkEvent, LinkKind, Outlet, Reporter, builder, spawn};

/// Makes a link of a socket that another process has opened, after writing it the link's number.
pub fn adopt(hub: &Arc<Hub>, socket: UnixStream) -> Result<u32> {
    let reporter = Reporter::add(hub, LinkKind::Dialled, "stdio".to_owned())?;
    let number = reporter.number;
    writeln!(&socket, "{number}")?;
    spawn("stdio reader", move || serve(&reporter, socket))?;
    Ok(number)
}

/// Runs `attempt` until the link is stopped, with a pause that doubles within `pauses`.
pub fn repeat(
    reporter: &Reporter,
    pauses: RangeInclusive<Duration>,
    mut attempt: impl FnMut() -> Result<(), String>,
) {
    let ((first, longest), mut pause) = ((*pauses.start(), *pauses.end()), *pauses.start());
    while !reporter.is_stopped() {
        let started = Instant::now();
        attempt().unwrap_or_else(|why| reporter.report(LinkEvent::Trouble(Some(why))));
        // A peer that accepts and hangs up at once has earned no quicker retry.
        if started.elapsed() > longest {
            pause = first;
        }
        reporter.pause(pause.saturating_sub(started.elapsed()));
        pause = (2 * pause).min(longest);
    }
}

/// Moves lines both ways until either side closes the socket.
pub fn serve(reporter: &Reporter, socket: impl Into<OwnedFd>) {
    let socket = Arc::new(File::from(socket.into()));
    let (outlet, rx) = Outlet::new(Sink::Socket(socket.clone()));
    reporter.report(LinkEvent::OutputOpened(outlet));
    thread::scope(|scope| {
        let writer = builder("writer").spawn_scoped(scope, || {
            // After a failure the reader still gets what the peer had sent, and then the end.
            while rx.recv().is_ok_and(|parcel| (&*socket).write_all(&parcel.lines).is_ok()) {
                reporter.report(LinkEvent::Written);
            }
        });
        let mut lines = LineReader::new(reporter);
        while writer.is_ok() {
            match lines.read_from(&*socket) {
                Ok(1..) => {}
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                _ => break,
            }
        }
        _ = shutdown(socket.as_raw_fd(), Shutdown::Both);
        lines.close();
        // This makes the node drop the outlet, which ends the writer.
        reporter.report(LinkEvent::OutputClosed);
    });
}
