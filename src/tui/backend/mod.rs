//! Writing frames so that the screen stays clean where the terminal disagrees about a width.
//!
//! Terminals agree only on ASCII. A flag, a vowel sign or a Greek letter may take more or fewer cells
//! than the frame gave it, so writing just the cells that have changed would leave pieces behind.
//! Here a row that has changed is erased and written again, from the last column before the change
//! at which the terminal is sure to agree. So what a row shows never depends on what it showed
//! before, and typing ASCII still writes only the end of one row.
//!
//! A row is written in runs, each from a column that is named outright. A run begins after a gap, at
//! a border and after a compound emoji, so a wrong width moves nothing beyond the next of those.
//! Within a run the terminal places the characters, so words stay whole. Wrapping is off while a
//! frame is written, so a row that comes out too long cannot spill into the next.

use std::io::{self, Write};

use crossterm::style::Colored;
use ratatui::backend::{Backend, ClearType, CrosstermBackend, IntoCrossterm, WindowSize};
use ratatui::buffer::{Cell, CellWidth};
use ratatui::layout::{Position, Size};
use ratatui::style::{Color, Modifier};
use ratatui::symbols::line::VERTICAL as BORDER;

/// Asks the terminal to show the frame at one stroke, if it can, and turns wrapping off.
const BEGIN_FRAME: &str = "\x1b[?2026h\x1b[?7l";
const END_FRAME: &str = "\x1b[?7h\x1b[?2026l";
const ERASE_REST_OF_ROW: &str = "\x1b[K";
const ZERO_WIDTH_JOINER: char = '\u{200D}';
/// A single blank is a space between words. This many are layout.
const MIN_GAP: usize = 2;
/// The modifiers that the theme uses, with their codes.
const MODIFIER_CODES: [(Modifier, u8); 5] = [
    (Modifier::BOLD, 1),
    (Modifier::DIM, 2),
    (Modifier::ITALIC, 3),
    (Modifier::UNDERLINED, 4),
    (Modifier::REVERSED, 7),
];

/// Crossterm's backend, except in how it draws.
pub struct RowBackend<W: Write> {
    terminal: CrosstermBackend<W>,
    /// The frame that is on the screen. All cells beyond these are empty.
    rows: Vec<Vec<Cell>>,
}

impl<W: Write> RowBackend<W> {
    pub fn new(output: W) -> Self {
        Self { terminal: CrosstermBackend::new(output), rows: Vec::new() }
    }

    /// Takes note that the screen has been cleared.
    pub fn forget(&mut self) {
        self.rows.clear();
    }

    fn remember(&mut self, x: usize, y: usize, cell: &Cell) {
        if self.rows.len() <= y {
            self.rows.resize(y + 1, Vec::new());
        }
        let row = &mut self.rows[y];
        let end = x + width(cell);
        if row.len() < end {
            row.resize(end, Cell::EMPTY);
        }
        row[x].clone_from(cell);
        row[x + 1..end].fill(Cell::EMPTY);
    }
}

impl<W: Write> Backend for RowBackend<W> {
    type Error = io::Error;

