//! A list in aligned columns. On a terminal it has colour, and is cut to fit.

use anyhow::Result;
use serde::Serialize;
use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

use super::args::OutputFormat;
use super::print::{self, Part, Tone};
use crate::sanitize;

const GAP: usize = 2;
/// No column is cut to less than this, so a short id and a day such as "yesterday" stay whole.
const MIN_COLUMNS: usize = 9;
/// In a pipe nothing is cut, and a longer cell pushes the rest of its line aside.
const MAX_PADDED_COLUMNS: usize = 60;

enum TableLine {
    Cells {
        cells: Vec<Part>,
        /// What the main column has instead, if its cell does not fit.
        short_form: Option<String>,
    },
    /// It stands across all columns.
    Text(Part),
}

#[derive(Default)]
pub struct Table {
    lines: Vec<TableLine>,
    /// The column that is cut last.
    main_column: Option<usize>,
}

impl Table {
    pub fn with_main_column(index: usize) -> Self {
        Self { lines: Vec::new(), main_column: Some(index) }
    }

    /// Prints a row for each of `items`, or a line of JSON.
    pub fn print_list<T: Serialize>(
        items: &[T],
        format: OutputFormat,
        cells: impl Fn(&T) -> Vec<Part>,
    ) -> Result<()> {
        let mut table = Self::default();
        for item in items {
            if format.json {
                print::json(item)?;
            } else {
                table.row(cells(item));
            }
        }
        table.print()
    }

    /// Like [`Self::print_list`], for a list of which programs read the `line`s.
    pub fn print_list_or_lines<T: Serialize>(
        items: &[T],
        format: OutputFormat,
        line: impl Fn(&T) -> String,
        cells: impl Fn(&T) -> Vec<Part>,
    ) -> Result<()> {
        if print::is_for_a_person() {
            Self::print_list(items, format, cells)
        } else {
            print::list(items, format, line)
        }
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = Part>) {
        self.row_with_short_form(cells, None);
    }

    /// Where the main column is too narrow for its cell, it has the `short_form` instead.
    pub fn row_with_short_form(
        &mut self,
        cells: impl IntoIterator<Item = Part>,
        short_form: Option<String>,
    ) {
        self.lines.push(TableLine::Cells {
            cells: cells.into_iter().map(|(tone, text)| (tone, sanitize::line(&text))).collect(),
            short_form: short_form.map(|text| sanitize::line(&text)),
        });
    }

    pub fn text(&mut self, tone: Tone, text: impl Into<String>) {
        self.lines.push(TableLine::Text((tone, text.into())));
    }

    /// With a blank line above it, unless it is the first.
    pub fn heading(&mut self, tone: Tone, text: impl Into<String>) {
        if !self.lines.is_empty() {
            self.text(Tone::Plain, "");
        }
        self.text(tone, text);
    }

    pub fn print(&self) -> Result<()> {
        for line in self.lay_out(print::terminal_width()) {
            print::parts(&line)?;
        }
        Ok(())
    }

    fn lay_out(&self, width: Option<usize>) -> Vec<Vec<Part>> {
        let widths = self.column_widths(width);
        let lay_out = |line: &TableLine| match line {
            TableLine::Cells { cells, short_form } => {
                let mut cells = cells.clone();
                if let (Some(main), Some(short_form)) = (self.main_column, short_form)
                    && width.is_some()
                    && let Some((_, text)) = cells.get_mut(main)
                    && text.width() > widths[main]
                {
                    text.clone_from(short_form);
                }
                aligned(&cells, &widths, width.is_some())
            }
            TableLine::Text(part) => vec![part.clone()],
        };
        self.lines.iter().map(lay_out).collect()
    }

    /// A column that is empty in every row takes no room. Then the widest give way.
    fn column_widths(&self, width: Option<usize>) -> Vec<usize> {
        let mut widths: Vec<usize> = Vec::new();
        for line in &self.lines {
            let TableLine::Cells { cells, .. } = line else { continue };
            widths.resize(widths.len().max(cells.len()), 0);
            for (widest, (_, text)) in widths.iter_mut().zip(cells) {
                *widest = text.width().min(width.unwrap_or(MAX_PADDED_COLUMNS)).max(*widest);
            }
        }
        let Some(width) = width else { return widths };
        let total = |widths: &[usize]| {
            widths.iter().filter(|each| **each > 0).map(|each| each + GAP).sum::<usize>()
        };
        while total(&widths) > width + GAP {
            let weight = |index: &usize| {
                if self.main_column == Some(*index) { widths[*index] } else { 3 * widths[*index] }
            };
            let can_shrink = (0..widths.len()).filter(|index| widths[*index] > MIN_COLUMNS);
            let Some(widest) = can_shrink.max_by_key(weight) else { break };
            widths[widest] -= 1;
        }
        widths
    }
}

fn aligned(cells: &[Part], widths: &[usize], is_cut: bool) -> Vec<Part> {
    let mut parts = Vec::new();
    let mut padding = 0;
    for ((tone, text), &width) in cells.iter().zip(widths) {
        if !text.is_empty() {
            parts.push((Tone::Plain, " ".repeat(padding)));
            let text = if is_cut { cut(text, width) } else { text.clone() };
            padding = width.saturating_sub(text.width()) + GAP;
            parts.push((*tone, text));
        } else if width > 0 {
            padding += width + GAP;
        }
    }
    parts
}

fn cut(text: &str, width: usize) -> String {
    if text.width() <= width {
        return text.to_owned();
    }
    let mut start = String::new();
    for grapheme in text.graphemes(true) {
        if start.width() + grapheme.width() >= width {
            break;
        }
        start += grapheme;
    }
    start + "…"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_line_up_by_their_width_on_the_screen_and_are_cut_only_for_a_terminal() {
        let mut table = Table::with_main_column(2);
        for row in
            [["a", "", "直す", "x"], ["bcd", "", "a rather long title", ""], ["e", "", "", "y"]]
        {
            table.row(row.map(|text| (Tone::Plain, text.to_owned())));
        }
        let lines = |width| -> Vec<String> {
            let lines = table.lay_out(width).into_iter();
            lines.map(|parts| parts.into_iter().map(|(_, text)| text).collect()).collect()
        };
        assert_eq!(
            lines(Some(18)),
            ["a    直す        x", "bcd  a rather …", "e                y"]
        );
        assert_eq!(lines(None)[1], "bcd  a rather long title");
    }
}
