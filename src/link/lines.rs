//! Cutting a stream of bytes into lines, within the limit and no faster than they are used.

use std::io::{self, BufRead, Read};
use std::ops::Range;
use std::os::fd::AsFd;
use std::time::Duration;

use crossbeam_channel::{Receiver, Sender};
use nix::poll::PollFlags;

use super::{LinkEvent, Reporter, wait_for};
use crate::limits;

const READ_BYTES: usize = 64 * 1024;
/// A batch of this size is part of a flood, and goes on for as long as more comes without a pause.
const FLOOD_BYTES: Range<usize> = 16 * 1024..2 * 1024 * 1024;
const FLOOD_PAUSE: Duration = Duration::from_millis(10);
const BATCH_LINES: usize = 4096;
/// Batches that may be unfinished at once: enough that checking goes on while the store waits for the disk.
const BATCHES_AHEAD: usize = 3;
const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";

/// A line that passed the limit. The rest of it is skipped, never kept.
#[derive(Debug, PartialEq, Eq)]
pub struct TooLong;

pub type Line = Result<Vec<u8>, TooLong>;

/// Held for as long as a batch of lines is unfinished.
#[derive(Debug)]
pub struct Permit(Receiver<()>);

impl Drop for Permit {
    fn drop(&mut self) {
        _ = self.0.try_recv();
    }
}

/// The line that has begun and not ended.
#[derive(Debug, Default)]
struct Splitter {
    partial: Vec<u8>,
    is_skipping: bool,
}

impl Splitter {
    fn push(&mut self, mut bytes: &[u8]) -> Vec<Line> {
        let mut lines = Vec::new();
        // Unlike a split, this looks at many bytes at a time.
        while let Ok(length @ 1..) = { bytes }.skip_until(b'\n') {
            let piece = bytes.split_off(..length).unwrap_or_default();
            if !self.is_skipping {
                self.partial.extend_from_slice(piece);
                if content(&self.partial).len() > limits::LINE_BYTES {
                    (self.partial, self.is_skipping) = (Vec::new(), true);
                    lines.push(Err(TooLong));
                }
            }
            if piece.ends_with(b"\n") {
                lines.extend(self.end_line());
            }
        }
        lines
    }

    fn end_line(&mut self) -> Option<Line> {
        let Self { partial, .. } = std::mem::take(self);
        let line = content(&partial);
        (!line.trim_ascii().is_empty()).then(|| Ok(line.to_vec()))
    }
}

fn content(line: &[u8]) -> &[u8] {
    let line = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line);
    let line = line.strip_suffix(b"\n").unwrap_or(line);
    line.strip_suffix(b"\r").unwrap_or(line)
}

/// Reads a link's input and reports its lines.
pub struct LineReader<'a> {
    reporter: &'a Reporter,
    buffer: Vec<u8>,
    splitter: Splitter,
    permits: (Sender<()>, Receiver<()>),
}

impl<'a> LineReader<'a> {
    pub fn new(reporter: &'a Reporter) -> Self {
        let permits = crossbeam_channel::bounded(BATCHES_AHEAD);
        Self { reporter, buffer: vec![0; READ_BYTES], splitter: Splitter::default(), permits }
    }

    /// Reads at least once, and returns how many bytes came: 0 at the end of the input. A flood is
    /// gathered into large batches, since each costs a commit.
    pub fn read_from(&mut self, mut source: impl Read + AsFd) -> io::Result<usize> {
        let mut total = source.read(&mut self.buffer)?;
        let mut lines = self.splitter.push(&self.buffer[..total]);
        // An end or an error that stops this shows again at the next call.
        while FLOOD_BYTES.contains(&total)
            && lines.len() < BATCH_LINES
            && wait_for(&source, PollFlags::POLLIN, FLOOD_PAUSE).contains(PollFlags::POLLIN)
            && let Ok(count @ 1..) = source.read(&mut self.buffer)
        {
            lines.extend(self.splitter.push(&self.buffer[..count]));
            total += count;
        }
        self.deliver(lines);
        Ok(total)
    }

    /// Like [`Self::read_from`], for bytes that have come in some other way.
    #[cfg(feature = "nats")]
    pub fn take(&mut self, bytes: &[u8]) {
        let lines = self.splitter.push(bytes);
        self.deliver(lines);
    }

    /// Ends this input. A torn last line is delivered alone, so that it spoils no later one.
    pub fn close(&mut self) {
        let last = self.splitter.end_line();
        self.deliver(last.into_iter().collect());
        self.reporter.report(LinkEvent::InputClosed);
    }

    fn deliver(&self, lines: Vec<Line>) {
        let (tx, rx) = &self.permits;
        if !lines.is_empty() && tx.send(()).is_ok() {
            self.reporter.report(LinkEvent::Lines(lines, Permit(rx.clone())));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_are_the_same_wherever_the_reads_end() {
        let input = b"\xEF\xBB\xBFone\r\n\n \r\ntwo\nthr";
        for size in 1..input.len() {
            let mut splitter = Splitter::default();
            let mut lines: Vec<Line> =
                input.chunks(size).flat_map(|read| splitter.push(read)).collect();
            lines.extend(splitter.end_line());
            assert_eq!(lines, [Ok(b"one".to_vec()), Ok(b"two".to_vec()), Ok(b"thr".to_vec())]);
        }
    }

    #[test]
    fn a_line_is_refused_as_it_passes_the_limit_and_is_not_kept() {
        let mut splitter = Splitter::default();
        let longest = vec![b'x'; limits::LINE_BYTES];
        assert_eq!(splitter.push(&longest), []);
        assert_eq!(splitter.push(b"\r\n"), [Ok(longest.clone())]);

        splitter.push(&longest);
        assert_eq!(splitter.push(b"x"), [Err(TooLong)]);
        assert_eq!(splitter.push(&longest), []);
        assert!(splitter.partial.is_empty());
        assert_eq!(splitter.push(b"\nnext\n"), [Ok(b"next".to_vec())]);
    }
}
