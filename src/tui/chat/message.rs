//! How one message looks, in the chat and in a column of the logs.
//!
//! ```text
//!         ┌ re bob#1: the build fails      a quote for each explicit ref
//! ▶@12:34 ana#7 bob, it is the linker,     the head, and the start of the text
//!         and has been since Monday        the rest of the text
//!         edited · 🎉 bob                  remarks
//! ```
//!
//! The first two columns are the gutter. In a chain, the reply graph stands between that and the
//! rest. Only a head begins in the columns of the time, so no text can pass for another message.

use std::iter;

use jiff::tz::TimeZone;
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::reply_graph::GraphSegment;
use crate::api::Row;
use crate::tui::text::markup::{self, MarkupMode};
use crate::tui::text::{quote, wrap};
use crate::tui::theme::{self, Marker};

pub const GUTTER_COLUMNS: usize = 2;
/// The columns of `12:34 `.
const TIME_COLUMNS: usize = 6;
/// In a column of the logs, all lines but the head are indented by this much.
const LOG_INDENT: usize = 1;

/// Something that is wrong with an entry.
struct Anomaly {
    marker: Marker,
    /// It is shown while the message is selected.
    explanation: &'static str,
}

const CONFLICT: Anomaly = Anomaly {
    marker: theme::CONFLICT,
    explanation: "conflict: it is dated before a message that it refs, so a clock was wrong. It \
                  stands after that message everywhere.",
};
const FORK: Anomaly = Anomaly {
    marker: theme::FORK,
    explanation: "fork: its author wrote two entries at this position, as after a restored backup \
                  or from a copied profile. Both are kept.",
};

/// Where a line of a message stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MessagePart {
    AboveHead,
    Head,
    BelowHead,
}

/// A row, and how it is to be shown.
pub struct MessageView<'a> {
    pub row: &'a Row,
    pub is_selected: bool,
    /// Whether it is in the chain of the selected message.
    pub is_highlighted: bool,
    pub zone: &'a TimeZone,
    /// Its part of the reply graph, if only a chain is shown.
    pub graph: Option<&'a GraphSegment>,
}

