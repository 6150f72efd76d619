//! The room's logs side by side: a column for each author, with time running down through all.

use std::ops::Range;

use ratatui::text::{Line, Span};

use super::message::{GUTTER_COLUMNS, MessagePart, MessageView};
use crate::api::{AuthorId, LogSummary};
use crate::tui::author_colours::AuthorColours;
use crate::tui::text::wrap;
use crate::tui::theme;

/// No log is narrower than this. Those that do not fit are scrolled to.
const MIN_LOG_WIDTH: usize = 18;

pub struct LogColumns<'a> {
    logs: &'a [LogSummary],
    /// The indexes of the logs that are on the screen.
    shown: Range<usize>,
    width: usize,
}

impl<'a> LogColumns<'a> {
    pub const HEADING_HEIGHT: usize = 1;

    /// As many of `logs` as fit in `width`, from the one at `first` if there are enough after it.
    pub fn new(logs: &'a [LogSummary], first: usize, width: usize) -> Self {
        let count = (width / MIN_LOG_WIDTH).max(1).min(logs.len());
        let first = first.min(logs.len() - count);
        Self { logs, shown: first..first + count, width }
    }

    pub fn first_log(&self) -> usize {
        self.shown.start
    }

    /// The first log after scrolling as little as it takes to show that of `author`.
    pub fn first_log_revealing(&self, author: AuthorId) -> Option<usize> {
        let log = self.index_of(author)?;
        Some(self.shown.start.clamp((log + 1).saturating_sub(self.shown.len()), log))
    }

    /// Each log's author and length. Arrows show that there are more logs.
    pub fn heading(&self, colours: &AuthorColours) -> Line<'static> {
        self.line_across(|log| {
            let LogSummary { author, label, position } = &self.logs[log];
            let has_more_left = log == self.shown.start && log > 0;
            let has_more_right = log + 1 == self.shown.end && log + 1 < self.logs.len();
            let gutter = if has_more_left { "‹ " } else { "  " };
            let right_arrow = if has_more_right { " ›" } else { "" };
            let length = format!(" ({}){right_arrow}", position + 1);
            let label_width =
                self.log_width().saturating_sub(GUTTER_COLUMNS + wrap::columns(&length));
            let label = Span::styled(wrap::clip_label(label, label_width), colours.style(*author));
            vec![gutter.into(), label, length.into()]
        })
    }

    pub fn shows(&self, author: AuthorId) -> bool {
        self.index_of(author).is_some_and(|log| self.shown.contains(&log))
    }

    /// The lines of `message`, in the column of its author.
    pub fn lines(&self, message: &MessageView<'_>) -> Vec<Line<'static>> {
        match self.index_of(message.row.message.author()) {
            Some(log) if self.shown.contains(&log) => {
                let lines = message.log_lines(self.log_width());
                lines.iter().map(|line| self.line_in(log, &line.spans)).collect()
            }
            Some(log) if log < self.shown.start => {
                vec![self.placeholder(message, self.shown.start, '‹')]
            }
            _ => vec![self.placeholder(message, self.shown.end.saturating_sub(1), '›')],
        }
    }

    /// A message whose log is out of sight leaves its head in the column at that edge.
    fn placeholder(&self, message: &MessageView<'_>, edge: usize, arrow: char) -> Line<'static> {
        let width = self.log_width().saturating_sub(GUTTER_COLUMNS);
        let head = wrap::clip(&format!("{arrow} {}", message.row.head()), width);
        let [selection, attention] = message.gutter(MessagePart::Head);
        self.line_in(edge, &[selection, attention, Span::styled(head, theme::FAINT)])
    }

    /// A line with `spans` in the column of one log, and nothing in the others.
    fn line_in(&self, filled_log: usize, spans: &[Span<'static>]) -> Line<'static> {
        self.line_across(|log| if log == filled_log { spans.to_vec() } else { Vec::new() })
    }

    /// One line across all columns, from what `cell` gives for each log.
    fn line_across(&self, cell: impl Fn(usize) -> Vec<Span<'static>>) -> Line<'static> {
        let mut line = Line::default();
        for log in self.shown.clone() {
            if log > self.shown.start {
                line.push_span(Span::styled("│", theme::FAINT));
            }
            let spans = cell(log);
            let padding = self.log_width().saturating_sub(wrap::span_columns(&spans));
            line.extend(spans);
            line.push_span(" ".repeat(padding));
        }
        line
    }

    /// The width of one column, without the rule at its side.
    pub fn log_width(&self) -> usize {
        ((self.width + 1) / self.shown.len().max(1)).saturating_sub(1)
    }

    fn index_of(&self, author: AuthorId) -> Option<usize> {
        self.logs.iter().position(|log| log.author == author)
    }
}
