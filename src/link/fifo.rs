//! A pair of named pipes. The two ends live apart: each may come and go while the other stays.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use crossbeam_channel::{Receiver, RecvTimeoutError};
use nix::errno::Errno;
use nix::fcntl::OFlag;
use nix::poll::PollFlags;
use nix::sys::stat::Mode;

use super::lines::LineReader;
use super::outlet::{Parcel, Sink};
use super::{Hub, LinkEvent, LinkKind, Outlet, Reporter, reason, spawn, wait_for};
use crate::failure::Failure;

/// How often a closed pipe is tried. A blocking open would never return if the pipe were deleted.
const REOPEN: Duration = Duration::from_millis(100);
/// How often an idle pipe is compared with what its path names now. Waking for that is much of what
/// an idle node costs, so it is as seldom as lets a new pipe catch up within two seconds.
const RECHECK: Duration = Duration::from_millis(1250);

pub fn start(hub: &Arc<Hub>, input: &Path, output: &Path) -> Result<u32> {
    // Both are looked at before either is made, so that a refusal leaves nothing behind.
    [input, output].into_iter().try_for_each(refuse_other_file)?;
    [input, output].into_iter().try_for_each(make_pipe)?;

    let name = |path: &Path| path.file_name().unwrap_or_default().display().to_string();
    let label = format!("{}→{}", name(input), name(output));
    let reporter = Arc::new(Reporter::add(hub, LinkKind::Pipes, label)?);
    let [reader, writer] = [input, output].map(|path| End {
        path: path.to_owned(),
        reporter: reporter.clone(),
        trouble: None,
    });
    spawn("pipe reader", || reader.read())?;
    spawn("pipe writer", || writer.write())?;
    Ok(reporter.number)
}

fn describe(file: &Metadata) -> &'static str {
    match file.file_type() {
        kind if kind.is_file() => "a regular file",
        kind if kind.is_dir() => "a folder",
        kind if kind.is_socket() => "a socket",
        _ => "a device",
    }
}

fn refuse_other_file(path: &Path) -> Result<()> {
    let Some(file) = fs::metadata(path).ok().filter(|file| !file.file_type().is_fifo()) else {
        return Ok(());
    };
    let hint = if file.is_file() {
        "remove it and taskchat will create the pipe; \
         a shell redirect that runs before mkfifo leaves such a file"
    } else {
        "name a pipe, or a path where taskchat may create one"
    };
    bail!(Failure::new(
        format!("\"{}\" is {}, not a named pipe", path.display(), describe(&file)),
        hint
    ))
}

fn make_pipe(path: &Path) -> Result<()> {
    let made = nix::unistd::mkfifo(path, Mode::S_IRUSR | Mode::S_IWUSR).map_err(io::Error::from);
    match made {
        // The node at the other end may have been quicker.
        Err(_) if path.exists() => refuse_other_file(path),
        _ => made.with_context(|| format!("cannot create the pipe \"{}\"", path.display())),
    }
}

/// One direction of the link.
struct End {
    path: PathBuf,
    reporter: Arc<Reporter>,
    trouble: Option<String>,
}

impl End {
    /// Waits until the pipe can be opened. A pipe that was deleted is left for its deleter to make.
    /// Gives `None` once the link is stopped.
    fn open(&mut self, access: OFlag) -> Option<File> {
        while !self.reporter.is_stopped() {
            let opened = self.try_open(access);
            let trouble =
                opened.as_ref().err().map(|why| format!("\"{}\" {why}", self.path.display()));
            if trouble != self.trouble {
                self.trouble.clone_from(&trouble);
                self.reporter.report(LinkEvent::Trouble(trouble));
            }
            match opened {
                Ok(Some(pipe)) => return Some(pipe),
                _ => thread::sleep(REOPEN),
            }
        }
        None
    }

