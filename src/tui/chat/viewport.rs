//! Scrolling by lines through rows of any height.
//!
//! How many lines a row has is known only once it is laid out, and laying out is what costs. So
//! there are no line numbers that count from the top. A position is a row and a line within it, and
//! each move walks from there, laying out only the rows that it passes.
//!
//! The position of the window is that of its bottom line, since a chat grows at the bottom. Every
//! move stops at the first and the last line.

use ratatui::text::Line;

/// One line of one row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct LinePosition {
    pub row: usize,
    pub line: usize,
}

impl LinePosition {
    pub fn start_of(row: usize) -> Self {
        Self { row, line: 0 }
    }
}

/// A window of `height` lines onto some rows.
pub struct Viewport<'a> {
    last_row: usize,
    height: usize,
    lay_out: Box<dyn Fn(usize) -> Vec<Line<'static>> + 'a>,
}

impl<'a> Viewport<'a> {
    /// Returns `None` if there are no rows. `lay_out` gives the lines of a row: at least one.
    pub fn new(
        row_count: usize,
        height: usize,
        lay_out: impl Fn(usize) -> Vec<Line<'static>> + 'a,
    ) -> Option<Self> {
        Some(Self { last_row: row_count.checked_sub(1)?, height, lay_out: Box::new(lay_out) })
    }

    /// The last line of `row`.
    pub fn end_of(&self, row: usize) -> LinePosition {
        LinePosition { row, line: (self.lay_out)(row).len().saturating_sub(1) }
    }

    /// The last line of all.
    pub fn end(&self) -> LinePosition {
        self.end_of(self.last_row)
    }

    pub fn back(&self, mut position: LinePosition, mut lines: usize) -> LinePosition {
        while lines > position.line && position.row > 0 {
            lines -= position.line + 1;
            position = self.end_of(position.row - 1);
        }
        LinePosition { line: position.line.saturating_sub(lines), ..position }
    }

    pub fn forward(&self, mut position: LinePosition, mut lines: usize) -> LinePosition {
        loop {
            let last_line = self.end_of(position.row).line;
            let wanted_line = position.line + lines;
            if wanted_line <= last_line || position.row == self.last_row {
                return LinePosition { line: wanted_line.min(last_line), ..position };
            }
            lines = wanted_line - last_line - 1;
            position = LinePosition::start_of(position.row + 1);
        }
    }

    /// The first line of the window that ends at `bottom`.
    pub fn top(&self, bottom: LinePosition) -> LinePosition {
        self.back(bottom, self.height.saturating_sub(1))
    }

    /// The bottom of the window that begins at `top`, or else the last line of all.
    pub fn with_top(&self, top: LinePosition) -> LinePosition {
        self.forward(top, self.height.saturating_sub(1))
    }

    /// Moves a `bottom` that is near the start down, until the window is full.
    pub fn filled(&self, bottom: LinePosition) -> LinePosition {
        self.with_top(self.top(bottom))
    }

    /// The bottom nearest to `bottom` that shows all of `row`, or its start if it is too tall.
    pub fn revealing(&self, row: usize, bottom: LinePosition) -> LinePosition {
        let bottom = bottom.max(self.end_of(row));
        self.with_top(LinePosition::start_of(row).min(self.top(bottom)))
    }

    /// The window that ends at `bottom`.
    pub fn window(&self, bottom: LinePosition) -> Window {
        let mut window = Window { lines: Vec::new(), top: bottom, bottom };
        for row in (0..=bottom.row).rev() {
            let room_left = self.height - window.lines.len();
            if room_left == 0 {
                break;
            }
            let mut lines = (self.lay_out)(row);
            if row == bottom.row {
                lines.truncate(bottom.line + 1);
            }
            window.top = LinePosition { row, line: lines.len().saturating_sub(room_left) };
            window.lines.extend(lines.into_iter().rev().take(room_left));
        }
        window.lines.reverse();
        window
    }
}

pub struct Window {
    /// The top one first.
    pub lines: Vec<Line<'static>>,
    pub top: LinePosition,
    pub bottom: LinePosition,
}

impl Window {
    pub fn contains(&self, position: LinePosition) -> bool {
        !self.lines.is_empty() && (self.top..=self.bottom).contains(&position)
    }
}
