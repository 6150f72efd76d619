//! How one item looks, in the chat and in a column of the logs.
//!
//! ```text
//!  09:12     ▸ bob made this task, and 4 more    a run of bookkeeping
//!            │ ↱ bob: the build fails            a quote for each explicit ref
//! @09:14 ana │ bob, it is the linker, and has    the head: the time, the name and the text's start
//!            │ been since Monday (edited)        the rest of the text
//!            │ 🎉 bob                            remarks
//! ```
//!
//! All of a text stands to the right of the bar, so none can pass for another message. In a chain,
//! the reply graph takes the bar's place.

use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::items::{self, Item, ItemKind};
use super::margin::Margin;
use super::reply_graph::GraphSegment;
use crate::api::Row;
use crate::tui::calendar::Calendar;
use crate::tui::text::markup::{self, Folding, LaidOutText, MarkupMode, TextLayout};
use crate::tui::text::{quote, wrap};
use crate::tui::theme::{self, Marker};

/// The columns of the markers in a column of the logs.
pub const GUTTER_COLUMNS: usize = 2;
/// In a column of the logs, all lines but the head are indented by this much.
const LOG_INDENT: usize = 1;
/// At 24 rows, a folded message leaves most of the screen to the others.
const FOLDING: Folding = Folding { above: 10, keeps: 5 };
const EDITED: &str = " (edited)";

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

/// The lines of a message, without what stands to their left.
struct Body {
    lines: Vec<(MessagePart, Vec<Span<'static>>)>,
    is_folded: bool,
}

/// An item, and how it is to be shown.
#[derive(Clone, Copy)]
pub struct MessageView<'a> {
    pub item: &'a Item,
    /// The row that stands for the item.
    pub row: &'a Row,
    /// All of the item's rows.
    pub rows: &'a [Row],
    pub is_selected: bool,
    /// Whether it is in the chain of the selected message.
    pub is_highlighted: bool,
    /// Whether the user has asked for all of it, however long it is.
    pub is_expanded: bool,
    pub name_style: Style,
    pub calendar: &'a Calendar,
    /// Its part of the reply graph, if only a chain is shown.
    pub graph: Option<&'a GraphSegment>,
}

/// In the chat.
impl MessageView<'_> {
    pub fn chat_lines(&self, margin: Margin, width: usize) -> Vec<Line<'static>> {
        let mut lines = Vec::new();
        for (part, text) in self.chat_body(margin, width).lines {
            let marker = if part == MessagePart::Head { self.marker() } else { theme::UNMARKED };
            let mut spans = vec![Span::styled(marker.symbol, marker.style)];
            if part == MessagePart::Head && self.is_selected {
                spans.extend(margin.of_selected(self.row));
            } else {
                // The time shows where the message begins, which may be with a quote.
                spans.push(margin.time(lines.is_empty().then_some(self.row), self.calendar));
                let has_name = part == MessagePart::Head && self.row.deed.is_none();
                spans.extend(
                    margin.name(if has_name { &self.row.label } else { "" }, self.name_style),
                );
            }
            spans.extend(self.bar(part));
            spans.extend(text);
            lines.push(spans.into());
        }
        lines
    }

    /// Whether some of its text is folded away.
    pub fn is_folded(&self, margin: Margin, width: usize) -> bool {
        self.chat_body(margin, width).is_folded
    }

    /// How many of its lines stand above its head.
    pub fn lines_above_head(&self) -> usize {
        if self.is_one_line() { 0 } else { self.row.citations.len() }
    }

    fn is_one_line(&self) -> bool {
        match self.item.kind {
            ItemKind::Message => false,
            ItemKind::FoldedRun => true,
            ItemKind::Change | ItemKind::InOpenRun(_) => !self.is_selected,
        }
    }

    fn chat_body(&self, margin: Margin, width: usize) -> Body {
        let bar_columns = wrap::span_columns(&self.bar(MessagePart::Head));
        let width = width.saturating_sub(1 + margin.columns() + bar_columns);
        if self.is_one_line() {
            return Body {
                lines: vec![(MessagePart::Head, self.one_line(width))],
                is_folded: false,
            };
        }
        match self.row.deed {
            Some(_) => self.body(&items::sentence(self.row), Vec::new(), width, width),
            None => self.body(self.row.words(), Vec::new(), width, width),
        }
    }

    fn one_line(&self, width: usize) -> Vec<Span<'static>> {
        let [start, end] = match self.item.kind {
            ItemKind::FoldedRun => items::summary(self.rows, self.row, width),
            ItemKind::Message | ItemKind::Change | ItemKind::InOpenRun(_) => {
                [items::sentence(self.row), String::new()]
            }
        };
        let start = wrap::clip(&start.replace('\n', " "), width.saturating_sub(end.len()));
        vec![Span::styled(start + &end, self.text_style())]
    }

    fn marker(&self) -> Marker {
        if self.is_selected { theme::SELECTED } else { self.attention_marker() }
    }

    fn attention_marker(&self) -> Marker {
        if self.row.is_mention {
            theme::MENTION
        } else if self.row.is_pending && self.item.kind == ItemKind::Message {
            theme::UNDELIVERED
        } else {
            theme::UNMARKED
        }
    }

    /// What parts the names from the texts, with a space on each side.
    fn bar(&self, part: MessagePart) -> [Span<'static>; 3] {
        if let Some(graph) = self.graph {
            let text = match part {
                MessagePart::AboveHead => &graph.above,
                MessagePart::Head => &graph.head,
                MessagePart::BelowHead => &graph.below,
            };
            return [" ".into(), Span::styled(text.clone(), theme::ACCENT), Span::default()];
        }
        let bar = if self.item.kind == ItemKind::FoldedRun {
            Span::styled(theme::FOLDED.symbol, theme::FOLDED.style)
        } else if self.is_selected || self.is_highlighted {
            Span::styled(theme::HIGHLIGHTED.symbol, theme::HIGHLIGHTED.style)
        } else if self.row.deed.is_some() {
            Span::styled(if part == MessagePart::Head { "·" } else { " " }, theme::FAINT)
        } else {
            Span::styled("│", if self.row.is_mention { theme::PENDING } else { theme::FAINT })
        };
        [" ".into(), bar, " ".into()]
    }
}

