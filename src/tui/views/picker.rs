//! A list to choose from, under a query of its own: a menu, rooms, links, or the hits of a search.
//!
//! A picker that was given its items narrows them down by fuzzy matching. A search has none of its
//! own: [`Picker::apply_query`] returns what to ask the node, and [`Picker::set_hits`] takes the
//! answer. While the node is still indexing, the same query is asked again and again, so the list
//! grows until it is complete.

use std::cmp::Reverse;

use jiff::tz::TimeZone;
use nucleo_matcher::pattern::{AtomKind, CaseMatching, Normalization, Pattern};
use nucleo_matcher::{Config, Matcher, Utf32Str};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::text::{Line, Span};

use super::choice::{Choice, PickerItem};
use super::popup::Popup;
use crate::api::{Hit, SearchResults, Task};
use crate::normalize::{Typed, normalize, original_offset};
use crate::sanitize::without_colours;
use crate::tui::input::{Composer, Navigation};
use crate::tui::text::{draw_line, spans, wrap};
use crate::tui::theme;

/// How many characters of a hit are shown before what was searched for.
const CHARS_BEFORE_MATCH: usize = 16;
/// More of a hit than this fits on no screen.
const MAX_EXCERPT_CHARS: usize = 300;
/// So many of the tasks that a search has found stand above the messages.
const TASKS_FIRST: usize = 5;
/// How much of the title of a hit's room is shown.
const ROOM_TITLE_COLUMNS: usize = 16;
/// The columns of the cursor's marker and the space after it.
const MARKER_COLUMNS: usize = 2;
/// The popup is as wide as its items need, within these.
const MIN_WIDTH: usize = 40;
const MAX_WIDTH: u16 = 110;
/// A longer list is scrolled.
const MAX_LIST_LINES: usize = 30;
/// The columns of an item's text, where its meaning stands beside that.
const NAME_COLUMNS: usize = 14;

enum PickerSource {
    /// All that there is to choose from.
    Items(Vec<PickerItem>),
    Search,
}

pub struct Picker {
    title: String,
    /// The columns that it would like inside its popup.
    width: u16,
    query: Composer,
    source: PickerSource,
    matches: Vec<PickerItem>,
    cursor: usize,
    /// The query that `matches` are for, or will be once the node has answered.
    applied_query: Option<String>,
    /// A line above the list, unless it is empty.
    heading: String,
}

impl Picker {
    pub fn among(title: impl Into<String>, items: Vec<PickerItem>) -> Self {
        let title = title.into();
        let widest = items
            .iter()
            .map(columns_of)
            .max()
            .unwrap_or(0)
            .max(MIN_WIDTH)
            .max(wrap::columns(&title) + 2);
        let width = u16::try_from(widest).map_or(MAX_WIDTH, |width| width.min(MAX_WIDTH));
        let mut picker = Self::new(title, width, PickerSource::Items(items));
        picker.apply_query();
        picker
    }

    pub fn search(query: &str) -> Self {
        let mut picker = Self::new("search".to_owned(), MAX_WIDTH, PickerSource::Search);
        picker.query.insert(query);
        picker.heading =
            "parts of words, \"a phrase\", from:NAME, in:ROOM, after:DATE, before:DATE".to_owned();
        picker
    }

    fn new(title: String, width: u16, source: PickerSource) -> Self {
        Self {
            title,
            width,
            query: Composer::default(),
            source,
            matches: Vec::new(),
            cursor: 0,
            applied_query: None,
            heading: String::new(),
        }
    }

    pub fn query(&self) -> &Composer {
        &self.query
    }

    pub fn query_mut(&mut self) -> &mut Composer {
        &mut self.query
    }

    /// Whether the query has been edited since it was applied.
    pub fn has_edited_query(&self) -> bool {
        self.applied_query.as_ref().is_some_and(|applied| *applied != self.query.text())
    }

    /// Brings the list up to date with the query, or returns the query if only the node can.
    pub fn apply_query(&mut self) -> Option<String> {
        let query = self.query.text();
        if self.applied_query.as_ref() == Some(&query) {
            return None;
        }
        self.applied_query = Some(query.clone());
        self.cursor = 0;
        match &self.source {
            PickerSource::Items(items) => self.matches = fuzzy_matches(items, &query),
            PickerSource::Search if query.trim().is_empty() => self.matches.clear(),
            PickerSource::Search => return Some(query),
        }
        None
    }

