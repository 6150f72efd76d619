//! Which of the explorer's rows are in view, and what is on each line of its area.

use std::ops::Range;

use crate::tui::input::Direction;

/// A lower area has no line to spare for the count of what is out of sight.
const MIN_HEIGHT_FOR_COUNTS: usize = 6;

pub enum ExplorerLine {
    /// The row with this index.
    Row(usize),
    /// It stands above the tasks.
    Heading,
    /// It counts these rows, which lie in that direction.
    OutOfSight(Direction, Range<usize>),
}

/// A window onto a list that has a line for each row, and one more for the heading.
#[derive(Clone, Copy)]
pub struct ExplorerWindow {
    row_count: usize,
    /// How many rows come before the heading.
    talk_rows: usize,
    height: usize,
    /// The first line of the list that is in the window.
    pub first: usize,
}

impl ExplorerWindow {
    pub fn new(row_count: usize, talk_rows: usize, height: usize) -> Self {
        Self { row_count, talk_rows, height, first: 0 }
    }

    pub fn beginning_at(self, first: usize) -> Self {
        Self { first: first.min((self.row_count + 1).saturating_sub(self.height)), ..self }
    }

    /// The top of the list stays in view for as long as `row` is not near the bottom.
    pub fn around(self, row: usize) -> Self {
        let line = row + usize::from(row >= self.talk_rows);
        self.beginning_at(line.saturating_sub(self.height * 3 / 4))
    }

    /// What is on the line with this `number`, counted from the top of the area.
    pub fn line(self, number: usize) -> Option<ExplorerLine> {
        let line = self.first + number;
        if line > self.row_count {
            return None;
        }
        let rows_before = |line: usize| line - usize::from(line > self.talk_rows);
        if self.height >= MIN_HEIGHT_FOR_COUNTS {
            if number == 0 && line > 0 {
                return Some(ExplorerLine::OutOfSight(
                    Direction::Previous,
                    0..rows_before(line + 1),
                ));
            }
            if number + 1 == self.height && line < self.row_count {
                let below = rows_before(line)..self.row_count;
                return Some(ExplorerLine::OutOfSight(Direction::Next, below));
            }
        }
        let is_heading = line == self.talk_rows;
        Some(if is_heading { ExplorerLine::Heading } else { ExplorerLine::Row(rows_before(line)) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_open_row_is_in_view_and_every_other_is_shown_or_counted_once() {
        for height in MIN_HEIGHT_FOR_COUNTS..12 {
            for cursor in 0..20 {
                let window = ExplorerWindow::new(20, 3, height).around(cursor);
                let mut rows = Vec::new();
                let mut is_cursor_shown = false;
                for line in (0..height).filter_map(|number| window.line(number)) {
                    match line {
                        ExplorerLine::Row(row) => {
                            is_cursor_shown |= row == cursor;
                            rows.push(row);
                        }
                        ExplorerLine::OutOfSight(_, counted) => rows.extend(counted),
                        ExplorerLine::Heading => {}
                    }
                }
                assert!(is_cursor_shown, "{height} {cursor}");
                assert_eq!(rows, Vec::from_iter(0..20), "{height} {cursor}");
            }
        }
    }
}
