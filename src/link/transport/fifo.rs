//! A pair of named pipes.
//!
//! The two pipes are independent. Each has its own thread, and the process at its other end may
//! come and go while the other pipe stays open. A pipe may also be deleted and made anew, which
//! those who have the old one open are not told. So nothing here blocks for long: the pipes are
//! opened as non-blocking, a closed one is tried again and again, and an idle one is compared now
//! and then with the file that its path names.
//!
//! A pipe outlives its readers, and so can what was written to it. If a write has failed within a
//! line, the next begins with a newline, so that the torn line spoils no other.
//!
//! On macOS, `poll` does not report that a pipe's writer has gone, and only a read shows it. So a
//! pipe that has had a writer is also read when the wait for it has timed out. In the middle of a
//! line that wait is short, since the next writer's first line would be joined to the torn one.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::{AsFd, BorrowedFd};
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

use crate::failure::Failure;
use crate::link::context::LinkContext;
use crate::link::event::{LinkEvent, LinkKind};
use crate::link::os::{describe_error, is_transient, poll_one};
use crate::link::reader::LineReader;
use crate::link::registry::Registry;
use crate::link::threads;
use crate::link::writer::{LinkWriter, QueuedWrite, WriteTarget};

/// How often a closed pipe is tried. A blocking open would never return if the pipe were deleted.
const REOPEN: Duration = Duration::from_millis(100);
/// How often an idle pipe is compared with what its path names now. Waking for that is much of what
/// an idle node costs, so it is done just often enough for a new pipe to catch up in two seconds.
const RECHECK: Duration = Duration::from_millis(1250);
/// How often a pipe is read while a line has begun on it and not ended.
const MID_LINE_CHECK: Duration = Duration::from_millis(10);

/// Makes those that are missing.
pub fn make_pipes(input: &Path, output: &Path) -> Result<()> {
    // Both are looked at before either is made, so that a refusal leaves nothing behind.
    refuse_other_file(input)?;
    refuse_other_file(output)?;
    make_pipe(input)?;
    make_pipe(output)
}

pub fn start(registry: &Arc<Registry>, input: &Path, output: &Path) -> Result<u32> {
    let name = |path: &Path| path.file_name().unwrap_or_default().display().to_string();
    let label = format!("{}→{}", name(input), name(output));
    let link = Arc::new(LinkContext::register(registry, LinkKind::Pipes, label)?);
    let input = PipeEnd::new(input, &link);
    let output = PipeOutput { end: PipeEnd::new(output, &link), may_be_mid_line: false };
    threads::spawn("pipe reader", || read_until_stopped(input))?;
    threads::spawn("pipe writer", || output.write_until_stopped()).inspect_err(|_| link.stop())?;
    Ok(link.number())
}

/// Fails if there is a file at `path` that is not a pipe.
fn refuse_other_file(path: &Path) -> Result<()> {
    let Ok(file) = fs::metadata(path) else { return Ok(()) };
    if file.file_type().is_fifo() {
        return Ok(());
    }
    let cause = format!("\"{}\" is {}, not a named pipe", path.display(), describe_type(&file));
    let hint = if file.is_file() {
        "remove it and taskchat will create the pipe; \
         a shell redirect that runs before mkfifo leaves such a file"
    } else {
        "name a pipe, or a path where taskchat may create one"
    };
    bail!(Failure::invalid(cause).with_hint(hint))
}

fn describe_type(file: &Metadata) -> &'static str {
    let file_type = file.file_type();
    if file_type.is_file() {
        "a regular file"
    } else if file_type.is_dir() {
        "a folder"
    } else if file_type.is_socket() {
        "a socket"
    } else {
        "a device"
    }
}

fn make_pipe(path: &Path) -> Result<()> {
    let made = nix::unistd::mkfifo(path, Mode::S_IRUSR | Mode::S_IWUSR).map_err(io::Error::from);
    if made.is_err() && path.exists() {
        // It was there before, or the node at the other end has been quicker.
        return refuse_other_file(path);
    }
    made.with_context(|| format!("cannot create the pipe \"{}\"", path.display()))
}

