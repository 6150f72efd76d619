//! The chat as it is on the screen: its lines, and what is at each position.
//!
//! Nothing here is stored or changed. A [`ChatView`] borrows the pane's state for one question, and
//! lays out only the rows that it has to look at to answer it.

use std::iter;
use std::ops::RangeInclusive;

use jiff::tz::TimeZone;
use ratatui::buffer::Buffer;
use ratatui::layout::{Rect, Size};
use ratatui::style::Modifier;
use ratatui::text::{Line, Span};
use serde::{Deserialize, Serialize};

use super::log_columns::LogColumns;
use super::message::MessageView;
use super::page::LoadedPage;
use super::separators;
use super::viewport::{LinePosition, Viewport};
use crate::api::EntryId;
use crate::tui::input::Direction;
use crate::tui::text::{draw_line, markup, wrap};

/// Where the view stands when it does not follow the end. It holds on to an entry, so nothing
/// that arrives can move it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ScrollAnchor {
    /// The entry in the bottom line.
    id: EntryId,
    /// How many of its lines are below the view.
    #[serde(rename = "hidden")]
    lines_below: usize,
}

impl ScrollAnchor {
    pub(super) fn at_end_of(id: EntryId) -> Self {
        Self { id, lines_below: 0 }
    }

    pub(super) fn entry(self) -> EntryId {
        self.id
    }
}

/// A move of the view within the loaded page.
#[derive(Clone, Copy, Debug)]
pub enum Scroll {
    /// By so many lines.
    By(Direction, usize),
    ToStart,
    ToEnd,
    /// As little as it takes to show the row with this index.
    ToRow(usize),
}

pub enum ClickTarget {
    Link(String),
    /// The row with this index.
    Row(usize),
}

#[derive(Clone, Copy)]
pub struct ChatView<'a> {
    pub page: &'a LoadedPage,
    pub zone: &'a TimeZone,
    pub size: Size,
    pub anchor: Option<ScrollAnchor>,
    pub selected: Option<EntryId>,
    /// The leftmost log, if the logs are shown in columns.
    pub first_log: Option<usize>,
}

impl<'a> ChatView<'a> {
    /// Draws the messages, and returns the space that is left empty above them.
    pub fn render(self, area: Rect, buffer: &mut Buffer) -> Rect {
        let Some(viewport) = self.viewport() else { return Rect::ZERO };
        let lines = viewport.lines(self.bottom(&viewport));
        if let Some(columns) = self.log_columns() {
            // Columns hang from their headings.
            for (line, row) in iter::once(&columns.heading()).chain(&lines).zip(area.rows()) {
                draw_line(line, row, buffer);
            }
            return Rect::ZERO;
        }
        // A chat rests on the bottom of its area.
        for (line, row) in lines.iter().rev().zip(area.rows().rev()) {
            draw_line(line, row, buffer);
        }
        Rect { height: area.height.saturating_sub(lines.len() as u16), ..area }
    }

    /// What is drawn at this `column` and `line` of the pane.
    pub fn target_at(self, column: usize, line: usize) -> Option<ClickTarget> {
        let viewport = self.viewport()?;
        let bottom = self.bottom(&viewport);
        let lines = viewport.lines(bottom);
        let lines_above = match self.log_columns() {
            Some(_) => LogColumns::HEADING_HEIGHT,
            None => self.body_height() - lines.len(),
        };
        let index = line.checked_sub(lines_above)?;
        let span = span_at(lines.get(index)?, column);
        let row = viewport.back(bottom, lines.len() - 1 - index).row;

        if let Some(span) = span
            && span.style.add_modifier.contains(Modifier::UNDERLINED)
            && let Some(link) = link_containing(self.page.rows[row].words(), &span.content)
        {
            return Some(ClickTarget::Link(link));
        }
        Some(ClickTarget::Row(row))
    }

