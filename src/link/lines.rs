//! Cutting a stream of bytes into lines, without ever holding much more than the longest allowed.

use crate::limits;
use crate::reading::BYTE_ORDER_MARK;

/// A line that passed the limit. The rest of it is skipped, never kept.
#[derive(Debug, PartialEq, Eq)]
pub struct TooLong;

/// A line without its end.
pub type Line = Result<Vec<u8>, TooLong>;

#[derive(Debug, Default)]
pub struct LineSplitter {
    /// The line that has begun and not ended.
    partial: Vec<u8>,
    /// Whether that line has passed the limit.
    is_skipping: bool,
}

impl LineSplitter {
    /// Gives the lines that `bytes` end or take past the limit. Blank lines are left out.
    pub fn push(&mut self, mut bytes: &[u8]) -> Vec<Line> {
        let mut lines = Vec::new();
        while !bytes.is_empty() {
            let (piece, rest) = split_after_newline(bytes);
            bytes = rest;
            if !self.is_skipping {
                self.partial.extend_from_slice(piece);
                if content(&self.partial).len() > limits::LINE_BYTES {
                    self.partial = Vec::new();
                    self.is_skipping = true;
                    lines.push(Err(TooLong));
                }
            }
            if piece.ends_with(b"\n")
                && let Some(line) = self.end_line()
            {
                lines.push(line);
            }
        }
        lines
    }

    /// Takes what has come of the present line as all of it.
    pub fn end_line(&mut self) -> Option<Line> {
        self.is_skipping = false;
        let partial = std::mem::take(&mut self.partial);
        let line = content(&partial);
        if line.trim_ascii().is_empty() { None } else { Some(Ok(line.to_vec())) }
    }
}

/// Without a newline, the first half is all of `bytes`.
fn split_after_newline(bytes: &[u8]) -> (&[u8], &[u8]) {
    let length = memchr::memchr(b'\n', bytes).map_or(bytes.len(), |index| index + 1);
    bytes.split_at(length)
}

/// `line` without a byte order mark, and without its LF or CRLF.
fn content(line: &[u8]) -> &[u8] {
    let line = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line);
    let line = line.strip_suffix(b"\n").unwrap_or(line);
    line.strip_suffix(b"\r").unwrap_or(line)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_are_the_same_wherever_the_reads_end() {
        let input = b"\xEF\xBB\xBFone\r\n\n \r\ntwo\nthr";
        for size in 1..input.len() {
            let mut splitter = LineSplitter::default();
            let mut lines: Vec<Line> =
                input.chunks(size).flat_map(|read| splitter.push(read)).collect();
            lines.extend(splitter.end_line());
            assert_eq!(lines, [Ok(b"one".to_vec()), Ok(b"two".to_vec()), Ok(b"thr".to_vec())]);
        }
    }

    #[test]
    fn a_line_is_refused_as_it_passes_the_limit_and_is_not_kept() {
        let mut splitter = LineSplitter::default();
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
