//! Putting a line into the cells of a frame.
//!
//! Ratatui's own way measures a span as a whole and its cells one by one. Where the two differ, as
//! in Arabic and half-width katakana, one span overwrites the end of another. Here everything is
//! measured as it was when it was wrapped, and each cell carries its width on to the backend.

use std::num::NonZero;

use ratatui::buffer::{Buffer, Cell, CellDiffOption};
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::wrap;

/// Draws `line` from the left of the first row of `area`, as far as it fits.
pub fn draw_line(line: &Line<'_>, area: Rect, buffer: &mut Buffer) {
    let area = area.intersection(buffer.area);
    if area.is_empty() {
        return;
    }
    let mut x = area.x;
    let mut previous_x = None;
    for span in &line.spans {
        let mut styled = Cell::EMPTY;
        styled.set_style(line.style.patch(span.style));
        for grapheme in wrap::graphemes(&span.content) {
            // Lines are sanitized before they come here. A slip there must not reach the terminal.
            if grapheme.contains(char::is_control) {
                continue;
            }
            let columns = u16::try_from(wrap::grapheme_columns(grapheme)).unwrap_or(u16::MAX);
            if columns > area.right() - x {
                return;
            }
            if let Some(width) = NonZero::new(columns) {
                styled.set_symbol(grapheme).set_diff_option(CellDiffOption::ForcedWidth(width));
                buffer[(x, area.y)] = styled.clone();
                for covered in x + 1..x + columns {
                    buffer[(covered, area.y)].reset();
                }
                previous_x = Some(x);
                x += columns;
            } else if let Some(previous_x) = previous_x {
                let cell = &mut buffer[(previous_x, area.y)];
                cell.set_symbol(&format!("{}{grapheme}", cell.symbol()));
            }
        }
    }
}

/// Draws `lines` from the top of `area`, as far as they fit.
pub fn draw_lines(lines: &[Line<'_>], area: Rect, buffer: &mut Buffer) {
    for (line, row) in lines.iter().zip(area.rows()) {
        draw_line(line, row, buffer);
    }
}

#[cfg(test)]
mod tests {
    use ratatui::text::Span;

    use super::*;

    #[test]
    fn a_span_begins_where_the_one_before_it_was_measured_to_end() {
        for text in ["ｶﾞｷﾞ", "سلام", "বাংলা", "ខ្មែរ", "👩‍💻🇯🇵", "a\u{200B}b"]
        {
            let mut buffer = Buffer::empty(Rect::new(0, 0, 12, 1));
            draw_line(&Line::from(vec![Span::raw(text), "|".into()]), buffer.area, &mut buffer);
            let symbols: Vec<&str> = buffer.content.iter().map(|cell| cell.symbol()).collect();
            assert_eq!(symbols[wrap::columns(text)], "|", "{text}");
            assert_eq!(symbols.concat().replace(' ', ""), format!("{text}|"));
        }
    }
}
