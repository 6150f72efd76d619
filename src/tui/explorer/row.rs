//! How a row of the explorer looks: a symbol, the label, and one mark at its right.

use jiff::civil::Date;
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::room_list::RoomList;
use crate::api::{RoomId, Standing, Task, TaskStatus, TreeRow, Unread};
use crate::tui::text::{spans, wrap};
use crate::tui::theme::{self, Marker};

/// Each level is indented by two columns up to here, by one up to twice that, and then no further,
/// which would leave no room for titles.
const WIDE_LEVELS: usize = 3;
/// Below this width a row leaves out who is assigned, and above it that costs no part of a title.
const MIN_WIDTH_FOR_ASSIGNEES: usize = 34;

/// The column of the arrow that collapses and expands a task. The marker and the indent precede it.
pub fn arrow_column(tree_row: &TreeRow) -> usize {
    1 + tree_row.depth.min(WIDE_LEVELS) + tree_row.depth.min(2 * WIDE_LEVELS)
}

/// `@2` for mentions, or else the count of all that is unread.
pub fn unread_mark(unread: Unread) -> Span<'static> {
    if unread.mentions > 0 {
        Span::styled(format!("{}{}", theme::MENTION.symbol, unread.mentions), theme::MENTION.style)
    } else {
        Span::styled(format!("{}{}", theme::UNREAD.symbol, unread.count), theme::UNREAD.style)
    }
}

pub struct ExplorerRow<'a> {
    pub rooms: &'a RoomList,
    pub tree_row: &'a TreeRow,
    pub is_open: bool,
    /// What needs attention in the tasks that it is collapsed over.
    pub hidden_unread: Unread,
    /// Whether it is late, or a task below it is.
    pub is_above_late: bool,
    pub today: Date,
}

