//! The chat as it is on the screen: its lines, and what is at each place.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Modifier;
use ratatui::text::Line;
use ratatui::widgets::Widget;

use super::ChatPane;
use crate::api::Row;
use crate::tui::lanes::Lanes;
use crate::tui::rows::{self, Look};
use crate::tui::viewport::Viewport;
use crate::tui::{markup, wrap};

impl ChatPane {
    pub fn visible(&self) -> &[Row] {
        self.visible_rows().map_or(&[], |rows| &self.page.rows[rows])
    }

    /// Gives the link at this place in the pane, or else selects the message there.
    pub fn click(&mut self, column: usize, line: usize) -> Option<String> {
        let (row, piece) = {
            let viewport = self.viewport()?;
            let bottom = self.bottom(&viewport);
            let lines = viewport.lines(bottom);
            let index = line.checked_sub(if self.lanes().is_some() {
                1
            } else {
                viewport.height - lines.len()
            })?;
            let mut end = 0;
            let span = lines.get(index)?.spans.iter().find(|span| {
                end += wrap::columns(&span.content);
                column < end
            });
            let piece = span
                .filter(|span| span.style.add_modifier.contains(Modifier::UNDERLINED))
                .map(|span| span.content.to_string());
            (viewport.back(bottom, lines.len() - 1 - index).row, piece)
        };
        // A link that is wrapped is on the screen in pieces.
        let links = piece.iter().flat_map(|piece| {
            markup::links(self.page.rows[row].words())
                .into_iter()
                .filter(move |link| link.contains(piece))
        });
        let link = links.min_by_key(String::len);
        if link.is_none() {
            self.select(row);
        }
        link
    }

    pub(super) fn lanes(&self) -> Option<Lanes<'_>> {
        let first = self.first_lane.filter(|_| !self.page.logs.is_empty())?;
        Some(Lanes::new(&self.page.logs, first, self.size.width.into()))
    }

    pub(super) fn body_height(&self) -> usize {
        usize::from(self.size.height).saturating_sub(self.lanes().is_some().into())
    }

    pub(super) fn viewport(&self) -> Option<Viewport<'_>> {
        let rows = self.page.rows.len();
        (rows > 0).then(|| Viewport {
            rows,
            height: self.body_height(),
            lay_out: Box::new(|row| self.lay_out(row)),
        })
    }

    fn lay_out(&self, index: usize) -> Vec<Line<'static>> {
        let (row, width) = (&self.page.rows[index], self.size.width.into());
        let look = Look {
            row,
            is_selected: self
                .selected
                .as_ref()
                .is_some_and(|selected| selected.message.id == row.message.id),
            is_highlighted: row.is_highlighted && self.selected.is_some(),
            zone: &self.zone,
            graph: self.page.graph.get(index),
        };
        let previous = index.checked_sub(1).map(|index| &self.page.rows[index]);
        let mut lines = Vec::from_iter(rows::day_separator(row, previous, &self.zone, width));
        lines.extend(rows::news_separator(row, &self.page.rows[..index], width));
        lines.extend(self.lanes().map_or_else(|| look.full(width), |lanes| lanes.lines(&look)));
        lines
    }

    /// Draws the view against the bottom of `area`, and returns the space that is left above it.
    pub fn render(&self, area: Rect, buffer: &mut Buffer) -> Rect {
        let Some(viewport) = self.viewport() else { return Rect::ZERO };
        let lines = viewport.lines(self.bottom(&viewport));
        let Some(lanes) = self.lanes() else {
            lines
                .iter()
                .rev()
                .zip(area.rows().rev())
                .for_each(|(line, row)| line.render(row, buffer));
            return Rect { height: area.height.saturating_sub(lines.len() as u16), ..area };
        };
        // Columns hang from their headings.
        [lanes.heading()]
            .iter()
            .chain(&lines)
            .zip(area.rows())
            .for_each(|(line, row)| line.render(row, buffer));
        Rect::ZERO
    }
}
