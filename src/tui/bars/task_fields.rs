//! How the fields of a task look, in the header and in the details.

use ratatui::text::Span;

use crate::api::{Blocker, Input, Task};
use crate::tui::author_colours::AuthorColours;
use crate::tui::calendar::Calendar;
use crate::tui::text::spans;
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
        if self.task.is_channel {
            return Vec::new();
        }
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

    /// The day comes after `prefix`, and it says so if the task is late.
    pub fn due(self, prefix: &str) -> Vec<Span<'static>> {
        let late = if self.task.is_late(self.calendar.today) { ", late" } else { "" };
        let in_words =
            |day: Span<'static>| Span::styled(format!("{prefix}{}{late}", day.content), day.style);
        self.due_day().into_iter().map(in_words).collect()
    }

    pub fn due_day(self) -> Vec<Span<'static>> {
        let Some(due) = self.task.due else { return Vec::new() };
        let today = self.calendar.today;
        let style = if self.task.is_late(today) {
            theme::TROUBLE
        } else if due == today && !self.task.status.is_closed() {
            theme::PENDING
        } else {
            theme::PLAIN
        };
        vec![Span::styled(self.calendar.short_date(due), style)]
    }

    pub fn priority(self) -> Vec<Span<'static>> {
        let priority = self.task.priority;
        Vec::from_iter(priority.tag().map(|tag| Span::styled(tag, theme::priority(priority))))
    }

    /// Whether it waits, is snoozed, repeats or is archived.
    pub fn remarks(self) -> Vec<Span<'static>> {
        let style = if self.task.is_in_cycle { theme::TROUBLE } else { theme::FAINT };
        let remarks = self.task.remarks(self.calendar.today);
        spans::dotted(remarks.into_iter().map(|remark| vec![Span::styled(remark, style)]))
    }

    /// The same, for a place that says elsewhere what the task waits for.
    pub fn schedule(self) -> Vec<Span<'static>> {
        let remarks = self.task.schedule(self.calendar.today);
        spans::dotted(remarks.into_iter().map(|remark| vec![Span::styled(remark, theme::FAINT)]))
    }

    pub fn blocker(self, blocker: &Blocker) -> Span<'static> {
        let style = match (blocker.is_waiting, self.task.is_in_cycle) {
            (true, true) => theme::TROUBLE,
            (true, false) => theme::PENDING,
            (false, _) => theme::PLAIN,
        };
        Span::styled(blocker.line(), style)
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
