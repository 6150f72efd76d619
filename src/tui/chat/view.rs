//! The chat as it is on the screen: its lines, and what is at each position.
//!
//! Nothing here is stored or changed. A [`ChatView`] borrows the pane's state for one question, and
//! lays out only the items that it has to look at to answer it.

use std::iter;
use std::ops::RangeInclusive;

use ratatui::buffer::Buffer;
use ratatui::layout::{Rect, Size};
use ratatui::style::Modifier;
use ratatui::text::{Line, Span};
use serde::{Deserialize, Serialize};

use super::items::ItemKind;
use super::log_columns::LogColumns;
use super::margin::Margin;
use super::message::MessageView;
use super::page::LoadedPage;
use super::presentation::Presentation;
use super::separators;
use super::viewport::{LinePosition, Viewport, Window};
use crate::api::EntryId;
use crate::tui::calendar::Calendar;
use crate::tui::input::Direction;
use crate::tui::text::{draw_line, markup, wrap};

/// So many lines of what has been read stay in view above the first unread message.
const CONTEXT_LINES: usize = 2;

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
    /// As little as it takes to show the item with this index.
    ToItem(usize),
    /// So that the item with this index is at the top, or as near to it as the end allows.
    ToTop(usize),
}

pub enum ClickTarget {
    Link(String),
    /// The item with this index.
    Item(usize),
}

/// Whether an item shows all that it has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FoldState {
    NothingToFold,
    Folded,
    Unfolded,
}

/// What has come of drawing the chat.
#[derive(Default)]
pub struct Drawn {
    /// The space that is left empty above the messages.
    pub empty_area: Rect,
    /// The items with something unread in them whose first line of text is on the screen.
    pub unread_items: Vec<usize>,
}

#[derive(Clone, Copy)]
pub struct ChatView<'a> {
    pub page: &'a LoadedPage,
    pub presentation: &'a Presentation,
    pub calendar: &'a Calendar,
    pub size: Size,
    pub anchor: Option<ScrollAnchor>,
    pub selected: Option<EntryId>,
    /// The leftmost log, if the logs are shown in columns.
    pub first_log: Option<usize>,
}

impl<'a> ChatView<'a> {
    pub fn render(self, area: Rect, buffer: &mut Buffer) -> Drawn {
        let Some(viewport) = self.viewport() else { return Drawn::default() };
        let window = viewport.window(self.bottom(&viewport));
        let unread_items = self.unread_items_in(&window);
        let lines = window.lines;
        if let Some(columns) = self.log_columns() {
            // Columns hang from their headings.
            let heading = columns.heading(&self.presentation.colours);
            for (line, row) in iter::once(&heading).chain(&lines).zip(area.rows()) {
                draw_line(line, row, buffer);
            }
            return Drawn { empty_area: Rect::ZERO, unread_items };
        }
        // A chat rests on the bottom of its area.
        for (line, row) in lines.iter().rev().zip(area.rows().rev()) {
            draw_line(line, row, buffer);
        }
        let empty_area = Rect { height: area.height.saturating_sub(lines.len() as u16), ..area };
        Drawn { empty_area, unread_items }
    }

    fn unread_items_in(self, window: &Window) -> Vec<usize> {
        let mut items = Vec::new();
        for item in window.top.row..=window.bottom.row {
            if !self.page.rows_of(item).iter().any(|row| row.is_unread) {
                continue;
            }
            let author = self.page.shown(item).message.author();
            let head = self.separators(item).len() + self.message(item).lines_above_head();
            if window.contains(LinePosition { row: item, line: head })
                && self.log_columns().is_none_or(|columns| columns.shows(author))
            {
                items.push(item);
            }
        }
        items
    }

