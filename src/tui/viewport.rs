//! Scrolling by lines through rows of any height, which are laid out only when they are reached.

use ratatui::text::Line;

/// One line of one row.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Spot {
    pub row: usize,
    pub line: usize,
}

/// A window of `height` lines onto `rows` rows. Its position is the [`Spot`] at its bottom.
pub struct Viewport<'a> {
    /// At least one.
    pub rows: usize,
    pub height: usize,
    /// Gives at least one line.
    pub lay_out: Box<dyn Fn(usize) -> Vec<Line<'static>> + 'a>,
}

impl Viewport<'_> {
    pub fn last_line(&self, row: usize) -> Spot {
        Spot { row, line: (self.lay_out)(row).len().saturating_sub(1) }
    }

    pub fn end(&self) -> Spot {
        self.last_line(self.rows - 1)
    }

    pub fn back(&self, mut spot: Spot, mut lines: usize) -> Spot {
        while lines > spot.line && spot.row > 0 {
            lines -= spot.line + 1;
            spot = self.last_line(spot.row - 1);
        }
        Spot { line: spot.line.saturating_sub(lines), ..spot }
    }

    pub fn forward(&self, mut spot: Spot, mut lines: usize) -> Spot {
        loop {
            let last = self.last_line(spot.row);
            if spot.line + lines <= last.line || spot.row + 1 == self.rows {
                return Spot { line: last.line.min(spot.line + lines), ..spot };
            }
            lines = spot.line + lines - last.line - 1;
            spot = Spot { row: spot.row + 1, line: 0 };
        }
    }

    pub fn top(&self, bottom: Spot) -> Spot {
        self.back(bottom, self.height.saturating_sub(1))
    }

    /// The position that has `top` as its first line, or else shows the end.
    pub fn with_top(&self, top: Spot) -> Spot {
        self.forward(top, self.height.saturating_sub(1))
    }

    /// Moves a position near the start down, until the window is full.
    pub fn filled(&self, bottom: Spot) -> Spot {
        self.with_top(self.top(bottom))
    }

    /// The position nearest to `bottom` that shows all of `row`, or else its start.
    pub fn revealing(&self, row: usize, bottom: Spot) -> Spot {
        let (first, bottom) = (Spot { row, line: 0 }, bottom.max(self.last_line(row)));
        self.with_top(first.min(self.top(bottom)))
    }

    /// The lines that are visible, top first.
    pub fn lines(&self, bottom: Spot) -> Vec<Line<'static>> {
        let upwards = (0..=bottom.row).rev().flat_map(|row| {
            let mut lines = (self.lay_out)(row);
            if row == bottom.row {
                lines.truncate(bottom.line + 1);
            }
            lines.into_iter().rev()
        });
        let mut lines: Vec<Line<'static>> = upwards.take(self.height).collect();
        lines.reverse();
        lines
    }
}
