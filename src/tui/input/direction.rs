//! One step through a list: of rooms, messages, lines, completions or earlier inputs.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Previous,
    Next,
}

impl Direction {
    /// The index beside `index`, unless that would be below zero.
    pub fn checked_step(self, index: usize) -> Option<usize> {
        match self {
            Self::Previous => index.checked_sub(1),
            Self::Next => Some(index + 1),
        }
    }

    /// The index beside `index`, stopping at zero.
    pub fn saturating_step(self, index: usize) -> usize {
        self.checked_step(index).unwrap_or(0)
    }

    /// The index beside `index` in a list of `len` items, going round its ends. It is not empty.
    pub fn wrapping_step(self, index: usize, len: usize) -> usize {
        self.saturating_step(index + len) % len
    }
}