impl MessageView<'_> {
    /// The message with its time and its author.
    pub fn chat_lines(&self, width: usize) -> Vec<Line<'static>> {
        let time = match self.row.message.local_time(self.zone) {
            Some(time) => time.strftime("%R ").to_string(),
            None => "??:?? ".to_owned(),
        };
        let label = wrap::clip_name(&self.row.label, width);
        let time_and_author = vec![
            Span::styled(time, theme::FAINT),
            Span::styled(label, theme::author(self.row.message.author())),
        ];
        self.lines(self.head(time_and_author), TIME_COLUMNS, width)
    }

    /// The message with only its position, for a column that has the author at its top.
    pub fn log_lines(&self, width: usize) -> Vec<Line<'static>> {
        self.lines(self.head(Vec::new()), LOG_INDENT, width)
    }

    /// Adds to `spans` the position in the author's log, and a marker for each anomaly.
    fn head(&self, mut spans: Vec<Span<'static>>) -> Vec<Span<'static>> {
        let position = self.row.message.entry.head.position;
        spans.push(Span::styled(format!("#{position}"), theme::FAINT));
        if self.is_selected {
            for span in &mut spans {
                span.style = theme::SELECTED.style;
            }
        }
        for Anomaly { marker, .. } in self.anomalies() {
            spans.push(Span::styled(format!(" {}", marker.symbol), marker.style));
        }
        spans.push(" ".into());
        spans
    }

    fn lines(
        &self,
        mut head: Vec<Span<'static>>,
        indent: usize,
        width: usize,
    ) -> Vec<Line<'static>> {
        let graph_columns = self.graph.map_or(0, |graph| wrap::columns(&graph.head));
        let width = width.saturating_sub(GUTTER_COLUMNS + graph_columns);
        let width_beside_head = width.saturating_sub(wrap::span_columns(&head));
        let body_width = width.saturating_sub(indent);
        let margin = || Span::from(" ".repeat(indent));
        let mut lines = Vec::new();

        for citation in &self.row.citations {
            let quote = Span::styled(quote(citation, body_width), theme::FAINT);
            lines.push(self.line(MessagePart::AboveHead, [margin(), quote]));
        }

        let mut text = self.text_lines(width_beside_head, body_width).into_iter();
        head.extend(text.next().unwrap_or_default());
        lines.push(self.line(MessagePart::Head, head));
        for spans in text {
            lines.push(self.line(MessagePart::BelowHead, iter::once(margin()).chain(spans)));
        }

        for note in self.notes(body_width) {
            lines.push(self.line(MessagePart::BelowHead, [margin(), note]));
        }
        lines
    }

    fn text_lines(&self, first_width: usize, rest_width: usize) -> Vec<Vec<Span<'static>>> {
        let mode = if self.row.deed.is_some() { MarkupMode::LinksOnly } else { MarkupMode::Full };
        markup::lines(self.row.words(), self.text_style(), mode, first_width, rest_width)
    }

    fn text_style(&self) -> Style {
        let is_deed = self.row.deed.is_some();
        let mut style = if self.is_selected {
            theme::STRONG
        } else if self.is_highlighted {
            theme::HIGHLIGHTED.style
        } else if self.row.is_mention {
            theme::MENTION.style
        } else if is_deed {
            theme::FAINT
        } else {
            theme::PLAIN
        };
        if is_deed {
            style = style.italic();
        }
        if let Some(anomaly) = self.anomalies().next() {
            style = style.patch(anomaly.marker.style);
        }
        style
    }

    /// What stands below the text, as a span for each line.
    fn notes(&self, width: usize) -> Vec<Span<'static>> {
        let mut notes = Vec::new();
        let remarks = self.remarks();
        if !remarks.is_empty() {
            for line in wrap::lines(&remarks.join(" · "), width) {
                notes.push(Span::styled(line, theme::FAINT));
            }
        }
        if self.is_selected {
            for Anomaly { marker, explanation } in self.anomalies() {
                for line in wrap::lines(&format!("{} {explanation}", marker.symbol), width) {
                    notes.push(Span::styled(line, marker.style.italic()));
                }
            }
        }
        notes
    }

    fn remarks(&self) -> Vec<String> {
        let mut remarks = self.row.message.remarks(self.zone);
        if let Some(lead) = &self.row.lead
            && (self.row.deed.is_none() || lead.message.is_some())
        {
            remarks.push(format!("→ {}", lead.title));
        }
        if self.is_selected && self.row.is_pending {
            remarks.push("not on another node yet".to_owned());
        }
        remarks
    }

    fn anomalies(&self) -> impl Iterator<Item = Anomaly> {
        let conflict = self.row.message.is_conflict.then_some(CONFLICT);
        let fork = self.row.message.is_fork.then_some(FORK);
        [conflict, fork].into_iter().flatten()
    }

    /// Puts the gutter and the reply graph before `spans`.
    fn line(
        &self,
        part: MessagePart,
        spans: impl IntoIterator<Item = Span<'static>>,
    ) -> Line<'static> {
        let graph = self.graph.map(|graph| {
            let text = match part {
                MessagePart::AboveHead => &graph.above,
                MessagePart::Head => &graph.head,
                MessagePart::BelowHead => &graph.below,
            };
            Span::styled(text.clone(), theme::HIGHLIGHTED.style)
        });
        self.gutter(part).into_iter().chain(graph).chain(spans).collect()
    }

    /// The markers in the margin: one for the selection and its chain, and one for attention.
    pub fn gutter(&self, part: MessagePart) -> [Span<'static>; GUTTER_COLUMNS] {
        let is_head = part == MessagePart::Head;
        let selection = if self.is_selected && is_head {
            theme::SELECTED
        } else if !self.is_selected && self.is_highlighted && (is_head || self.graph.is_none()) {
            theme::HIGHLIGHTED
        } else {
            theme::UNMARKED
        };
        let attention = if is_head && self.row.is_mention {
            theme::MENTION
        } else if is_head && self.row.is_pending {
            theme::UNDELIVERED
        } else {
            theme::UNMARKED
        };
        [
            Span::styled(selection.symbol, theme::HIGHLIGHTED.style),
            Span::styled(attention.symbol, attention.style),
        ]
    }
}
