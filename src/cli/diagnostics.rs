//! Where a node's diagnostics go: to the log file, and to standard error if there is no screen.
//!
//! Most of them are written by the server thread, which must never wait for a reader. A regular file
//! has none, so it is written at once. Anything else, such as a pipe or a terminal, gets a queue and
//! a thread of its own. When that queue is full, further lines are counted and dropped.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::{FileTypeExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use crossbeam_channel::{Receiver, Sender};
use nix::unistd::{AccessFlags, access};
use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

/// The lines that may wait for one reader.
const QUEUED_LINES: usize = 1024;
/// How long a node that stops waits for its readers to take the last lines.
const FLUSH_TIME: Duration = Duration::from_millis(500);

/// Dropping it gives the lines that still wait a moment to be written.
pub struct Diagnostics(Arc<Outputs>);

impl Diagnostics {
    pub fn start(log_file: Option<&Path>, is_headless: bool) -> Result<Self> {
        let mut outputs = Vec::new();
        if let Some(path) = log_file {
            let failure = || format!("cannot open the log file {}", path.display());
            outputs.push(Output::open(path).with_context(failure)?);
        }
        if is_headless {
            outputs.push(Output::new(io::stderr().as_fd().try_clone_to_owned()?.into())?);
        }
        let outputs = Arc::new(Outputs(outputs));
        if !outputs.0.is_empty() {
            // What libraries say is not sanitized, and may quote a peer or a server.
            let only_this_crate = Targets::new().with_target(env!("CARGO_CRATE_NAME"), Level::INFO);
            tracing_subscriber::fmt()
                .with_writer(Arc::clone(&outputs))
                .with_target(false)
                .log_internal_errors(false)
                .finish()
                .with(only_this_crate)
                .init();
        }
        Ok(Self(outputs))
    }
}

impl Drop for Diagnostics {
    fn drop(&mut self) {
        let deadline = Instant::now() + FLUSH_TIME;
        for output in &self.0.0 {
            output.flush_until(deadline);
        }
    }
}

struct Outputs(Vec<Output>);

/// Each write is one whole line.
impl Write for &Outputs {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        for output in &self.0 {
            output.write(line);
        }
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

enum Output {
    Direct(File),
    Queued { queue: Sender<Queued>, dropped_lines: Arc<AtomicU64> },
}

enum Queued {
    Line(Vec<u8>),
    /// It is told when all that came before has been written.
    Flush(Sender<()>),
}

impl Output {
    fn open(path: &Path) -> io::Result<Self> {
        // Opening a named pipe waits for its reader, so that is left to the thread.
        if fs::metadata(path).is_ok_and(|file| file.file_type().is_fifo()) {
            access(path, AccessFlags::W_OK)?;
            return Self::queued(NamedPipe { path: path.to_owned(), pipe: None });
        }
        Self::new(OpenOptions::new().append(true).create(true).mode(0o600).open(path)?)
    }

    fn new(file: File) -> io::Result<Self> {
        if file.metadata()?.is_file() { Ok(Self::Direct(file)) } else { Self::queued(file) }
    }

    fn queued(target: impl Write + Send + 'static) -> io::Result<Self> {
        let (queue, waiting) = crossbeam_channel::bounded(QUEUED_LINES);
        let dropped_lines = Arc::new(AtomicU64::new(0));
        let dropped = Arc::clone(&dropped_lines);
        thread::Builder::new()
            .name("diagnostics".to_owned())
            .spawn(move || write_queued(target, &waiting, &dropped))?;
        Ok(Self::Queued { queue, dropped_lines })
    }

    /// If it fails, there is nobody left to tell.
    fn write(&self, line: &[u8]) {
        match self {
            Self::Direct(file) => _ = (&*file).write_all(line),
            Self::Queued { queue, dropped_lines } => {
                if queue.try_send(Queued::Line(line.to_vec())).is_err() {
                    dropped_lines.fetch_add(1, Ordering::SeqCst);
                }
            }
        }
    }

    fn flush_until(&self, deadline: Instant) {
        let Self::Queued { queue, .. } = self else { return };
        let (flushed, done) = crossbeam_channel::bounded(1);
        if queue.send_deadline(Queued::Flush(flushed), deadline).is_ok() {
            _ = done.recv_deadline(deadline);
        }
    }
}

fn write_queued(mut target: impl Write, waiting: &Receiver<Queued>, dropped_lines: &AtomicU64) {
    for queued in waiting {
        match queued {
            Queued::Line(line) => _ = target.write_all(&line),
            Queued::Flush(flushed) => _ = flushed.send(()),
        }
        if waiting.is_empty()
            && let count @ 1.. = dropped_lines.swap(0, Ordering::SeqCst)
        {
            let line = format!("{count} lines were dropped, since nothing was reading them\n");
            _ = target.write_all(line.as_bytes());
        }
    }
}

/// A named pipe whose readers may come and go. A write waits until it has one.
struct NamedPipe {
    path: PathBuf,
    pipe: Option<File>,
}

impl Write for NamedPipe {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let Some(pipe) = &mut self.pipe
            && let Ok(count) = pipe.write(bytes)
        {
            return Ok(count);
        }
        self.pipe = None;
        self.pipe.insert(OpenOptions::new().append(true).open(&self.path)?).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::io::{BufRead, BufReader};

    use super::*;

    #[test]
    fn a_reader_that_has_fallen_behind_is_told_how_many_lines_it_has_missed() {
        let (reader, writer) = io::pipe().unwrap();
        let output = Output::queued(writer).unwrap();
        let line = "x".repeat(999) + "\n";
        for _ in 0..3 * QUEUED_LINES {
            output.write(line.as_bytes());
        }
        drop(output);

        let mut accounted_for = 0;
        let mut notes = 0;
        for line in BufReader::new(reader).lines() {
            match line.unwrap().split_once(" lines were dropped") {
                Some((count, _)) => {
                    accounted_for += count.parse::<usize>().unwrap();
                    notes += 1;
                }
                None => accounted_for += 1,
            }
        }
        assert_eq!(accounted_for, 3 * QUEUED_LINES);
        assert!(notes > 0);
    }
}
