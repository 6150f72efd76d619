//! The overview that is open: its items, the cursor and the marks, and how it is drawn.
//!
//! ```text
//!  Today                             Wednesday 4 March
//! ────────────────────────────────────────────────────
//!  Overdue 1
//! ▶ ○ Renew the domain              !high · yesterday
//!
//!  urgency 142: 1 day late +102, high priority +40
//! ```

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Position, Rect};
use ratatui::text::{Line, Span};

use super::column::{Column, ColumnLine, ColumnView};
use super::item::{Item, Look, Section};
use super::{activity, inbox, tasks};
use crate::api::{Reply, RoomId, TaskStatus, counted};
use crate::tui::input::{Navigation, OverviewKind};
use crate::tui::text::{draw_line, draw_lines, spans, wrap};
use crate::tui::theme;

/// A narrow screen shows only so many columns of a board as have this width.
const MIN_COLUMN_WIDTH: u16 = 15;
/// That of a column with no card, which is just enough for its heading.
const EMPTY_COLUMN_WIDTH: u16 = 12;

pub struct Overview {
    kind: OverviewKind,
    /// It has one column, unless it is a board. It has none until the node has answered.
    columns: Vec<Column>,
    /// What stands at the right of the title.
    remark: String,
    /// For the activity, the date from which it is.
    since: Option<i64>,
    column: usize,
    /// The index of the item under the cursor, in that column.
    cursor: usize,
    /// The tasks that commands apply to, in the order in which they were marked.
    marked: Vec<RoomId>,
}

impl Overview {
    pub fn new(kind: OverviewKind) -> Self {
        Self {
            kind,
            columns: Vec::new(),
            remark: String::new(),
            since: None,
            column: 0,
            cursor: 0,
            marked: Vec::new(),
        }
    }

    pub fn kind(&self) -> &OverviewKind {
        &self.kind
    }

    pub fn is_board(&self) -> bool {
        matches!(self.kind, OverviewKind::Board(_))
    }

    pub fn since(&self) -> Option<i64> {
        self.since
    }

    /// Takes the reply to the command for its kind.
    pub fn show(&mut self, reply: Reply, look: Look<'_>) {
        let columns = if let Reply::Agenda(sections) = reply {
            self.remark = look.calendar.today.strftime("%A %-d %B").to_string();
            let is_own = self.kind == OverviewKind::Agenda { peer: None };
            vec![tasks::agenda(&sections, !is_own, look)]
        } else if let Reply::Inbox(inbox) = reply {
            self.remark = counted(inbox.total, "item");
            vec![vec![inbox::section(&inbox, look)]]
        } else if let Reply::Activity(activity) = reply {
            let since = activity.since_in_words(&look.calendar.zone);
            let start = if activity.has_older { "the latest since" } else { "since" };
            self.remark = format!("{start} {since}");
            self.since = Some(activity.since);
            let is_of_one_person =
                matches!(&self.kind, OverviewKind::Activity(query) if query.by.is_some());
            vec![activity::sections(activity, is_of_one_person, look)]
        } else if let Reply::Matches(matches) = reply {
            self.remark = counted(matches.ids.len(), "task");
            vec![vec![tasks::list(&matches, look)]]
        } else if let Reply::Board(columns) = reply {
            self.remark = counted(columns.iter().map(|column| column.total).sum::<usize>(), "task");
            columns.iter().map(|column| vec![tasks::board_column(column, look)]).collect()
        } else {
            return;
        };
        self.replace_columns(columns);
    }

    /// The cursor stays on its item, so that a key never acts on another that has just come. It
    /// goes along with a card that is moved, but not with a task that is put off to another
    /// section.
    fn replace_columns(&mut self, columns: Vec<Vec<Section>>) {
        let is_first = self.columns.is_empty();
        let before = self.selected().map(|item| (item.room, item.message));
        let section = self.section().map(str::to_owned);
        self.columns.resize_with(columns.len(), Column::default);
        for (column, sections) in self.columns.iter_mut().zip(columns) {
            column.sections = sections;
        }
        for (number, column) in self.columns.iter().enumerate() {
            if let Some(index) =
                column.items().position(|item| Some((item.room, item.message)) == before)
                && (self.columns.len() > 1 || column.section_of(index) == section.as_deref())
            {
                self.column = number;
                self.cursor = index;
            }
        }
        if is_first {
            self.column =
                self.columns.iter().position(|column| column.items().next().is_some()).unwrap_or(0);
        }
        self.move_cursor_to(self.cursor);
        let items: Vec<RoomId> =
            self.columns.iter().flat_map(Column::items).map(|item| item.room).collect();
        self.marked.retain(|room| items.contains(room));
    }

