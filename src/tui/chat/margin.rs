//! What stands to the left of the texts: a marker, the time, and the column of names.

use ratatui::style::Style;
use ratatui::text::Span;

use crate::api::Row;
use crate::tui::calendar::Calendar;
use crate::tui::text::wrap;
use crate::tui::theme;

/// The columns of `12:34 `.
const TIME_COLUMNS: usize = 6;
/// A narrower chat leaves the times out.
const MIN_WIDTH_FOR_TIME: usize = 36;
/// Without the time, a head such as `bob#12` must still fit.
const MIN_COLUMNS: usize = 6;
const MAX_NAME_COLUMNS: usize = 16;
/// These hold a `~key`, and the start of the name before it.
const KEYED_NAME_COLUMNS: usize = 13;

/// The longest of the names that the chat has shown in this room.
#[derive(Clone, Copy, Debug, Default)]
pub struct NameWidths {
    longest: usize,
    has_key: bool,
}

impl NameWidths {
    /// The column never gets narrower while a room is open, so scrolling moves no text sideways.
    pub fn include(&mut self, row: &Row) {
        if row.deed.is_none() {
            self.longest =
                self.longest.max(wrap::columns(&wrap::clip(&row.label, MAX_NAME_COLUMNS)));
            self.has_key |= row.label.contains('~');
        }
    }
}

/// The columns between the marker and the bar before the texts.
#[derive(Clone, Copy, Debug)]
pub struct Margin {
    has_time: bool,
    name_columns: usize,
}

impl Margin {
    pub fn new(names: NameWidths, chat_width: usize) -> Self {
        let has_time = chat_width >= MIN_WIDTH_FOR_TIME;
        let floor = if names.has_key { KEYED_NAME_COLUMNS } else { MIN_COLUMNS };
        let name_columns = names.longest.min((chat_width / 5).max(floor));
        Self { has_time, name_columns: name_columns.max(if has_time { 3 } else { MIN_COLUMNS }) }
    }

    pub fn columns(self) -> usize {
        self.name_columns + if self.has_time { TIME_COLUMNS } else { 0 }
    }

    /// The time of `row`, or blanks for none.
    pub fn time(self, row: Option<&Row>, calendar: &Calendar) -> Span<'static> {
        let time = match row.map(|row| row.message.local_time(&calendar.zone)) {
            _ if !self.has_time => String::new(),
            Some(Some(time)) => format!("{:02}:{:02} ", time.hour(), time.minute()),
            Some(None) => "??:?? ".to_owned(),
            None => " ".repeat(TIME_COLUMNS),
        };
        Span::styled(time, theme::FAINT)
    }

    /// What follows the time. An empty `label` gives blanks.
    pub fn name(self, label: &str, style: Style) -> [Span<'static>; 2] {
        right_aligned(
            Span::styled(wrap::clip_label(label, self.name_columns), style),
            self.name_columns,
        )
    }

    /// The head of the selected row, which takes the place of both.
    pub fn of_selected(self, row: &Row) -> Vec<Span<'static>> {
        let position = format!("#{}", row.message.entry.head.position);
        let label = wrap::clip_label(&row.label, self.columns().saturating_sub(position.len()));
        let head = wrap::clip(&(label + &position), self.columns());
        let spans = right_aligned(head.into(), self.columns());
        spans.map(|span| span.style(theme::SELECTED.style)).into()
    }
}

fn right_aligned(span: Span<'static>, columns: usize) -> [Span<'static>; 2] {
    [" ".repeat(columns.saturating_sub(wrap::columns(&span.content))).into(), span]
}
