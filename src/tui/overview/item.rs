//! One thing in an overview that the cursor can be on, in words that fit any width.

use jiff::civil::Time;
use ratatui::text::Span;

use crate::api::{EntryId, RoomId, TaskStatus, local_time};
use crate::tui::author_colours::AuthorColours;
use crate::tui::calendar::Calendar;
use crate::tui::theme;

pub type Spans = Vec<Span<'static>>;

/// What decides how items look.
#[derive(Clone, Copy)]
pub struct Look<'a> {
    pub calendar: &'a Calendar,
    pub colours: &'a AuthorColours,
}

impl Look<'_> {
    /// The time if it was today, and otherwise the day.
    pub(super) fn when(self, date: i64) -> Spans {
        let Some(time) = local_time(date, &self.calendar.zone) else { return Vec::new() };
        let has_time_today = time.date() == self.calendar.today && time.time() != Time::midnight();
        let words = if has_time_today {
            time.strftime("%R").to_string()
        } else {
            self.calendar.short_date(time.date())
        };
        vec![Span::styled(words, theme::FAINT)]
    }
}

pub struct Item {
    /// The room that it opens, and that commands apply to.
    pub room: RoomId,
    /// The message to select there. In the inbox this is also what is cleared.
    pub message: Option<EntryId>,
    /// `None` unless the room is a task.
    pub status: Option<TaskStatus>,
    /// There is at least one.
    pub lines: Vec<ItemLine>,
    /// What is said of it at the bottom, while the cursor is on it.
    pub footer: String,
}

pub enum ItemLine {
    /// The left part is cut where it would meet the right one.
    Spread(Spans, Spans),
    /// A title, which may take a second line.
    Wrapped(Span<'static>),
}

/// Some items under one heading.
#[derive(Default)]
pub struct Section {
    /// Empty for none.
    pub heading: Spans,
    pub items: Vec<Item>,
    /// How many more there are than the node has given.
    pub left_out: usize,
}