    fn section(&self) -> Option<&str> {
        self.columns.get(self.column)?.section_of(self.cursor)
    }

    fn items(&self) -> impl Iterator<Item = &Item> {
        self.columns.get(self.column).into_iter().flat_map(Column::items)
    }

    pub fn selected(&self) -> Option<&Item> {
        self.items().nth(self.cursor)
    }

    pub fn marked(&self) -> &[RoomId] {
        &self.marked
    }

    /// The tasks that a command applies to: those that are marked, or else the one under the
    /// cursor.
    pub fn targets(&self) -> Vec<RoomId> {
        if self.marked.is_empty() {
            Vec::from_iter(self.selected().map(|item| item.room))
        } else {
            self.marked.clone()
        }
    }

    /// On a board, the status of the column that is so many `steps` to the right of the cursor.
    pub fn status_beside(&self, steps: isize) -> Option<TaskStatus> {
        TaskStatus::ALL.get(self.column.checked_add_signed(steps)?).copied()
    }

    /// Marks the task under the cursor or takes its mark off, and goes on to the next. Returns
    /// whether there is a task.
    pub fn toggle_mark(&mut self) -> bool {
        let Some(&Item { room, status: Some(_), .. }) = self.selected() else { return false };
        if self.marked.contains(&room) {
            self.marked.retain(|marked| *marked != room);
        } else {
            self.marked.push(room);
        }
        self.move_cursor_to(self.cursor + 1);
        true
    }

    /// Marks all tasks of the cursor's column, or if they are marked, none.
    pub fn toggle_all_marks(&mut self) {
        let all: Vec<RoomId> =
            self.items().filter(|item| item.status.is_some()).map(|item| item.room).collect();
        self.marked = if self.marked == all { Vec::new() } else { all };
    }

    pub fn clear_marks(&mut self) {
        self.marked.clear();
    }

    pub fn navigate(&mut self, navigation: Navigation, area: Rect) {
        let lines_each = self.selected().map_or(1, |item| item.lines.len());
        let page = (usize::from(Areas::of(area).body.height) / lines_each).max(1);
        let last_column = self.columns.len().saturating_sub(1);
        let mut wanted = self.cursor;
        match navigation {
            Navigation::Up => wanted = wanted.saturating_sub(1),
            Navigation::Down => wanted += 1,
            Navigation::PageUp => wanted = wanted.saturating_sub(page),
            Navigation::PageDown => wanted += page,
            Navigation::Oldest => wanted = 0,
            Navigation::Newest => wanted = usize::MAX,
            Navigation::Left => self.column = self.column.saturating_sub(1),
            Navigation::Right => self.column = last_column.min(self.column + 1),
            Navigation::Cause
            | Navigation::Back
            | Navigation::ToggleChain
            | Navigation::ToggleLogs => {}
        }
        self.move_cursor_to(wanted);
    }

    fn move_cursor_to(&mut self, index: usize) {
        self.cursor = index.min(self.items().count().saturating_sub(1));
    }

    /// Moves the cursor to the item at `position`. Returns whether it was there already.
    pub fn click(&mut self, area: Rect, position: Position) -> bool {
        for (number, area) in self.column_areas(Areas::of(area).body) {
            if area.contains(position)
                && let Some(line) =
                    self.column_lines(number, area).get(usize::from(position.y - area.y))
                && let Some(index) = line.item
            {
                let was_there = (self.column, self.cursor) == (number, index);
                self.column = number;
                self.cursor = index;
                return was_there;
            }
        }
        false
    }

