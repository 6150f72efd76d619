//! The line numbers that errors and notes give.

use crate::failure::Failure;

/// One number is kept for this many bytes, so a text of nothing but line ends takes no more room.
const STRIDE: usize = 256;

/// Finds the line on which a byte of a text stands.
pub struct LineNumbers<'a> {
    text: &'a [u8],
    /// The line of every byte whose offset is a multiple of [`STRIDE`].
    lines: Vec<usize>,
}

impl<'a> LineNumbers<'a> {
    pub fn of(text: &'a str) -> Self {
        let mut line = 1;
        let mut lines = vec![line];
        for stretch in text.as_bytes().chunks(STRIDE) {
            line += line_ends(stretch);
            lines.push(line);
        }
        Self { text: text.as_bytes(), lines }
    }

    /// Lines are counted from 1.
    pub fn at(&self, offset: usize) -> usize {
        let offset = offset.min(self.text.len());
        self.lines[offset / STRIDE] + line_ends(&self.text[offset - offset % STRIDE..offset])
    }
}

fn line_ends(bytes: &[u8]) -> usize {
    bytes.iter().filter(|byte| **byte == b'\n').count()
}

pub fn invalid_line(line: usize, cause: &str) -> Failure {
    Failure::invalid(format!("line {line}: {cause}"))
}