    fn draw<'a, I>(&mut self, changes: I) -> io::Result<()>
    where
        I: Iterator<Item = (u16, u16, &'a Cell)>,
    {
        // Changes come row by row, from the left.
        let mut first_changes: Vec<Position> = Vec::new();
        for (x, y, cell) in changes {
            self.remember(x.into(), y.into(), cell);
            if first_changes.last().is_none_or(|first| first.y != y) {
                first_changes.push(Position { x, y });
            }
        }
        if first_changes.is_empty() {
            return Ok(());
        }

        let mut frame = Vec::from(BEGIN_FRAME);
        for Position { x, y } in first_changes {
            let row = &self.rows[usize::from(y)];
            let start = last_sure_column(&row[..x.into()]);
            write!(frame, "\x1b[{};{}H{ERASE_REST_OF_ROW}", y + 1, start + 1)?;
            write_row(&mut frame, row, start)?;
        }
        frame.extend(END_FRAME.as_bytes());
        self.terminal.write_all(&frame)
    }

    fn clear(&mut self) -> io::Result<()> {
        self.clear_region(ClearType::All)
    }

    fn clear_region(&mut self, region: ClearType) -> io::Result<()> {
        // On a full screen, ratatui clears nothing less than all of it.
        self.forget();
        self.terminal.clear_region(region)
    }

    fn hide_cursor(&mut self) -> io::Result<()> {
        self.terminal.hide_cursor()
    }

    fn show_cursor(&mut self) -> io::Result<()> {
        self.terminal.show_cursor()
    }

    fn get_cursor_position(&mut self) -> io::Result<Position> {
        self.terminal.get_cursor_position()
    }

    fn set_cursor_position<P: Into<Position>>(&mut self, position: P) -> io::Result<()> {
        self.terminal.set_cursor_position(position)
    }

    fn size(&self) -> io::Result<Size> {
        self.terminal.size()
    }

    fn window_size(&mut self) -> io::Result<WindowSize> {
        self.terminal.window_size()
    }

    fn flush(&mut self) -> io::Result<()> {
        Backend::flush(&mut self.terminal)
    }
}

/// The last of the `unchanged` cells that stands in its own column on every terminal: a border, or
/// one with nothing but ASCII up to it.
fn last_sure_column(unchanged: &[Cell]) -> usize {
    let border = unchanged.iter().rposition(|cell| cell.symbol() == BORDER);
    border.unwrap_or_else(|| {
        unchanged.iter().take_while(|cell| cell.symbol().is_ascii()).count().saturating_sub(1)
    })
}

/// Writes `row` from the column `start`, where the cursor is, and from where the row is erased.
fn write_row(frame: &mut Vec<u8>, row: &[Cell], start: usize) -> io::Result<()> {
    let mut pen = Pen::PLAIN;
    // The column after the last cell that was written.
    let mut end = start;
    let mut may_have_spilled = false;
    let mut is_run_over = false;
    for (x, cell) in row.iter().enumerate().skip(start) {
        if x < end || is_blank(cell) {
            continue;
        }
        let symbol = cell.symbol();
        if is_run_over || x - end >= MIN_GAP || (symbol == BORDER && x > start) {
            write!(frame, "\x1b[{}G", x + 1)?;
            if may_have_spilled {
                pen.change_to(Pen::PLAIN, frame)?;
                frame.extend(ERASE_REST_OF_ROW.as_bytes());
                may_have_spilled = false;
            }
        } else {
            for blank in &row[end..x] {
                pen.change_to(Pen::of(blank), frame)?;
                frame.push(b' ');
            }
        }
        pen.change_to(Pen::of(cell), frame)?;
        // After a joiner, tmux puts the next character into the cell before it, even in another row.
        frame.extend(symbol.trim_end_matches(ZERO_WIDTH_JOINER).as_bytes());
        end = x + width(cell);
        may_have_spilled |= !symbol.is_ascii();
        is_run_over = is_compound_emoji(symbol);
    }
    pen.change_to(Pen::PLAIN, frame)
}

fn width(cell: &Cell) -> usize {
    cell.cell_width().max(1).into()
}

/// Whether an erased cell looks the same.
fn is_blank(cell: &Cell) -> bool {
    cell.symbol() == " " && !cell.modifier.intersects(Modifier::UNDERLINED | Modifier::REVERSED)
}

/// Such as a flag, or one with a skin tone or a joiner. Terminals give these from one to eight cells.
fn is_compound_emoji(symbol: &str) -> bool {
    symbol.chars().nth(1).is_some() && !symbol.starts_with(char::is_alphabetic)
}

/// The style in which the terminal writes. The screen has no background colours.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Pen {
    colour: Color,
    modifier: Modifier,
}

impl Pen {
    const PLAIN: Self = Self { colour: Color::Reset, modifier: Modifier::empty() };

    fn of(cell: &Cell) -> Self {
        Self { colour: cell.fg, modifier: cell.modifier }
    }

    fn change_to(&mut self, wanted: Self, frame: &mut Vec<u8>) -> io::Result<()> {
        if *self == wanted {
            return Ok(());
        }
        *self = wanted;
        frame.extend(b"\x1b[0");
        for (modifier, code) in MODIFIER_CODES {
            if wanted.modifier.contains(modifier) {
                write!(frame, ";{code}")?;
            }
        }
        // Crossterm reads `NO_COLOR`.
        if wanted.colour != Color::Reset && !Colored::ansi_color_disabled_memoized() {
            write!(frame, ";{}", Colored::ForegroundColor(wanted.colour.into_crossterm()))?;
        }
        frame.push(b'm');
        Ok(())
    }
}

#[cfg(test)]
mod tests;