    /// Gives `None` for an output that nobody reads.
    fn try_open(&self, access: OFlag) -> Result<Option<File>, String> {
        let pipe = match nix::fcntl::open(
            &self.path,
            access | OFlag::O_NONBLOCK | OFlag::O_CLOEXEC,
            Mode::empty(),
        ) {
            Ok(pipe) => File::from(pipe),
            Err(Errno::ENXIO) => return Ok(None),
            Err(Errno::ENOENT) => return Err("is gone".to_owned()),
            Err(errno) => return Err(format!("cannot be opened: {}", reason(&errno.into()))),
        };
        match pipe.metadata() {
            Ok(file) if !file.file_type().is_fifo() => Err(format!("is now {}", describe(&file))),
            _ => Ok(Some(pipe)),
        }
    }

    /// Whether the link is stopped, or the path now names another file than `pipe`.
    fn is_over(&self, pipe: &File) -> bool {
        let identity = |file: Metadata| (file.dev(), file.ino());
        self.reporter.is_stopped()
            || fs::metadata(&self.path)
                .map(identity)
                .is_ok_and(|now| pipe.metadata().map(identity).ok() != Some(now))
    }

    fn read(mut self) {
        let reporter = self.reporter.clone();
        let mut lines = LineReader::new(&reporter);
        let mut open = self.open(OFlag::O_RDONLY);
        while let Some(pipe) = &open {
            let mut has_read = false;
            while !self.is_over(pipe) {
                if wait_for(pipe, PollFlags::POLLIN, RECHECK).is_empty() {
                    continue;
                }
                match lines.read_from(pipe) {
                    Ok(1..) => has_read = true,
                    Err(error) if is_passing(&error) => {}
                    _ => break,
                }
            }
            if has_read {
                lines.close();
            } else {
                // Some systems report the end of a pipe without a writer again and again.
                thread::sleep(REOPEN);
            }
            // The old one closes only after this, so the next writer never finds no reader.
            open = self.open(OFlag::O_RDONLY);
        }
    }

    fn write(mut self) {
        let mut is_torn = false;
        while let Some(pipe) = self.open(OFlag::O_WRONLY).map(Arc::new) {
            if is_torn && self.write_all(&pipe, b"\n", &mut is_torn).is_err() {
                continue;
            }
            let (outlet, rx) = Outlet::new(Sink::Pipe(pipe.clone()));
            self.reporter.report(LinkEvent::OutputOpened(outlet));
            _ = self.drain(&pipe, &rx, &mut is_torn);
            self.reporter.report(LinkEvent::OutputClosed);
        }
    }

    /// Writes what `rx` brings until the pipe fails. `is_torn` says that it did so within a line.
    fn drain(&self, pipe: &File, rx: &Receiver<Parcel>, is_torn: &mut bool) -> io::Result<()> {
        loop {
            match rx.recv_timeout(RECHECK) {
                Ok(Parcel { lines, .. }) => {
                    self.write_all(pipe, &lines, is_torn)?;
                    self.reporter.report(LinkEvent::Written);
                }
                Err(RecvTimeoutError::Timeout) => self.check_reader(pipe, Duration::ZERO)?,
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
            }
        }
    }

    fn write_all(&self, mut pipe: &File, mut bytes: &[u8], is_torn: &mut bool) -> io::Result<()> {
        while !bytes.is_empty() {
            match pipe.write(bytes) {
                Ok(count) => {
                    *is_torn = !bytes[..count].ends_with(b"\n");
                    bytes = &bytes[count..];
                }
                Err(error) if is_passing(&error) => self.check_reader(pipe, RECHECK)?,
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// Waits up to `patience` for room in the pipe, and fails if it has no reader any more.
    fn check_reader(&self, pipe: &File, patience: Duration) -> io::Result<()> {
        let is_closed = wait_for(pipe, PollFlags::POLLOUT, patience)
            .intersects(PollFlags::POLLERR | PollFlags::POLLHUP);
        if is_closed || self.is_over(pipe) { Err(ErrorKind::BrokenPipe.into()) } else { Ok(()) }
    }
}

fn is_passing(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted)
}