impl ExplorerRow<'_> {
    pub fn line(&self, width: usize) -> Line<'static> {
        let marker = if self.is_open { theme::SELECTED } else { theme::UNMARKED };
        let symbol = self.symbol();
        let mut left = vec![
            format!("{:columns$}", marker.symbol, columns = arrow_column(self.tree_row)).into(),
            Span::styled(symbol.symbol, symbol.style),
            " ".into(),
        ];

        let mut right = Vec::from_iter(self.mark());
        right.push(" ".into());
        let gap = usize::from(right.len() > 1);
        let label_width =
            width.saturating_sub(wrap::span_columns(&left) + wrap::span_columns(&right) + gap);
        let label = wrap::clip_label(&self.label(), label_width);
        if width >= MIN_WIDTH_FOR_ASSIGNEES
            && let Some(assignees) = self.assignees()
            && wrap::columns(&label) + wrap::columns(&assignees) + 2 <= label_width
        {
            right.insert(0, Span::styled(assignees + &" ".repeat(gap), theme::FAINT));
        }
        left.push(Span::styled(label, self.label_style()));

        let padding = width.saturating_sub(wrap::span_columns(&left) + wrap::span_columns(&right));
        let mut line = spans::clip([left, vec![" ".repeat(padding).into()], right].concat(), width);
        if self.is_open {
            for span in &mut line {
                span.style = theme::SELECTED.style;
            }
        }
        line.into()
    }

    fn task(&self) -> Option<&Task> {
        self.rooms.task(self.tree_row.id)
    }

    fn symbol(&self) -> Marker {
        let Some(task) = self.task() else {
            let symbol = if self.tree_row.id == RoomId::Lobby { "#" } else { "@" };
            return Marker { symbol, style: theme::FAINT };
        };
        if task.is_channel && task.is_joined() {
            return Marker { symbol: "#", style: theme::FAINT };
        }
        if self.rooms.has_subtasks(task.id) {
            let symbol = if self.tree_row.is_expanded { "▾" } else { "▸" };
            return Marker { symbol, style: theme::FAINT };
        }
        match task.standing {
            Standing::Invited => theme::INVITED,
            Standing::Joining | Standing::Void | Standing::Removed => theme::OUTSIDE,
            // An unread count may stand where it would say so.
            Standing::Open | Standing::Member if task.is_late(self.today) => {
                Marker { style: theme::TROUBLE, ..theme::status(task.status) }
            }
            Standing::Open | Standing::Member | Standing::Left => theme::status(task.status),
        }
    }

    fn label(&self) -> String {
        match self.rooms.peer(self.tree_row.id) {
            Some(peer) => peer.label.clone(),
            None => {
                let label = self.rooms.label(self.tree_row.id).unwrap_or_default();
                // The symbol has a channel's sign already.
                let is_channel = self.task().is_some_and(|task| task.is_channel);
                if is_channel { label.replacen('#', "", 1) } else { label }
            }
        }
    }

    fn label_style(&self) -> Style {
        let room = self.tree_row.id;
        let is_invited = self.task().is_some_and(|task| task.standing == Standing::Invited);
        let is_over = self.task().is_some_and(|task| {
            task.status.is_closed()
                || !task.is_joined()
                || task.is_archived
                || task.snoozed_on(self.today).is_some()
        });
        if is_invited || self.rooms.needs_attention(room) {
            theme::STRONG
        } else if is_over || self.rooms.is_muted(room) {
            theme::FAINT
        } else {
            theme::PLAIN
        }
    }

    /// The most urgent of all that could be said of the room.
    fn mark(&self) -> Option<Span<'static>> {
        let room = self.tree_row.id;
        let mut unread = self.hidden_unread;
        if !self.rooms.is_muted(room) {
            unread.include(self.rooms.unread(room).unwrap_or_default());
        }
        if unread.count > 0 {
            return Some(unread_mark(unread));
        }
        if let Some(mark) = self.task().and_then(|task| self.task_mark(task)) {
            return Some(mark);
        }
        let muted = self.rooms.unread(room)?;
        Some(Span::styled(muted.count.to_string(), theme::FAINT))
    }

    fn task_mark(&self, task: &Task) -> Option<Span<'static>> {
        if task.standing == Standing::Invited {
            return Some(Span::styled("invited", theme::INVITED.style));
        }
        if !task.is_joined() {
            // A parent has its arrow in the place of that symbol.
            let has_arrow = self.rooms.has_subtasks(task.id);
            return has_arrow.then(|| Span::styled(theme::OUTSIDE.symbol, theme::OUTSIDE.style));
        }
        if task.is_archived {
            return Some(Span::styled("archived", theme::FAINT));
        }
        let hides_subtasks = self.rooms.has_subtasks(task.id) && !self.tree_row.is_expanded;
        if task.is_late(self.today) || (self.is_above_late && hides_subtasks) {
            return Some(Span::styled("late", theme::TROUBLE));
        }
        if task.is_in_cycle {
            return Some(Span::styled("cycle", theme::TROUBLE));
        }
        if task.is_waiting() {
            return Some(Span::styled("waits", theme::FAINT));
        }
        if task.snoozed_on(self.today).is_some() {
            return Some(Span::styled("snoozed", theme::FAINT));
        }
        if task.due == Some(self.today) && !task.status.is_closed() {
            return Some(Span::styled("today", theme::PENDING));
        }
        if !self.rooms.has_subtasks(task.id) {
            return None;
        }
        let status = theme::status(task.status);
        match (task.status, self.rooms.tree().progress(task.id)) {
            (TaskStatus::Todo, progress) => Some(Span::styled(progress?, theme::FAINT)),
            (TaskStatus::Doing | TaskStatus::Blocked, Some(progress)) => {
                Some(Span::styled(format!("{} {progress}", status.symbol), theme::FAINT))
            }
            (TaskStatus::Doing | TaskStatus::Blocked, None)
            | (TaskStatus::Done | TaskStatus::Dropped, _) => {
                Some(Span::styled(status.symbol, status.style))
            }
        }
    }

    fn assignees(&self) -> Option<String> {
        let task = self.task().filter(|task| !task.status.is_closed())?;
        match task.assignee_names.as_slice() {
            [] => None,
            [only] => Some(wrap::clip_label(only, 10)),
            [first, others @ ..] => Some(format!("{}+{}", wrap::clip(first, 8), others.len())),
        }
    }
}
