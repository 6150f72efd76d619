//! How the explorer's rows look.

use std::collections::HashSet;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;

use super::{DEEPEST_INDENT, Explorer};
use crate::api::{Branch, RoomId, Standing};
use crate::tui::{theme, wrap};

/// What a row's other parts leave of its title, at least.
const TITLE_COLUMNS: usize = 9;

impl Explorer {
    /// Keeps the cursor near the middle when there are more rows than fit.
    pub fn render(&self, area: Rect, buffer: &mut Buffer) {
        let filter = self.filter.words().map(|words| {
            Line::styled(wrap::clip(&format!("only {words}"), area.width.into()), theme::PENDING)
        });
        let rows = (self.window(area.height).0..self.rows.len()).take(area.height.into());
        let is_any_folded = rows.clone().any(|index| {
            !self.rows[index].is_expanded
                && self.forest.children(Some(self.rows[index].id)).next().is_some()
        });
        let news_below = if is_any_folded {
            self.forest.with_ancestors(|task| self.has_news(task.id))
        } else {
            HashSet::new()
        };
        let lines = filter
            .into_iter()
            .chain(rows.map(|index| self.line(index, &news_below, area.width.into())));
        lines.zip(area.rows()).for_each(|(line, row)| line.render(row, buffer));
    }

    fn line(&self, index: usize, news_below: &HashSet<RoomId>, width: usize) -> Line<'static> {
        let Branch { id, depth, is_expanded, .. } = self.rows[index];
        let (task, unread) = (self.forest.get(id), self.unread.get(&id));
        let mark = match task.map(|task| task.standing) {
            _ if index == self.cursor.1 && id == self.cursor.0.1 => theme::SELECTED,
            Some(Standing::Invited) => theme::INVITED,
            Some(Standing::Joining | Standing::Void | Standing::Removed) => theme::OUTSIDE,
            _ if self.muted.contains(&id) => theme::Mark { symbol: " ", style: theme::FAINT },
            _ if unread.is_some_and(|unread| unread.mentions > 0) => theme::MENTION,
            _ if unread.is_some() || !is_expanded && news_below.contains(&id) => theme::ACTIVE,
            _ => theme::UNMARKED,
        };
        let mut spans: Vec<Span<'static>> =
            vec![mark.symbol.into(), " ".repeat(depth.min(DEEPEST_INDENT)).into()];
        let fold = match self.forest.children(Some(id)).next() {
            None => " ",
            Some(_) if is_expanded => "▾",
            Some(_) => "▸",
        };
        spans.push(Span::styled(fold, theme::FAINT));
        spans.extend(
            task.filter(|task| task.is_joined())
                .map(|task| theme::status(task.status))
                .map(|mark| Span::styled(format!("{} ", mark.symbol), mark.style)),
        );

        // From the right, and the most important first.
        let assignees = task.and_then(|task| match task.assignee_names.as_slice() {
            [] => None,
            [only] => Some(format!("@{}", wrap::clip(only, 8))),
            [first, others @ ..] => Some(format!("@{}+{}", wrap::clip(first, 6), others.len())),
        });
        let remarks = [
            (
                unread.map(|unread| format!("({})", unread.count)),
                if self.has_news(id) { theme::STRONG } else { theme::FAINT },
            ),
            (self.forest.progress(id), theme::FAINT),
            (assignees, theme::FAINT),
        ];
        let (label, mut room, mut tail) = (
            self.label(id).unwrap_or_default(),
            width.saturating_sub(wrap::span_columns(&spans)),
            Vec::new(),
        );
        let least = TITLE_COLUMNS.min(wrap::columns(&label));
        for (remark, style) in
            remarks.into_iter().filter_map(|(remark, style)| Some((format!(" {}", remark?), style)))
        {
            if let Some(left) =
                room.checked_sub(wrap::columns(&remark)).filter(|left| *left >= least)
            {
                room = left;
                tail.insert(0, Span::styled(remark, style));
            }
        }
        let label = wrap::clip_label(&label, room);
        let padding = " ".repeat(room.saturating_sub(wrap::columns(&label)));
        spans
            .into_iter()
            .chain([Span::styled(label, mark.style), padding.into()])
            .chain(tail)
            .collect()
    }
}