    /// The columns that are in view, each with its number and its area.
    fn column_areas(&self, body: Rect) -> Vec<(usize, Rect)> {
        let count = usize::from(body.width / MIN_COLUMN_WIDTH).max(1).min(self.columns.len());
        let first = (self.column + 1).saturating_sub(count);
        let shown = first..first + count;
        let is_empty = |number: usize| self.columns[number].items().next().is_none();
        let width = |number| {
            if is_empty(number) && count > 1 {
                Constraint::Length(EMPTY_COLUMN_WIDTH)
            } else {
                Constraint::Fill(1)
            }
        };
        let areas = Layout::horizontal(shown.clone().map(width)).split(body);
        shown.zip(areas.iter().copied()).collect()
    }

    fn column_lines(&mut self, number: usize, area: Rect) -> Vec<ColumnLine> {
        let marked = &self.marked;
        self.columns[number].lines(&ColumnView {
            width: area.width.into(),
            height: area.height.into(),
            cursor: (number == self.column).then_some(self.cursor),
            is_marked: &|item| marked.contains(&item.room),
        })
    }

    pub fn render(&mut self, area: Rect, buffer: &mut Buffer) {
        let areas = Areas::of(area);
        let width = usize::from(area.width);
        let title = vec![" ".into(), Span::styled(self.title(), theme::STRONG)];
        let remark = vec![Span::styled(format!("{} ", self.remark), theme::FAINT)];
        let marks = (!self.marked.is_empty())
            .then(|| Span::styled(format!("{} marked", self.marked.len()), theme::ACCENT));
        let header = [
            spans::spread(title, remark, width),
            spans::rule(Vec::from_iter(marks), Vec::new(), width),
        ];
        draw_lines(&header, areas.header, buffer);

        for (number, area) in self.column_areas(areas.body) {
            let mut lines: Vec<Line<'static>> =
                self.column_lines(number, area).into_iter().map(|each| each.line).collect();
            if number == self.column && self.selected().is_none() {
                let words = wrap::lines(
                    self.words_for_nothing(),
                    usize::from(area.width).saturating_sub(2),
                );
                lines.extend(
                    words.into_iter().map(|line| Line::styled(format!(" {line}"), theme::FAINT)),
                );
            }
            draw_lines(&lines, area, buffer);
        }
        if let Some(item) = self.selected() {
            let footer = wrap::clip(&format!(" {}", item.footer), width);
            draw_line(&Line::styled(footer, theme::FAINT), areas.footer, buffer);
        }
    }

    fn title(&self) -> String {
        let with_query = |name: &str, query: &str| {
            if query.is_empty() { name.to_owned() } else { format!("{name}: {query}") }
        };
        match &self.kind {
            OverviewKind::Agenda { peer: None } => "Your agenda".to_owned(),
            OverviewKind::Agenda { peer: Some(peer) } if peer == "all" => {
                "Everyone's agenda".to_owned()
            }
            OverviewKind::Agenda { peer: Some(peer) } => format!("Agenda of {peer}"),
            OverviewKind::Inbox => "Inbox".to_owned(),
            OverviewKind::Activity(query) => {
                let by = query.by.as_ref().map(|peer| format!(" by {peer}"));
                let under = query.under.as_ref().map(|room| format!(" under {room}"));
                format!("Activity{}{}", by.unwrap_or_default(), under.unwrap_or_default())
            }
            OverviewKind::List(query) => with_query("Tasks", query),
            OverviewKind::Board(query) => with_query("Board", query),
        }
    }

    fn words_for_nothing(&self) -> &'static str {
        match self.kind {
            OverviewKind::Agenda { .. } => {
                "There is nothing to do. An agenda has the open tasks that someone is assigned to, \
                 and those that they have made and nobody is assigned to."
            }
            OverviewKind::Inbox => {
                "All is cleared. Mentions, replies, assignments and invitations come here, and \
                 your tasks when they are unblocked or due."
            }
            OverviewKind::Activity(_) => "Nothing has happened in that time.",
            OverviewKind::List(_) => "No task matches.",
            OverviewKind::Board(_) => "▶ no task",
        }
    }
}

struct Areas {
    header: Rect,
    body: Rect,
    footer: Rect,
}

impl Areas {
    fn of(area: Rect) -> Self {
        let has_room = area.height >= 8;
        let header = Constraint::Length(if has_room { 2 } else { 1 });
        let [header, body, footer] =
            Layout::vertical([header, Constraint::Fill(1), Constraint::Length(has_room.into())])
                .areas(area);
        Self { header, body, footer }
    }
}
