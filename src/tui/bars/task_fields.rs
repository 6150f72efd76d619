//! How the fields of a task look, in the header and in the details.

use ratatui::text::Span;

use crate::api::{Input, Task};
use crate::tui::author_colours::AuthorColours;
use crate::tui::calendar::Calendar;
use crate::tui::theme;

/// Each gives no span for a field that is not set.
#[derive(Clone, Copy)]
pub struct TaskFields<'a> {
    pub task: &'a Task,
    pub colours: &'a AuthorColours,
    pub calendar: &'a Calendar,
}

impl TaskFields<'_> {
    pub fn status(self) -> Vec<Span<'static>> {
        let status = theme::status(self.task.status);
        vec![Span::styled(format!("{} {}", status.symbol, self.task.status.word()), status.style)]
    }

    pub fn assignees(self) -> Vec<Span<'static>> {
        let mut spans = Vec::new();
        for (key, name) in self.task.assignees.iter().zip(&self.task.assignee_names) {
            if !spans.is_empty() {
                spans.push(Span::styled(", ", theme::FAINT));
            }
            spans.push(Span::styled(name.clone(), self.colours.style(*key)));
        }
        spans
    }

    /// The day comes after `prefix`.
    pub fn due(self, prefix: &str) -> Vec<Span<'static>> {
        let Some(due) = self.task.due else { return Vec::new() };
        let day = self.calendar.short_date(due);
        let today = self.calendar.today;
        if self.task.is_late(today) {
            return vec![Span::styled(format!("{prefix}{day}, late"), theme::TROUBLE)];
        }
        let is_urgent = due == today && !self.task.status.is_closed();
        vec![Span::styled(
            prefix.to_owned() + &day,
            if is_urgent { theme::PENDING } else { theme::PLAIN },
        )]
    }

    pub fn labels(self) -> Vec<Span<'static>> {
        let labels: Vec<String> =
            self.task.labels.iter().map(|label| format!("#{label}")).collect();
        if labels.is_empty() {
            Vec::new()
        } else {
            vec![Span::styled(labels.join(" "), theme::CODE)]
        }
    }

    pub fn input(input: &Input) -> Span<'static> {
        let style = if input.is_stalled {
            theme::TROUBLE
        } else if input.is_waiting {
            theme::PENDING
        } else {
            theme::PLAIN
        };
        Span::styled(input.line(), style)
    }
}