/// In a column of the logs, which has the author at its top.
impl MessageView<'_> {
    pub fn log_lines(&self, width: usize) -> Vec<Line<'static>> {
        let mut lines = Vec::new();
        for (part, text) in self.log_body(width).lines {
            let mut spans = Vec::from(self.gutter(part));
            if part != MessagePart::Head {
                spans.push(" ".repeat(LOG_INDENT).into());
            }
            spans.extend(text);
            lines.push(spans.into());
        }
        lines
    }

    pub fn is_folded_in_log(&self, width: usize) -> bool {
        self.log_body(width).is_folded
    }

    fn log_body(&self, width: usize) -> Body {
        let width = width.saturating_sub(GUTTER_COLUMNS);
        let style = if self.is_selected { theme::SELECTED.style } else { theme::FAINT };
        let position = format!("#{}", self.row.message.entry.head.position);
        let head = vec![Span::styled(position, style), " ".into()];
        self.body(self.row.words(), head, width, width.saturating_sub(LOG_INDENT))
    }

    /// The markers in the margin: one for the selection and its chain, and one for attention.
    pub fn gutter(&self, part: MessagePart) -> [Span<'static>; GUTTER_COLUMNS] {
        let is_head = part == MessagePart::Head;
        let selection = if self.is_selected && is_head {
            theme::SELECTED
        } else if self.is_selected || self.is_highlighted {
            theme::HIGHLIGHTED
        } else {
            theme::UNMARKED
        };
        let attention = if is_head { self.attention_marker() } else { theme::UNMARKED };
        [
            Span::styled(selection.symbol, theme::ACCENT),
            Span::styled(attention.symbol, attention.style),
        ]
    }
}

/// The same in both.
impl MessageView<'_> {
    /// `head` stands before the first of `words`, on a line of `head_width`. All others have `width`.
    fn body(
        &self,
        words: &str,
        mut head: Vec<Span<'static>>,
        head_width: usize,
        width: usize,
    ) -> Body {
        let mut lines = Vec::new();
        for citation in &self.row.citations {
            let quote = Span::styled(quote(citation, width), theme::FAINT);
            lines.push((MessagePart::AboveHead, vec![quote]));
        }

        for Anomaly { marker, .. } in self.anomalies() {
            head.push(Span::styled(format!("{} ", marker.symbol), marker.style));
        }
        let first_width = head_width.saturating_sub(wrap::span_columns(&head));
        let text = self.text(words, first_width, width);
        let mut text_lines = text.lines.into_iter();
        head.extend(text_lines.next().unwrap_or_default());
        lines.push((MessagePart::Head, head));
        lines.extend(text_lines.map(|spans| (MessagePart::BelowHead, spans)));
        lines
            .extend(self.notes(width).into_iter().map(|note| (MessagePart::BelowHead, vec![note])));
        Body { lines, is_folded: text.hidden > 0 }
    }

    /// The words, with the count of what is folded away, and the mark of an edit.
    fn text(&self, words: &str, first_width: usize, rest_width: usize) -> LaidOutText {
        let is_edited = self.row.message.is_edited;
        // There is always room for the short mark of an edit.
        let spare = if is_edited { 2 } else { 0 };
        let layout = TextLayout {
            base: self.text_style(),
            mode: if self.row.deed.is_some() { MarkupMode::LinksOnly } else { MarkupMode::Full },
            first_width: first_width.saturating_sub(spare),
            rest_width: rest_width.saturating_sub(spare),
        };
        let mut text = markup::lay_out(words, layout, (!self.is_expanded).then_some(FOLDING));
        if text.hidden > 0 {
            let count = format!("{} {} more lines", theme::FOLDED.symbol, text.hidden);
            text.lines
                .push(vec![Span::styled(wrap::clip(&count, layout.rest_width), theme::FAINT)]);
        }
        let last_width = if text.lines.len() == 1 { first_width } else { rest_width };
        if is_edited && let Some(last) = text.lines.last_mut() {
            let has_room = wrap::span_columns(last) + EDITED.len() <= last_width;
            let mark =
                if has_room { EDITED.to_owned() } else { format!(" {}", theme::EDITED.symbol) };
            last.push(Span::styled(mark, theme::EDITED.style));
        }
        text
    }

    fn text_style(&self) -> Style {
        if let Some(anomaly) = self.anomalies().next() {
            anomaly.marker.style
        } else if self.is_selected {
            theme::STRONG
        } else if self.is_highlighted {
            theme::ACCENT
        } else if self.row.is_mention {
            theme::PENDING
        } else if self.row.deed.is_some() {
            theme::FAINT
        } else {
            theme::PLAIN
        }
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
        let mut remarks = self.row.message.remarks_on_origin(&self.calendar.zone);
        remarks.extend(self.row.message.reaction_remarks());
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
}
