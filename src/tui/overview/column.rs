//! One column of an overview: its sections laid out in lines, and which of those are in view.

use ratatui::text::{Line, Span};

use super::item::{Item, ItemLine, Section, Spans};
use crate::tui::text::{spans, wrap};
use crate::tui::theme;

const MARKED: &str = "●";
const MAX_TITLE_LINES: usize = 2;

#[derive(Default)]
pub struct Column {
    pub sections: Vec<Section>,
    /// The first line in view.
    first_line: usize,
}

/// A line on the screen, and the index of the item that it belongs to.
pub struct ColumnLine {
    pub line: Line<'static>,
    pub item: Option<usize>,
}

/// How a column is to be shown.
pub struct ColumnView<'a> {
    pub width: usize,
    pub height: usize,
    /// The index of the item under the cursor, if that is in this column.
    pub cursor: Option<usize>,
    pub is_marked: &'a dyn Fn(&Item) -> bool,
}

impl Column {
    pub fn items(&self) -> impl Iterator<Item = &Item> {
        self.sections.iter().flat_map(|section| &section.items)
    }

    /// The name in the heading above the item with this `index`.
    pub fn section_of(&self, index: usize) -> Option<&str> {
        let mut end = 0;
        let section = self.sections.iter().find(|section| {
            end += section.items.len();
            index < end
        })?;
        Some(&section.heading.first()?.content)
    }

    /// The lines that are in view, after scrolling just enough to show the cursor.
    pub fn lines(&mut self, view: &ColumnView<'_>) -> Vec<ColumnLine> {
        let mut lines = self.all_lines(view);
        let is_under_cursor = |line: &ColumnLine| line.item.is_some() && line.item == view.cursor;
        if let Some(top) = lines.iter().position(is_under_cursor)
            && let Some(bottom) = lines.iter().rposition(is_under_cursor)
        {
            // A line more on each side shows a heading, and leaves room for the count of the rest.
            let margin = usize::from(view.height > 4);
            self.first_line =
                self.first_line.max((bottom + 1 + margin).saturating_sub(view.height));
            self.first_line = self.first_line.min(top.saturating_sub(margin));
        }
        self.first_line = self.first_line.min(lines.len().saturating_sub(view.height));
        let is_heading = |pair: &[ColumnLine]| pair[0].item.is_none() && pair[1].item.is_some();
        let heading = lines.windows(2).take(self.first_line + 1).rfind(|pair| is_heading(pair));
        let heading = heading.map(|pair| ColumnLine { line: pair[0].line.clone(), item: None });
        lines.drain(..self.first_line);
        // The heading stays in view while its section is scrolled.
        if let Some(heading) = heading
            && view.height > 4
            && let Some(first) = lines.first_mut()
        {
            *first = heading;
        }

        if lines.len() > view.height && view.height > 4 {
            let rest = lines.split_off(view.height - 1);
            let last_shown = lines.iter().rev().find_map(|line| line.item);
            let last = rest.iter().rev().find_map(|line| line.item);
            let count = last.map_or(0, |last| last - last_shown.unwrap_or(0));
            let words = if count > 0 { format!("↓ {count} more") } else { "↓".to_owned() };
            lines.push(faint_line(&words, view.width));
        }
        lines.truncate(view.height);
        lines
    }

    fn all_lines(&self, view: &ColumnView<'_>) -> Vec<ColumnLine> {
        let mut lines = Vec::new();
        let mut index = 0;
        for section in &self.sections {
            if !section.heading.is_empty() {
                let heading = [vec![" ".into()], section.heading.clone()].concat();
                lines
                    .push(ColumnLine { line: spans::clip(heading, view.width).into(), item: None });
            }
            for item in &section.items {
                let drawn = item_lines(
                    item,
                    view.cursor == Some(index),
                    (view.is_marked)(item),
                    view.width,
                );
                lines.extend(drawn.into_iter().map(|line| ColumnLine { line, item: Some(index) }));
                index += 1;
            }
            if section.left_out > 0 {
                lines.push(faint_line(&format!("… and {} more", section.left_out), view.width));
            }
        }
        lines
    }
}

fn faint_line(words: &str, width: usize) -> ColumnLine {
    ColumnLine {
        line: Line::styled(wrap::clip(&format!(" {words}"), width), theme::FAINT),
        item: None,
    }
}

/// The first column has the mark or the cursor, and the last is empty.
fn item_lines(item: &Item, is_selected: bool, is_marked: bool, width: usize) -> Vec<Line<'static>> {
    let inner = width.saturating_sub(3);
    let mut lines: Vec<Spans> = Vec::new();
    let mut title_lines = 1;
    for line in &item.lines {
        match line {
            ItemLine::Spread(left, right) => {
                lines.push(spans::spread(left.clone(), right.clone(), inner).spans)
            }
            ItemLine::Wrapped(title) => {
                for text in wrapped_title(&title.content, inner) {
                    lines.push(
                        spans::spread(vec![Span::styled(text, title.style)], Vec::new(), inner)
                            .spans,
                    );
                }
                title_lines = lines.len();
            }
        }
    }
    let mut drawn = Vec::new();
    for (number, content) in lines.into_iter().enumerate() {
        let cursor = if is_selected && number == 0 { theme::SELECTED } else { theme::UNMARKED };
        let mark = if is_marked && number == 0 { MARKED } else { " " };
        let margin = vec![cursor.symbol.into(), Span::styled(mark, theme::ACCENT)];
        let mut line = [margin, content, vec![" ".into()]].concat();
        if is_selected && number < title_lines {
            for span in &mut line {
                span.style = theme::SELECTED.style;
            }
        }
        drawn.push(line.into());
    }
    drawn
}

/// Further lines are indented, so that one title can be told from the next.
fn wrapped_title(title: &str, width: usize) -> Vec<String> {
    let mut lines = wrap::hanging_lines(title, width, width.saturating_sub(1));
    if lines.len() > 1 {
        let rest = lines.split_off(MAX_TITLE_LINES - 1);
        lines.push(format!(" {}", rest.join(" ")));
    }
    lines.resize(lines.len().max(1), String::new());
    lines
}