/// This node's end of one of the two pipes.
struct PipeEnd {
    path: PathBuf,
    link: Arc<LinkContext>,
    /// What was reported last, so that only a change is reported.
    trouble: Option<String>,
}

impl PipeEnd {
    fn new(path: &Path, link: &Arc<LinkContext>) -> Self {
        Self { path: path.to_owned(), link: Arc::clone(link), trouble: None }
    }

    /// Waits until the pipe can be opened. A pipe that was deleted is left for its deleter to make.
    /// Gives `None` once the link is stopped.
    fn open(&mut self, exposure: OFlag) -> Option<File> {
        while !self.link.is_stopped() {
            let opened = self.try_open(exposure);
            let trouble = match &opened {
                Ok(_) => None,
                Err(reason) => Some(format!("\"{}\" {reason}", self.path.display())),
            };
            if trouble != self.trouble {
                self.trouble.clone_from(&trouble);
                self.link.report(LinkEvent::Trouble(trouble));
            }
            if let Ok(Some(pipe)) = opened {
                return Some(pipe);
            }
            thread::sleep(REOPEN);
        }
        None
    }

    /// Gives `None` for an output that nobody reads.
    fn try_open(&self, exposure: OFlag) -> Result<Option<File>, String> {
        let flags = exposure | OFlag::O_NONBLOCK | OFlag::O_CLOEXEC;
        let pipe = match nix::fcntl::open(&self.path, flags, Mode::empty()) {
            Ok(pipe) => File::from(pipe),
            Err(Errno::ENXIO) => return Ok(None),
            Err(Errno::ENOENT) => return Err("is gone".to_owned()),
            Err(errno) => {
                return Err(format!("cannot be opened: {}", describe_error(&errno.into())));
            }
        };
        if let Ok(file) = pipe.metadata()
            && !file.file_type().is_fifo()
        {
            return Err(format!("is now {}", describe_type(&file)));
        }
        Ok(Some(pipe))
    }

    fn should_close(&self, pipe: &File) -> bool {
        self.link.is_stopped() || self.is_replaced(pipe)
    }

    /// Whether the path now names another file than `pipe`.
    fn is_replaced(&self, pipe: &File) -> bool {
        let Ok(named) = fs::metadata(&self.path) else { return false };
        let Ok(open) = pipe.metadata() else { return true };
        named.dev() != open.dev() || named.ino() != open.ino()
    }
}

fn read_until_stopped(mut input: PipeEnd) {
    let link = Arc::clone(&input.link);
    let mut reader = LineReader::new(&link);
    let mut open_pipe = input.open(OFlag::O_RDONLY);
    while let Some(pipe) = &open_pipe {
        let has_read = read_to_end(&input, pipe, &mut reader);
        if has_read {
            reader.close();
        } else {
            // Some systems report the end of a pipe without a writer again and again.
            thread::sleep(REOPEN);
        }
        // The old one closes only after this, so the next writer never finds no reader.
        open_pipe = input.open(OFlag::O_RDONLY);
    }
}

/// Reads until the writer has gone or `pipe` is to be closed. Returns whether anything came.
fn read_to_end(input: &PipeEnd, pipe: &File, reader: &mut LineReader<'_>) -> bool {
    let mut has_read = false;
    let mut source = PipeInput { pipe, is_mid_line: false };
    while !input.should_close(pipe) {
        let timeout = if source.is_mid_line { MID_LINE_CHECK } else { RECHECK };
        if poll_one(pipe, PollFlags::POLLIN, timeout).is_empty() && !has_read {
            continue;
        }
        match reader.read_from(&mut source) {
            Ok(1..) => has_read = true,
            Err(error) if is_transient(&error) => {}
            Ok(0) | Err(_) => break,
        }
    }
    has_read
}

/// A pipe that notes where the reading of it has stopped.
struct PipeInput<'a> {
    pipe: &'a File,
    is_mid_line: bool,
}

impl Read for PipeInput<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.pipe.read(buffer)?;
        if let Some(last) = buffer[..count].last() {
            self.is_mid_line = *last != b'\n';
        }
        Ok(count)
    }
}

impl AsFd for PipeInput<'_> {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.pipe.as_fd()
    }
}

