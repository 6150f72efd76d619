//! A list to choose from, under a query of its own: rooms, search hits, or links.

use jiff::tz::TimeZone;
use nucleo_matcher::pattern::{AtomKind, CaseMatching, Normalization, Pattern};
use nucleo_matcher::{Config, Matcher, Utf32Str};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;

use super::composer::Composer;
use super::keymap::Move;
use super::{Effect, theme, wrap};
use crate::api::{EntryId, Hit, RoomId};
use crate::normalize::normalize;

/// How many characters of a hit are shown before what was searched for.
const LEAD_IN: usize = 16;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Choice {
    Room(RoomId, Option<EntryId>),
    Do(Effect),
}

#[derive(Clone, Debug)]
pub struct Item {
    pub text: String,
    /// What tells it from others like it.
    pub context: String,
    pub choice: Choice,
}

pub struct Picker {
    pub title: &'static str,
    pub query: Composer,
    /// All that there is to choose from, or `None` for a search, which the node answers.
    all: Option<Vec<Item>>,
    shown: Vec<Item>,
    cursor: usize,
    /// The query that `shown` is for.
    answered: Option<String>,
    /// Stands above the list.
    pub remark: String,
}

impl Picker {
    pub fn among(title: &'static str, items: Vec<Item>) -> Self {
        let mut picker =
            Self { title, all: Some(items), remark: String::new(), ..Self::search("") };
        picker.next_search();
        picker
    }

    pub fn search(text: &str) -> Self {
        let mut query = Composer::default();
        query.insert(text);
        let remark = "any part of a word; from:NAME and in:ROOM narrow it down".to_owned();
        Self {
            title: "search",
            query,
            all: None,
            shown: Vec::new(),
            cursor: 0,
            answered: None,
            remark,
        }
    }

    /// Brings the list up to date with the query, or gives that if only the node can.
    pub fn next_search(&mut self) -> Option<String> {
        let query =
            Some(self.query.text()).filter(|query| self.answered.as_ref() != Some(query))?;
        (self.answered, self.cursor) = (Some(query.clone()), 0);
        let Some(all) = &self.all else {
            self.shown.retain(|_| !query.trim().is_empty());
            return Some(query).filter(|query| !query.trim().is_empty());
        };
        let pattern =
            Pattern::new(&query, CaseMatching::Ignore, Normalization::Smart, AtomKind::Fuzzy);
        let (mut matcher, mut chars) = (Matcher::new(Config::DEFAULT), Vec::new());
        let mut scored: Vec<(u32, &Item)> = all
            .iter()
            .filter_map(|item| {
                Some((pattern.score(Utf32Str::new(&item.text, &mut chars), &mut matcher)?, item))
            })
            .collect();
        scored.sort_by_key(|(score, item)| {
            (std::cmp::Reverse(*score), if query.is_empty() { 0 } else { item.text.len() })
        });
        self.shown = scored.into_iter().map(|(_, item)| item.clone()).collect();
        None
    }

    pub fn set_hits(&mut self, hits: &[Hit], unindexed: u64, zone: &TimeZone) {
        if self.all.is_some() {
            return;
        }
        let terms = normalize(&self.query.text());
        let item = |Hit { row, title, .. }: &Hit| {
            let (words, folded) = (row.words(), normalize(row.words()));
            let found = terms
                .split_whitespace()
                .find_map(|term| folded.find(term))
                .map_or(0, |index| folded[..index].chars().count());
            let skipped = found.saturating_sub(LEAD_IN);
            let excerpt: String = words
                .chars()
                .skip(skipped)
                .take(300)
                .map(|c| if c == '\n' { ' ' } else { c })
                .collect();
            let day = row
                .message
                .local_time(zone)
                .map(|time| format!(", {}", time.date()))
                .unwrap_or_default();
            let text = format!("{}: {}{excerpt}", row.label, if skipped > 0 { "…" } else { "" });
            Item {
                text,
                context: format!("{}{day}", wrap::clip(title, 16)),
                choice: Choice::Room(row.room, Some(row.message.id)),
            }
        };
        self.shown = hits.iter().map(item).collect();
        self.cursor = self.cursor.min(hits.len().saturating_sub(1));
        self.remark = format!("{} found, newest first", hits.len());
        if unindexed > 0 {
            self.remark += &format!("; {unindexed} entries are still being indexed");
            self.answered = None;
        }
    }

    /// Whether the query has changed since it was asked.
    pub fn is_behind(&self) -> bool {
        self.answered.as_ref().is_some_and(|answered| *answered != self.query.text())
    }

    pub fn fail(&mut self, why: String) {
        (self.shown, self.remark) = (Vec::new(), why);
    }

    pub fn step(&mut self, step: Move, height: usize) {
        let cursor = match step {
            Move::Up => self.cursor.saturating_sub(1),
            Move::Down => self.cursor + 1,
            Move::PageUp => self.cursor.saturating_sub(height),
            Move::PageDown => self.cursor + height,
            _ => self.cursor,
        };
        self.cursor = cursor.min(self.shown.len().saturating_sub(1));
    }

    /// The index of the first item in view, and how many lines stand above it.
    fn window(&self, height: usize) -> (usize, usize) {
        let above = usize::from(!self.remark.is_empty());
        ((self.cursor + 1 + above).saturating_sub(height), above)
    }

    /// The choice on `line` of an area `height` high, or else the one under the cursor.
    pub fn choice(&self, line: Option<usize>, height: usize) -> Option<Choice> {
        let (first, above) = self.window(height);
        let index =
            line.map_or(Some(self.cursor), |line| Some(first + line.checked_sub(above)?))?;
        self.shown.get(index).map(|item| item.choice.clone())
    }

    pub fn render(&self, area: Rect, buffer: &mut Buffer) {
        let (width, (first, _)) =
            (usize::from(area.width).saturating_sub(2), self.window(area.height.into()));
        let line = |(index, item): (usize, &Item)| {
            let mark = if index == self.cursor { theme::SELECTED } else { theme::UNMARKED };
            let context = wrap::clip(&item.context, width * 2 / 5);
            let room = width.saturating_sub(wrap::columns(&context) + 1);
            let text = wrap::clip(&item.text, room);
            let gap = " ".repeat(room + 1 - wrap::columns(&text));
            Line::from_iter([
                mark.symbol.into(),
                " ".into(),
                Span::styled(text, mark.style),
                gap.into(),
                Span::styled(context, theme::FAINT),
            ])
        };
        let remark = (!self.remark.is_empty())
            .then(|| Line::styled(wrap::clip(&self.remark, width + 2), theme::FAINT));
        let lines = remark.into_iter().chain(self.shown.iter().enumerate().skip(first).map(line));
        area.rows().zip(lines).for_each(|(row, line)| line.render(row, buffer));
    }
}