    /// The anchor that holds the view after `scroll`. At the end, with no selection, it needs none.
    pub fn anchor_after(self, scroll: Scroll) -> Option<ScrollAnchor> {
        let viewport = self.viewport()?;
        let bottom = self.bottom(&viewport);
        let bottom = viewport.filled(match scroll {
            Scroll::By(Direction::Previous, lines) => viewport.back(bottom, lines),
            Scroll::By(Direction::Next, lines) => viewport.forward(bottom, lines),
            Scroll::ToStart => viewport.with_top(LinePosition::start_of(0)),
            Scroll::ToEnd => viewport.end(),
            Scroll::ToRow(row) => viewport.revealing(row, bottom),
        });
        if bottom == viewport.end() && !self.page.has_newer && self.selected.is_none() {
            return None;
        }
        Some(ScrollAnchor {
            id: self.page.rows[bottom.row].message.id,
            lines_below: viewport.end_of(bottom.row).line - bottom.line,
        })
    }

    /// Whether the page has lines below the view.
    pub fn is_scrolled_back(self) -> bool {
        self.anchor.is_some()
            && self.viewport().is_some_and(|viewport| self.bottom(&viewport) < viewport.end())
    }

    /// The rows that have at least one line in view, unless the page is empty.
    pub fn visible_indexes(self) -> Option<RangeInclusive<usize>> {
        let viewport = self.viewport()?;
        let bottom = self.bottom(&viewport);
        Some(viewport.top(bottom).row..=bottom.row)
    }

    pub fn selected_index(self) -> Option<usize> {
        self.page.index_of(self.selected?)
    }

    /// The index of the selected row, if it is one of `indexes`.
    pub fn selected_among(self, indexes: &RangeInclusive<usize>) -> Option<usize> {
        self.selected_index().filter(|index| indexes.contains(index))
    }

    /// The columns, if the logs are to be shown in them and a page has brought the logs.
    pub fn log_columns(self) -> Option<LogColumns<'a>> {
        if self.page.logs.is_empty() {
            return None;
        }
        Some(LogColumns::new(&self.page.logs, self.first_log?, self.size.width.into()))
    }

    /// How many lines there are for messages.
    pub fn body_height(self) -> usize {
        let height = usize::from(self.size.height);
        match self.log_columns() {
            Some(_) => height.saturating_sub(LogColumns::HEADING_HEIGHT),
            None => height,
        }
    }

    fn viewport(self) -> Option<Viewport<'a>> {
        Viewport::new(self.page.rows.len(), self.body_height(), move |index| self.lay_out(index))
    }

    /// The last line in view.
    fn bottom(self, viewport: &Viewport<'_>) -> LinePosition {
        if let Some(anchor) = self.anchor
            && let Some(row) = self.page.index_of(anchor.id)
        {
            let line = viewport.end_of(row).line.saturating_sub(anchor.lines_below);
            return viewport.filled(LinePosition { row, line });
        }
        viewport.end()
    }

    /// The lines of one row, with the separators that stand above it.
    fn lay_out(self, index: usize) -> Vec<Line<'static>> {
        let row = &self.page.rows[index];
        let rows_above = &self.page.rows[..index];
        let width = usize::from(self.size.width);
        let message = MessageView {
            row,
            is_selected: self.selected == Some(row.message.id),
            is_highlighted: row.is_highlighted && self.selected.is_some(),
            zone: self.zone,
            graph: self.page.graph.get(index),
        };

        let mut lines = Vec::new();
        lines.extend(separators::day(row, rows_above.last(), self.zone, width));
        lines.extend(separators::new_messages(row, rows_above, width));
        lines.extend(match self.log_columns() {
            Some(columns) => columns.lines(&message),
            None => message.chat_lines(width),
        });
        lines
    }
}

fn span_at<'a>(line: &'a Line<'static>, column: usize) -> Option<&'a Span<'static>> {
    let mut end = 0;
    for span in &line.spans {
        end += wrap::columns(&span.content);
        if column < end {
            return Some(span);
        }
    }
    None
}

/// The shortest link in `text` that has `piece` in it. A wrapped link is on the screen in pieces.
fn link_containing(text: &str, piece: &str) -> Option<String> {
    markup::links(text).into_iter().filter(|link| link.contains(piece)).min_by_key(String::len)
}
