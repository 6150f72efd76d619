//! The room's logs side by side: a column for each author, with time running down through all.

use std::ops::Range;

use ratatui::text::{Line, Span};

use super::rows::{GUTTER_COLUMNS, Look};
use super::{theme, wrap};
use crate::api::LogSummary;

/// No lane is narrower. Those that do not fit are scrolled to.
const LEAST_COLUMNS: usize = 18;

pub struct Lanes<'a> {
    logs: &'a [LogSummary],
    pub shown: Range<usize>,
    width: usize,
}

impl<'a> Lanes<'a> {
    /// As many of `logs` as fit in `width`, from the one at `first` if there are enough after it.
    pub fn new(logs: &'a [LogSummary], first: usize, width: usize) -> Self {
        let count = (width / LEAST_COLUMNS).max(1).min(logs.len());
        let first = first.min(logs.len() - count);
        Self { logs, shown: first..first + count, width }
    }

    /// The columns of one lane, without the rule at its side.
    fn lane_width(&self) -> usize {
        ((self.width + 1) / self.shown.len().max(1)).saturating_sub(1)
    }

    /// One line across all lanes, from what `cell` gives for each.
    fn across(&self, mut cell: impl FnMut(usize) -> Vec<Span<'static>>) -> Line<'static> {
        let mut line = Line::default();
        for lane in self.shown.clone() {
            if lane > self.shown.start {
                line.push_span(Span::styled("│", theme::FAINT));
            }
            let spans = cell(lane);
            let padding = self.lane_width().saturating_sub(wrap::span_columns(&spans));
            line.spans.extend(spans.into_iter().chain([" ".repeat(padding).into()]));
        }
        line
    }

    /// Each lane's author and the length of their log. Arrows show that there are more lanes.
    pub fn heading(&self) -> Line<'static> {
        self.across(|lane| {
            let LogSummary { author, label, position } = &self.logs[lane];
            let before = if lane == self.shown.start && lane > 0 { "‹ " } else { "  " };
            let after =
                if lane + 1 == self.shown.end && lane + 1 < self.logs.len() { " ›" } else { "" };
            let tail = format!(" ({}){after}", position + 1);
            let room = self.lane_width().saturating_sub(GUTTER_COLUMNS + wrap::columns(&tail));
            vec![
                before.into(),
                Span::styled(wrap::clip_label(label, room), theme::author(*author)),
                tail.into(),
            ]
        })
    }

    pub fn lines(&self, look: &Look<'_>) -> Vec<Line<'static>> {
        let author = look.row.message.entry.head.author;
        let own = self.logs.iter().position(|log| log.author == author).unwrap_or(usize::MAX);
        if self.shown.contains(&own) {
            let place = |line: Line<'static>| {
                self.across(|lane| if lane == own { line.spans.clone() } else { Vec::new() })
            };
            return look.brief(self.lane_width()).into_iter().map(place).collect();
        }
        // An entry of a lane that is out of sight leaves its head at that edge.
        let (edge, arrow) = if own < self.shown.start {
            (self.shown.start, '‹')
        } else {
            (self.shown.end.saturating_sub(1), '›')
        };
        let head = wrap::clip(
            &format!("{arrow} {}", look.row.head()),
            self.lane_width().saturating_sub(GUTTER_COLUMNS),
        );
        let pointer = [&look.gutter(true)[..], &[Span::styled(head, theme::FAINT)]].concat();
        vec![self.across(|lane| if lane == edge { pointer.clone() } else { Vec::new() })]
    }
}