    /// Takes the answer to a search. A few tasks come first, and the other tasks after the
    /// messages.
    pub fn set_hits(&mut self, results: &SearchResults, zone: &TimeZone) {
        if !matches!(self.source, PickerSource::Search) {
            return;
        }
        let SearchResults { tasks, hits, unindexed } = results;
        let terms = normalize(&self.query.text()).replace('"', "");
        let mut tasks = tasks.iter().map(|found| item_of_task(&found.task));
        self.matches = tasks.by_ref().take(TASKS_FIRST).collect();
        self.matches.extend(hits.iter().map(|hit| item_of_hit(hit, &terms, zone)));
        self.matches.extend(tasks);
        self.cursor = self.cursor.min(self.matches.len().saturating_sub(1));
        self.heading = format!("{} found, newest first", self.matches.len());
        if *unindexed > 0 {
            self.heading += &format!("; {unindexed} entries are still being indexed");
            self.applied_query = None;
        }
    }

    /// Shows why a search has failed, in place of the list.
    pub fn show_error(&mut self, error: String) {
        self.matches = Vec::new();
        self.heading = error;
    }

    pub fn navigate(&mut self, navigation: Navigation, area: Rect) {
        let height = usize::from(self.popup(area).body.height);
        let wanted = match navigation {
            Navigation::Up => self.cursor.saturating_sub(1),
            Navigation::Down => self.cursor + 1,
            Navigation::PageUp => self.cursor.saturating_sub(height),
            Navigation::PageDown => self.cursor + height,
            Navigation::Oldest
            | Navigation::Newest
            | Navigation::Cause
            | Navigation::Back
            | Navigation::ToggleChain
            | Navigation::ToggleLogs
            | Navigation::Left
            | Navigation::Right => self.cursor,
        };
        self.cursor = wanted.min(self.matches.len().saturating_sub(1));
    }

    pub fn choice_at_cursor(&self) -> Option<Choice> {
        self.matches.get(self.cursor).map(|item| item.choice.clone())
    }

    /// What a click at `position` chooses, in a picker over `area`. One beside it closes it.
    pub fn choice_at(&self, area: Rect, position: Position) -> Option<Choice> {
        let popup = self.popup(area);
        if !popup.contains(position) {
            return Some(Choice::Close);
        }
        let line = popup.body.contains(position).then(|| usize::from(position.y - popup.body.y))?;
        let index = self.first_visible(popup.body) + line.checked_sub(self.heading_height())?;
        self.matches.get(index).map(|item| item.choice.clone())
    }

    pub fn resize(&mut self, area: Rect) {
        self.query.resize(Popup::inner_width(area, self.width));
    }

    /// Its size stays the same as the list is narrowed down.
    fn popup(&self, area: Rect) -> Popup {
        let lines = match &self.source {
            PickerSource::Items(items) => items.len().clamp(1, MAX_LIST_LINES),
            PickerSource::Search => MAX_LIST_LINES,
        };
        Popup::new(area, Popup::inner_width(area, self.width), &self.query, lines)
    }

    fn heading_height(&self) -> usize {
        usize::from(!self.heading.is_empty())
    }

    /// The list is scrolled just enough to show the cursor.
    fn first_visible(&self, body: Rect) -> usize {
        (self.cursor + 1 + self.heading_height()).saturating_sub(body.height.into())
    }

    /// Returns where the cursor goes.
    pub fn render(&self, area: Rect, buffer: &mut Buffer) -> Option<Position> {
        let popup = self.popup(area);
        let width = usize::from(popup.body.width);
        let placeholder = match &self.source {
            PickerSource::Items(items) if items.len() > popup.body.height.into() => {
                format!("type to narrow these {} down", items.len())
            }
            PickerSource::Items(_) => "type to narrow down".to_owned(),
            PickerSource::Search => String::new(),
        };
        let cursor = popup.render(&self.title, &self.query, &placeholder, buffer);

        let mut rows = popup.body.rows();
        if !self.heading.is_empty()
            && let Some(row) = rows.next()
        {
            draw_line(&Line::styled(wrap::clip(&self.heading, width), theme::FAINT), row, buffer);
        }
        if self.matches.is_empty()
            && self.heading.is_empty()
            && let Some(row) = rows.next()
        {
            draw_line(&Line::styled("  nothing matches", theme::FAINT), row, buffer);
        }
        for (row, index) in rows.zip(self.first_visible(popup.body)..self.matches.len()) {
            draw_line(&self.item_line(index, width), row, buffer);
        }
        cursor
    }

    /// The item's text on the left, and its context on the right.
    fn item_line(&self, index: usize, width: usize) -> Line<'static> {
        let item = &self.matches[index];
        let is_chosen = index == self.cursor;
        let marker = if is_chosen { theme::SELECTED } else { theme::UNMARKED };
        let mut left = vec![Span::raw(format!("{} ", marker.symbol))];
        if item.meaning.is_empty() {
            left.push(item.text.clone().into());
        } else {
            left.push(Span::styled(format!("{:NAME_COLUMNS$}", item.text), theme::STRONG));
            left.push(item.meaning.into());
        }
        let context = wrap::clip(&item.context, width * 2 / 5);
        let context_style = if is_chosen { theme::PLAIN } else { theme::FAINT };
        spans::spread(left, vec![Span::styled(context, context_style)], width).style(marker.style)
    }
}

