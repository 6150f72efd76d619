//! A box over the rooms, with a title, a line to type in, and a body below that.

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Position, Rect};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, BorderType, Clear, Widget};

use crate::tui::input::Composer;
use crate::tui::text::{draw_line, wrap};
use crate::tui::theme;

/// The columns of the border and the space inside it, on both sides.
const FRAME_COLUMNS: u16 = 4;
const FRAME_LINES: u16 = 2;
/// A longer input is scrolled.
const MAX_INPUT_LINES: usize = 4;

pub struct Popup {
    frame: Rect,
    input: Rect,
    pub body: Rect,
}

impl Popup {
    /// How many columns there are inside a popup that wants `wanted` of them.
    pub fn inner_width(area: Rect, wanted: u16) -> u16 {
        wanted.min(area.width.saturating_sub(FRAME_COLUMNS))
    }

    /// It stands in the middle of `area`, and somewhat above that.
    pub fn new(area: Rect, inner_width: u16, input: &Composer, body_lines: usize) -> Self {
        let input_lines = input.height().min(MAX_INPUT_LINES);
        let inner_height = u16::try_from(input_lines + body_lines).unwrap_or(u16::MAX);
        let width = (inner_width + FRAME_COLUMNS).min(area.width);
        let height = inner_height.saturating_add(FRAME_LINES).min(area.height);
        let top = (area.height / 6).min((area.height - height) / 2);
        let frame = Rect::new(area.x + (area.width - width) / 2, area.y + top, width, height);

        let inner = frame.inner(Margin::new(FRAME_COLUMNS / 2, FRAME_LINES / 2));
        let input_height = inner.height.min(u16::try_from(input_lines).unwrap_or(1));
        let input = Rect { height: input_height, ..inner };
        let body = Rect { y: input.bottom(), height: inner.height - input_height, ..inner };
        Self { frame, input, body }
    }

    pub fn contains(&self, position: Position) -> bool {
        self.frame.contains(position)
    }

    /// Dims all that is drawn so far, draws all but the body, and returns where the cursor goes.
    pub fn render(
        &self,
        title: &str,
        input: &Composer,
        placeholder: &str,
        buffer: &mut Buffer,
    ) -> Option<Position> {
        buffer.set_style(buffer.area, theme::BEHIND_POPUP);
        // A wide character just before the box would reach into it.
        for y in self.frame.top()..self.frame.bottom() {
            if let Some(cell) = self.frame.x.checked_sub(1).and_then(|x| buffer.cell_mut((x, y)))
                && wrap::columns(cell.symbol()) > 1
            {
                cell.reset();
            }
        }
        Clear.render(self.frame, buffer);
        let border = Block::bordered().border_type(BorderType::Rounded).border_style(theme::ACCENT);
        border.render(self.frame, buffer);

        let title_area = self.frame.inner(Margin::new(FRAME_COLUMNS / 2, 0));
        let title = wrap::clip(title, usize::from(title_area.width).saturating_sub(2));
        draw_line(
            &Line::from(Span::styled(format!(" {title} "), theme::STRONG)),
            title_area,
            buffer,
        );
        let cursor = input.render(self.input, buffer);
        input.render_placeholder(placeholder, self.input, buffer);
        cursor
    }
}
