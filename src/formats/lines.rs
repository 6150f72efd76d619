//! The line numbers that errors give.

use crate::failure::Failure;

/// Finds the line on which a byte of a text stands.
pub struct LineNumbers {
    /// The offset of each line feed.
    line_ends: Vec<usize>,
}

impl LineNumbers {
    pub fn of(text: &str) -> Self {
        Self { line_ends: text.match_indices('\n').map(|(offset, _)| offset).collect() }
    }

    /// Lines are counted from 1.
    pub fn at(&self, offset: usize) -> usize {
        1 + self.line_ends.partition_point(|end| *end < offset)
    }
}

pub fn invalid_line(line: usize, cause: &str) -> Failure {
    Failure::invalid(format!("line {line}: {cause}"))
}