/// The columns in which all of `item` can be shown.
fn columns_of(item: &PickerItem) -> usize {
    let left = match item.meaning {
        "" => wrap::columns(&item.text),
        meaning => NAME_COLUMNS + wrap::columns(meaning),
    };
    MARKER_COLUMNS + left + 2 + wrap::columns(&item.context)
}

/// An item that was typed in full comes first, and then the best fuzzy match. Of equal ones the
/// closest in spelling wins, and then the shortest. Those that have the query only in their meaning
/// come last. An empty query keeps the order.
fn fuzzy_matches(items: &[PickerItem], query: &str) -> Vec<PickerItem> {
    if query.is_empty() {
        return items.to_vec();
    }
    let typed = Typed::new(query);
    let pattern = Pattern::new(
        &normalize(query),
        CaseMatching::Ignore,
        Normalization::Never,
        AtomKind::Fuzzy,
    );
    let mut matcher = Matcher::new(Config::DEFAULT);
    let mut scratch = Vec::new();
    let mut ranked = Vec::new();
    let mut by_meaning = Vec::new();
    for item in items {
        let text = normalize(&item.text);
        if let Some(score) = pattern.score(Utf32Str::new(&text, &mut scratch), &mut matcher) {
            // Higher is better here, and no likeness at all is lowest.
            let whole = typed.equals(&item.text).map(Reverse);
            let part = typed.is_in(&item.text).map(Reverse);
            ranked.push((Reverse((whole, score, part)), item));
        } else if typed.is_in(item.meaning).is_some() {
            by_meaning.push(item);
        }
    }
    ranked.sort_by_key(|(rank, item)| (*rank, item.text.len()));
    ranked.into_iter().map(|(_, item)| item).chain(by_meaning).cloned().collect()
}

fn item_of_task(task: &Task) -> PickerItem {
    let symbol = if task.is_channel { "#" } else { theme::status(task.status).symbol };
    let context = if task.is_channel { "channel" } else { "task" };
    PickerItem::new(
        format!("{symbol} {}", task.path),
        context,
        Choice::Room { room: task.id, message: None },
    )
}

fn item_of_hit(hit: &Hit, terms: &str, zone: &TimeZone) -> PickerItem {
    let Hit { row, title, .. } = hit;
    let mut context = wrap::clip(title, ROOM_TITLE_COLUMNS);
    if let Some(time) = row.message.local_time(zone) {
        context += &format!(", {}", time.date());
    }
    let text = format!("{}: {}", row.label, excerpt(&without_colours(row.words()), terms));
    PickerItem::new(text, context, Choice::Room { room: row.room, message: Some(row.message.id) })
}

/// `text` on one line, from just before the first of the normalized `terms` that it has.
fn excerpt(text: &str, terms: &str) -> String {
    let normalized = normalize(text);
    let match_byte = terms.split_whitespace().find_map(|term| normalized.find(term)).unwrap_or(0);
    let before_match = &text[..original_offset(text, match_byte)];
    let skipped = before_match.chars().count().saturating_sub(CHARS_BEFORE_MATCH);

    let mut excerpt = String::from(if skipped > 0 { "…" } else { "" });
    for character in text.chars().skip(skipped).take(MAX_EXCERPT_CHARS) {
        excerpt.push(if character == '\n' { ' ' } else { character });
    }
    excerpt
}

#[cfg(test)]
mod tests {
    use super::*;

    fn listed(texts: &[&str], query: &str) -> Vec<String> {
        let item = |text: &&str| PickerItem::new(*text, "", Choice::Close);
        let items: Vec<PickerItem> = texts.iter().map(item).collect();
        fuzzy_matches(&items, query).into_iter().map(|item| item.text).collect()
    }

    #[test]
    fn items_are_found_without_their_accents_and_the_closest_comes_first() {
        let texts = ["resume it", "Re\u{301}sume\u{301}", "resume", "Straße"];
        assert_eq!(listed(&texts, "resume"), [texts[2], texts[1], texts[0]]);
        assert_eq!(listed(&texts, "résumé")[0], texts[1]);
        assert_eq!(listed(&texts, "résu")[0], texts[1]);
        assert_eq!(listed(&texts, "strasse"), ["Straße"]);
    }

    #[test]
    fn an_excerpt_shows_its_match_after_letters_that_normalize_to_more_or_fewer() {
        for filler in ["ß", "e\u{301}"] {
            let shown = excerpt(&format!("{} réunion", filler.repeat(400)), "reunion");
            assert!(shown.ends_with(" réunion") && shown.chars().count() < 30, "{shown}");
        }
    }
}
