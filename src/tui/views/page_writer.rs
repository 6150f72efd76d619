//! Laying out the program's own texts: paragraphs, and terms with their meanings.

use ratatui::style::Style;
use ratatui::text::{Line, Span};

use crate::tui::text::{spans, wrap};
use crate::tui::theme;

/// The width of the column of keys and commands, on a screen that has room for one.
const TERM_COLUMNS: usize = 21;
/// The width of each of two sections that stand side by side.
const SECTION_COLUMNS: usize = 39;

/// A few short terms with their short meanings.
pub struct Section {
    pub heading: &'static str,
    pub rows: Vec<(String, &'static str)>,
}

impl Section {
    fn lines(&self) -> Vec<Vec<Span<'static>>> {
        let widest = self.rows.iter().map(|(term, _)| wrap::columns(term)).max().unwrap_or(0);
        let mut lines = vec![vec![Span::styled(self.heading, theme::STRONG)]];
        for (term, meaning) in &self.rows {
            lines.push(vec![
                Span::styled(format!("{term:widest$}  "), theme::ACCENT),
                Span::raw(*meaning),
            ]);
        }
        lines
    }
}

/// Collects the lines of a page, wrapped to its width.
pub struct PageWriter {
    lines: Vec<Line<'static>>,
    width: usize,
}

impl PageWriter {
    pub fn new(width: usize) -> Self {
        Self { lines: Vec::new(), width }
    }

    pub fn into_lines(self) -> Vec<Line<'static>> {
        self.lines
    }

    pub fn blank_line(&mut self) {
        self.lines.push(Line::default());
    }

    pub fn heading(&mut self, text: &'static str) {
        self.blank_line();
        self.lines.push(Line::styled(text, theme::STRONG));
    }

    pub fn paragraph(&mut self, text: &str) {
        self.styled_paragraph(text, theme::PLAIN);
    }

    pub fn styled_paragraph(&mut self, text: &str, style: Style) {
        for line in wrap::lines(text, self.width) {
            self.lines.push(Line::styled(line, style));
        }
    }

    /// `term`, with `meaning` beside it and indented below.
    pub fn definition(&mut self, term: &str, meaning: &str) {
        let indent = if self.width >= 3 * TERM_COLUMNS { TERM_COLUMNS } else { 2 };
        let term = format!("{:indent$}", format!("{term}  "));
        let first_width = self.width.saturating_sub(wrap::columns(&term));
        let rest_width = self.width.saturating_sub(indent);

        let mut margin = Span::styled(term, theme::ACCENT);
        for line in wrap::hanging_lines(meaning, first_width, rest_width) {
            self.lines.push(Line::from(vec![margin, line.into()]));
            margin = " ".repeat(indent).into();
        }
    }

    /// Two sections, the second below the first if there is no room beside it.
    pub fn side_by_side(&mut self, left: &Section, right: &Section) {
        self.blank_line();
        if self.width < 2 * SECTION_COLUMNS {
            self.lines.extend(left.lines().into_iter().map(Line::from));
            self.blank_line();
            self.lines.extend(right.lines().into_iter().map(Line::from));
            return;
        }
        let mut lefts = left.lines().into_iter();
        for right in right.lines() {
            let mut line =
                spans::spread(lefts.next().unwrap_or_default(), Vec::new(), SECTION_COLUMNS);
            line.extend(right);
            self.lines.push(line);
        }
        self.lines.extend(lefts.map(Line::from));
    }
}
