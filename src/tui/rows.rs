//! How one message looks, in the chat and in a column of the logs.

use std::cmp::Ordering;

use jiff::tz::TimeZone;
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::graph::Slice;
use super::theme::{self, Mark};
use super::{markup, wrap};
use crate::api::{Citation, Row};
use crate::entry::CAUSE;

const CONFLICT_MEANING: &str = "conflict: it is dated before a message that it refs, so a clock \
                                was wrong. It stands after that message everywhere.";
const FORK_MEANING: &str = "fork: its author wrote two entries at this position, as after a \
                            restored backup or from a copied profile. Both are kept.";
/// The columns of `12:34 `, under which no text goes, so that none can pass for a message.
const TIME_COLUMNS: usize = 6;
pub const GUTTER_COLUMNS: usize = 2;
/// A label gets at least this many columns, which hold a `~key` and the start of the name.
const LABEL_COLUMNS: usize = 13;

/// A row, and how it is to be shown.
pub struct Look<'a> {
    pub row: &'a Row,
    pub is_selected: bool,
    pub is_highlighted: bool,
    pub zone: &'a TimeZone,
    /// Its part of the reply graph, in a collapsed room.
    pub graph: Option<&'a Slice>,
}

impl Look<'_> {
    /// With its time and its head: for the chat.
    pub fn full(&self, width: usize) -> Vec<Line<'static>> {
        let Self { row, zone, .. } = self;
        let time = row
            .message
            .local_time(zone)
            .map_or("??:??".to_owned(), |time| time.strftime("%R").to_string());
        let label = wrap::clip_label(&row.label, LABEL_COLUMNS.max(width / 3));
        let lead = vec![
            Span::styled(time + " ", theme::FAINT),
            Span::styled(label, theme::author(row.message.entry.head.author)),
        ];
        self.lay_out(lead, TIME_COLUMNS, width)
    }

    /// With only its position: for a column that has the author at its top.
    pub fn brief(&self, width: usize) -> Vec<Line<'static>> {
        self.lay_out(Vec::new(), 1, width)
    }

    fn lay_out(
        &self,
        mut lead: Vec<Span<'static>>,
        indent: usize,
        width: usize,
    ) -> Vec<Line<'static>> {
        let message = &self.row.message;
        let flaws = [
            (message.is_conflict, theme::CONFLICT, CONFLICT_MEANING),
            (message.is_fork, theme::FORK, FORK_MEANING),
        ];
        let flaws = flaws
            .into_iter()
            .filter(|(applies, ..)| *applies)
            .map(|(_, mark, meaning)| (mark, meaning));

        lead.push(Span::styled(format!("#{}", message.entry.head.position), theme::FAINT));
        if self.is_selected {
            lead.iter_mut().for_each(|span| span.style = theme::SELECTED.style);
        }
        lead.extend(
            flaws.clone().map(|(mark, _)| Span::styled(format!(" {}", mark.symbol), mark.style)),
        );
        lead.push(" ".into());

        let width = width.saturating_sub(
            GUTTER_COLUMNS + self.graph.map_or(0, |graph| wrap::columns(&graph.head)),
        );
        let body_width = width.saturating_sub(indent);
        let indented =
            |text: String, style: Style| vec![" ".repeat(indent).into(), Span::styled(text, style)];

        let style = self.text_style(flaws.clone().next().map(|(mark, _)| mark));
        let first_width = width.saturating_sub(wrap::span_columns(&lead));
        // A selected message is shown just as it was written.
        let is_raw = self.is_selected || self.row.deed.is_some();
        let mut text =
            markup::lines(self.row.words(), style, is_raw, first_width, body_width).into_iter();
        lead.extend(text.next().into_iter().flatten());

        let quotes = self
            .row
            .citations
            .iter()
            .map(|citation| indented(quote(citation, body_width), theme::FAINT));
        let meanings = flaws.filter(|_| self.is_selected).flat_map(|(mark, meaning)| {
            let lines = wrap::lines(&format!("{} {meaning}", mark.symbol), body_width);
            lines.into_iter().map(move |line| indented(line, mark.style.italic()))
        });
        let lead_away = self
            .row
            .lead
            .iter()
            .filter(|lead| self.row.deed.is_none() || lead.message.is_some())
            .map(|lead| format!("→ {}", lead.title));
        let remarks: Vec<String> = message
            .remarks(self.zone)
            .into_iter()
            .chain(lead_away)
            .chain(
                (self.is_selected && self.row.is_pending)
                    .then(|| "not on another node yet".to_owned()),
            )
            .collect();
        let remarks = (!remarks.is_empty())
            .then(|| wrap::lines(&remarks.join(" · "), body_width))
            .into_iter()
            .flatten();
        let lines = quotes
            .chain([lead])
            .chain(text.map(|line| [vec![" ".repeat(indent).into()], line].concat()))
            .chain(remarks.map(|line| indented(line, theme::FAINT)))
            .chain(meanings);
        let line = |(index, spans): (usize, Vec<Span<'static>>)| {
            let place = index.cmp(&self.row.citations.len());
            let graph = self.graph.map(|graph| match place {
                Ordering::Less => &graph.above,
                Ordering::Equal => &graph.head,
                Ordering::Greater => &graph.below,
            });
            let graph = graph.map(|graph| Span::styled(graph.clone(), theme::HIGHLIGHTED.style));
            Line::from_iter(self.gutter(place.is_eq()).into_iter().chain(graph).chain(spans))
        };
        lines.enumerate().map(line).collect()
    }

    fn text_style(&self, flaw: Option<Mark>) -> Style {
        let style = match self.row.deed {
            _ if self.is_selected => theme::STRONG,
            _ if self.is_highlighted => theme::HIGHLIGHTED.style,
            _ if self.row.is_mention => theme::MENTION.style,
            None => theme::PLAIN,
            Some(_) => theme::FAINT,
        };
        let style = if self.row.deed.is_some() { style.italic() } else { style };
        flaw.map_or(style, |mark| style.patch(mark.style))
    }

    /// The marks in the margin, for the line with the head or for another.
    pub fn gutter(&self, has_head: bool) -> [Span<'static>; 2] {
        let symbol = match (self.is_selected, self.is_highlighted) {
            (true, _) if has_head => theme::SELECTED.symbol,
            (false, true) if has_head || self.graph.is_none() => theme::HIGHLIGHTED.symbol,
            _ => " ",
        };
        let news = match self.row {
            Row { is_mention: true, .. } if has_head => theme::MENTION,
            Row { is_pending: true, .. } if has_head => theme::UNDELIVERED,
            _ => theme::UNMARKED,
        };
        [Span::styled(symbol, theme::HIGHLIGHTED.style), Span::styled(news.symbol, news.style)]
    }
}

