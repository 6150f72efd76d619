//! Reading a link's input, and reporting its lines in batches.
//!
//! Each batch costs the store a commit. So a small read, such as a chat message, is reported at
//! once, and a large one is taken for part of a catch-up and gathered with what follows it.
//!
//! The lines of a batch are parsed together, and stay in memory until the node has handled them.
//! So a batch also ends where its parsed form would grow too large. A line that is too large for
//! any batch goes alone, and only when the link has no other batch on its way.

use std::io::{self, Read};
use std::mem;
use std::ops::Range;
use std::os::fd::AsFd;
use std::time::Duration;

use nix::poll::PollFlags;

use super::context::LinkContext;
use super::event::LinkEvent;
use super::lines::{Line, LineSplitter};
use super::os::poll_one;
use super::permit::Permits;
use crate::entry::json::Shape;

const READ_BYTES: usize = 64 * 1024;
/// A batch of this size goes on growing, for as long as more comes within [`BULK_PAUSE`].
const BULK_BYTES: Range<usize> = 16 * 1024..2 * 1024 * 1024;
const BULK_PAUSE: Duration = Duration::from_millis(10);
/// A batch with this many lines grows no further.
const BATCH_LINES: usize = 4096;
/// Enough for that many ordinary entries.
const BATCH_PARSED_BYTES: usize = 20 * 1024 * 1024;

pub struct LineReader<'a> {
    link: &'a LinkContext,
    buffer: Vec<u8>,
    splitter: LineSplitter,
    permits: Permits,
}

impl<'a> LineReader<'a> {
    pub fn new(link: &'a LinkContext) -> Self {
        Self {
            link,
            buffer: vec![0; READ_BYTES],
            splitter: LineSplitter::default(),
            permits: Permits::new(),
        }
    }

    /// Reads and reports one batch. Returns how many bytes came, which is 0 at the end of the
    /// input.
    pub fn read_from(&mut self, mut source: impl Read + AsFd) -> io::Result<usize> {
        let mut total = source.read(&mut self.buffer)?;
        let mut lines = self.splitter.push(&self.buffer[..total]);
        while BULK_BYTES.contains(&total) && lines.len() < BATCH_LINES {
            let events = poll_one(&source, PollFlags::POLLIN, BULK_PAUSE);
            if !events.contains(PollFlags::POLLIN) {
                break;
            }
            // An end or an error that stops this shows again at the next call.
            let Ok(count @ 1..) = source.read(&mut self.buffer) else { break };
            lines.extend(self.splitter.push(&self.buffer[..count]));
            total += count;
        }
        self.report(lines);
        Ok(total)
    }

    /// Like [`Self::read_from`], for bytes that have come in some other way.
    #[cfg(feature = "nats")]
    pub fn push(&mut self, bytes: &[u8]) {
        let lines = self.splitter.push(bytes);
        self.report(lines);
    }

    /// Ends this input. A torn last line is reported alone, so that it spoils no later one.
    pub fn close(&mut self) {
        if let Some(last) = self.splitter.end_line() {
            self.report(vec![last]);
        }
        self.link.report(LinkEvent::InputClosed);
    }

    fn report(&self, lines: Vec<Line>) {
        let mut batch = Vec::with_capacity(lines.len());
        let mut batch_bytes = 0;
        for line in lines {
            let bytes = line.as_ref().map_or(0, |line| Shape::of(line).parsed_bytes());
            if batch_bytes + bytes > BATCH_PARSED_BYTES {
                self.report_batch(mem::take(&mut batch), batch_bytes);
                batch_bytes = 0;
            }
            batch.push(line);
            batch_bytes += bytes;
        }
        self.report_batch(batch, batch_bytes);
    }

    fn report_batch(&self, lines: Vec<Line>, parsed_bytes: usize) {
        if lines.is_empty() {
            return;
        }
        if parsed_bytes > BATCH_PARSED_BYTES {
            self.permits.wait_for_all();
        }
        self.link.report(LinkEvent::Lines(lines, self.permits.acquire()));
    }
}