struct PipeOutput {
    end: PipeEnd,
    /// Whether the last byte that was written may be other than a newline.
    may_be_mid_line: bool,
}

impl PipeOutput {
    fn write_until_stopped(mut self) {
        let mut open_pipe = self.end.open(OFlag::O_WRONLY);
        while let Some(pipe) = open_pipe {
            let pipe = Arc::new(pipe);
            let is_usable = !self.may_be_mid_line || self.write_all(&pipe, b"\n").is_ok();
            if is_usable {
                let (writer, writes) = LinkWriter::new(WriteTarget::Pipe(Arc::downgrade(&pipe)));
                self.end.link.report(LinkEvent::OutputOpened(writer));
                // However that ends, the output is closed, and opened again.
                _ = self.write_queued(&pipe, &writes);
                self.end.link.report(LinkEvent::OutputClosed);
            }
            // A reader that has come meanwhile would take the closing for the end of its input.
            let _kept_open = self.end.try_open(OFlag::O_WRONLY);
            drop(pipe);
            open_pipe = self.end.open(OFlag::O_WRONLY);
        }
    }

    /// Lasts until the pipe fails, or the node drops its writer.
    fn write_queued(&mut self, pipe: &File, writes: &Receiver<QueuedWrite>) -> io::Result<()> {
        loop {
            match writes.recv_timeout(RECHECK) {
                Ok(write) => {
                    self.may_be_mid_line |= write.is_begun;
                    self.write_all(pipe, &write.bytes)?;
                    self.end.link.report(LinkEvent::Written);
                }
                Err(RecvTimeoutError::Timeout) => self.wait_for_room(pipe, Duration::ZERO)?,
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
            }
        }
    }

    fn write_all(&mut self, mut pipe: &File, mut bytes: &[u8]) -> io::Result<()> {
        while !bytes.is_empty() {
            match pipe.write(bytes) {
                Ok(count) => {
                    self.may_be_mid_line = !bytes[..count].ends_with(b"\n");
                    bytes = &bytes[count..];
                }
                Err(error) if is_transient(&error) => self.wait_for_room(pipe, RECHECK)?,
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// Waits up to `timeout`, and fails if the pipe has no reader any more or is to be closed.
    fn wait_for_room(&self, pipe: &File, timeout: Duration) -> io::Result<()> {
        let events = poll_one(pipe, PollFlags::POLLOUT, timeout);
        let is_reader_gone = events.intersects(PollFlags::POLLERR | PollFlags::POLLHUP);
        if is_reader_gone || self.end.should_close(pipe) {
            return Err(ErrorKind::BrokenPipe.into());
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::OpenOptionsExt;
    use std::time::Instant;

    use super::*;

    fn open_reader(path: &Path) -> File {
        File::options().read(true).custom_flags(OFlag::O_NONBLOCK.bits()).open(path).unwrap()
    }

    #[test]
    fn an_output_that_has_lost_its_reader_is_closed_while_the_node_still_holds_its_writer() {
        let folder = tempfile::tempdir().unwrap();
        let [input, output, moved] = ["in", "out", "moved"].map(|name| folder.path().join(name));
        make_pipes(&input, &output).unwrap();
        let (events_tx, events) = crossbeam_channel::unbounded();
        let registry = Arc::new(Registry::new(Box::new(move |_, event| _ = events_tx.send(event))));
        let deadline = Instant::now() + Duration::from_secs(60);
        let next_event = || events.recv_deadline(deadline).unwrap();

        let reader = open_reader(&output);
        start(&registry, &input, &output).unwrap();
        let writer = loop {
            if let LinkEvent::OutputOpened(writer) = next_event() {
                break writer;
            }
        };
        // The link cannot open it again under this name, so any writer that is left is the old one.
        fs::rename(&output, &moved).unwrap();
        drop(reader);
        writer.write(None, "line\n".to_owned());
        while !matches!(next_event(), LinkEvent::OutputClosed) {}

        let mut reader = open_reader(&moved);
        while !matches!(reader.read(&mut [0; 64]), Ok(0)) {
            assert!(Instant::now() < deadline, "the pipe still has a writer");
            thread::sleep(MID_LINE_CHECK);
        }
        drop(writer);
        registry.stop_all();
    }
}