/// What a ref points to, on one line.
pub fn quote(citation: &Citation, width: usize) -> String {
    let Citation { name, head, excerpt, .. } = citation;
    let name = if name == CAUSE { "re" } else { name };
    wrap::clip(&format!("┌ {name:.40} {head}: {excerpt}"), width)
}

/// The line that opens the day of `row`, unless `previous` was written on the same.
pub fn day_separator(
    row: &Row,
    previous: Option<&Row>,
    zone: &TimeZone,
    width: usize,
) -> Option<Line<'static>> {
    let day_of = |row: &Row| row.message.local_time(zone).map(|time| time.date());
    let day = day_of(row);
    if previous.is_some_and(|previous| day_of(previous) == day) {
        return None;
    }
    let day = day.map_or("a date beyond the calendar".to_owned(), |day| {
        day.strftime("%A %-d %B %Y").to_string()
    });
    Some(Line::styled(format!("{:─^width$}", format!(" {day} ")), theme::FAINT))
}

/// The line above the first of some messages that have come since the room was last read.
pub fn news_separator(row: &Row, above: &[Row], width: usize) -> Option<Line<'static>> {
    let is_first =
        row.is_new && above.iter().rfind(|above| !above.is_own).is_none_or(|above| !above.is_new);
    is_first.then(|| Line::styled(format!("{:╌^width$}", " new messages "), theme::PENDING))
}
