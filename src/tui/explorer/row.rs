//! How a row of the explorer looks: a marker, an arrow, a status, the label, and details.

use ratatui::text::{Line, Span};

use super::room_list::RoomList;
use crate::api::{Standing, TreeRow};
use crate::tui::text::wrap;
use crate::tui::theme::{self, Marker};

/// Deeper subtasks are indented no further, which would leave no room for their titles.
const MAX_INDENT: usize = 6;
/// A detail is left out if it would cut the label to less than this.
const MIN_LABEL_COLUMNS: usize = 9;

/// The column of the arrow that collapses and expands a task. The marker and the indent precede it.
pub fn arrow_column(tree_row: &TreeRow) -> usize {
    1 + indent(tree_row)
}

fn indent(tree_row: &TreeRow) -> usize {
    tree_row.depth.min(MAX_INDENT)
}

pub struct ExplorerRow<'a> {
    pub rooms: &'a RoomList,
    pub tree_row: &'a TreeRow,
    pub is_open: bool,
    /// Whether it is collapsed over a task that needs attention.
    pub hides_unread: bool,
}

impl ExplorerRow<'_> {
    pub fn line(&self, width: usize) -> Line<'static> {
        let marker = self.marker();
        let mut spans: Vec<Span<'static>> = vec![
            marker.symbol.into(),
            " ".repeat(indent(self.tree_row)).into(),
            Span::styled(self.arrow(), theme::FAINT),
        ];
        if let Some(task) = self.rooms.task(self.tree_row.id)
            && task.is_joined()
        {
            let status = theme::status(task.status);
            spans.push(Span::styled(format!("{} ", status.symbol), status.style));
        }

        let label = self.rooms.label(self.tree_row.id).unwrap_or_default();
        let min_label_width = MIN_LABEL_COLUMNS.min(wrap::columns(&label));
        let mut label_width = width.saturating_sub(wrap::span_columns(&spans));
        // The most important comes first, and ends up at the right edge.
        let mut details = Vec::new();
        for detail in [self.unread_count(), self.progress(), self.assignees()].into_iter().flatten()
        {
            let detail_width = wrap::columns(&detail.content);
            if label_width >= min_label_width + detail_width {
                label_width -= detail_width;
                details.push(detail);
            }
        }

        let label = wrap::clip_label(&label, label_width);
        let padding = " ".repeat(label_width.saturating_sub(wrap::columns(&label)));
        spans.extend([Span::styled(label, marker.style), padding.into()]);
        spans.extend(details.into_iter().rev());
        spans.into()
    }

    fn marker(&self) -> Marker {
        if self.is_open {
            return theme::SELECTED;
        }
        match self.rooms.task(self.tree_row.id).map(|task| task.standing) {
            Some(Standing::Invited) => theme::INVITED,
            Some(Standing::Joining | Standing::Void | Standing::Removed) => theme::OUTSIDE,
            Some(Standing::Open | Standing::Member | Standing::Left) | None => self.unread_marker(),
        }
    }

    fn unread_marker(&self) -> Marker {
        let unread = self.rooms.unread(self.tree_row.id);
        if self.rooms.is_muted(self.tree_row.id) {
            theme::MUTED
        } else if unread.is_some_and(|unread| unread.mentions > 0) {
            theme::MENTION
        } else if unread.is_some() || self.hides_unread {
            theme::UNREAD
        } else {
            theme::UNMARKED
        }
    }

    fn arrow(&self) -> &'static str {
        if !self.rooms.has_subtasks(self.tree_row.id) {
            " "
        } else if self.tree_row.is_expanded {
            "▾"
        } else {
            "▸"
        }
    }

    fn unread_count(&self) -> Option<Span<'static>> {
        let unread = self.rooms.unread(self.tree_row.id)?;
        let style =
            if self.rooms.is_muted(self.tree_row.id) { theme::FAINT } else { theme::STRONG };
        Some(Span::styled(format!(" ({})", unread.count), style))
    }

    fn progress(&self) -> Option<Span<'static>> {
        let progress = self.rooms.tree().progress(self.tree_row.id)?;
        Some(Span::styled(format!(" {progress}"), theme::FAINT))
    }

    fn assignees(&self) -> Option<Span<'static>> {
        let text = match self.rooms.task(self.tree_row.id)?.assignee_names.as_slice() {
            [] => return None,
            [only] => format!(" @{}", wrap::clip(only, 8)),
            [first, others @ ..] => format!(" @{}+{}", wrap::clip(first, 6), others.len()),
        };
        Some(Span::styled(text, theme::FAINT))
    }
}