    /// What is drawn at this `column` and `line` of the pane.
    pub fn target_at(self, column: usize, line: usize) -> Option<ClickTarget> {
        let viewport = self.viewport()?;
        let Window { lines, bottom, .. } = viewport.window(self.bottom(&viewport));
        let lines_above = match self.log_columns() {
            Some(_) => LogColumns::HEADING_HEIGHT,
            None => self.body_height() - lines.len(),
        };
        let index = line.checked_sub(lines_above)?;
        let span = span_at(lines.get(index)?, column);
        let item = viewport.back(bottom, lines.len() - 1 - index).row;

        if let Some(span) = span
            && span.style.add_modifier.contains(Modifier::UNDERLINED)
            && let Some(link) = link_containing(self.page.shown(item).words(), &span.content)
        {
            return Some(ClickTarget::Link(link));
        }
        Some(ClickTarget::Item(item))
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
            Scroll::ToItem(item) => viewport.revealing(item, bottom),
            Scroll::ToTop(item) => {
                let context = CONTEXT_LINES.min(self.body_height() / 4);
                viewport.with_top(viewport.back(LinePosition::start_of(item), context))
            }
        });
        if bottom == viewport.end() && !self.page.has_newer && self.selected.is_none() {
            return None;
        }
        Some(ScrollAnchor {
            id: self.page.rows_of(bottom.row).last()?.message.id,
            lines_below: viewport.end_of(bottom.row).line - bottom.line,
        })
    }

    /// Whether the page has lines below the view.
    pub fn is_scrolled_back(self) -> bool {
        self.anchor.is_some()
            && self.viewport().is_some_and(|viewport| self.bottom(&viewport) < viewport.end())
    }

    /// The items that have at least one line in view, unless the page is empty.
    pub fn visible_items(self) -> Option<RangeInclusive<usize>> {
        let viewport = self.viewport()?;
        let bottom = self.bottom(&viewport);
        Some(viewport.top(bottom).row..=bottom.row)
    }

    pub fn selected_item(self) -> Option<usize> {
        self.page.item_of(self.selected?)
    }

    /// The index of the selected item, if it is one of `items`.
    pub fn selected_among(self, items: &RangeInclusive<usize>) -> Option<usize> {
        self.selected_item().filter(|item| items.contains(item))
    }

    pub fn fold_state(self, item: usize) -> FoldState {
        let message = self.message(item);
        let is_folded = || match self.log_columns() {
            Some(columns) => message.is_folded_in_log(columns.log_width()),
            None => message.is_folded(self.margin(), self.size.width.into()),
        };
        if message.item.kind == ItemKind::FoldedRun || is_folded() {
            FoldState::Folded
        } else if message.is_expanded || matches!(message.item.kind, ItemKind::InOpenRun(_)) {
            FoldState::Unfolded
        } else {
            FoldState::NothingToFold
        }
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
        Viewport::new(self.page.items.len(), self.body_height(), move |item| self.lay_out(item))
    }

    /// The last line in view.
    fn bottom(self, viewport: &Viewport<'_>) -> LinePosition {
        if let Some(anchor) = self.anchor
            && let Some(row) = self.page.item_of(anchor.id)
        {
            let line = viewport.end_of(row).line.saturating_sub(anchor.lines_below);
            return viewport.filled(LinePosition { row, line });
        }
        viewport.end()
    }

    fn margin(self) -> Margin {
        Margin::new(self.presentation.name_widths, self.size.width.into())
    }

    fn message(self, item: usize) -> MessageView<'a> {
        let row = self.page.shown(item);
        let rows = self.page.rows_of(item);
        MessageView {
            item: &self.page.items[item],
            row,
            rows,
            is_selected: rows.iter().any(|row| self.selected == Some(row.message.id)),
            is_highlighted: self.selected.is_some() && rows.iter().any(|row| row.is_highlighted),
            is_expanded: self.presentation.expanded.contains(&row.message.id),
            name_style: self.presentation.colours.style(row.message.author()),
            calendar: self.calendar,
            graph: self.page.graph.get(item),
        }
    }

    fn separators(self, item: usize) -> Vec<Line<'static>> {
        let width = usize::from(self.size.width);
        let previous = item.checked_sub(1).map(|previous| self.page.shown(previous));
        let mut lines = Vec::new();
        let first_new = self.presentation.first_new;
        if self.page.rows_of(item).iter().any(|row| first_new == Some(row.message.id)) {
            lines.push(separators::new_messages(width));
        }
        lines.extend(separators::day(self.page.shown(item), previous, self.calendar, width));
        lines
    }

    /// The lines of one item, with the separators that stand above it.
    fn lay_out(self, item: usize) -> Vec<Line<'static>> {
        let message = self.message(item);
        let mut lines = self.separators(item);
        lines.extend(match self.log_columns() {
            Some(columns) => columns.lines(&message),
            None => message.chat_lines(self.margin(), self.size.width.into()),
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
