//! Tasks as the items of an agenda, a list or a board.

use ratatui::text::Span;

use super::item::{Item, ItemLine, Look, Section, Spans};
use crate::api::{AgendaPart, AgendaSection, BoardColumn, Task, TaskMatches};
use crate::tui::bars::TaskFields;
use crate::tui::text::spans;
use crate::tui::theme;

/// `shows_assignees` is false for one's own agenda.
pub fn agenda(sections: &[AgendaSection], shows_assignees: bool, look: Look<'_>) -> Vec<Section> {
    let section = |section: &AgendaSection| {
        let style = match section.section {
            AgendaPart::Overdue => theme::TROUBLE,
            AgendaPart::Today | AgendaPart::ThisWeek | AgendaPart::NextUp => theme::STRONG,
            AgendaPart::Waiting | AgendaPart::Snoozed => theme::FAINT.bold(),
        };
        let mut items = Vec::new();
        for item in &section.items {
            items.push(Item {
                footer: item.explanation(),
                ..row(&item.task, shows_assignees, look)
            });
        }
        Section {
            heading: counted_heading(Span::styled(section.section.heading(), style), section.total),
            left_out: section.total.saturating_sub(items.len()),
            items,
        }
    };
    sections.iter().map(section).collect()
}

pub fn list(matches: &TaskMatches, look: Look<'_>) -> Section {
    Section {
        heading: Vec::new(),
        items: matches.tasks.iter().map(|task| row(task, true, look)).collect(),
        left_out: matches.ids.len().saturating_sub(matches.tasks.len()),
    }
}

pub fn board_column(column: &BoardColumn, look: Look<'_>) -> Section {
    let status = theme::status(column.status);
    let name = format!("{} {}", status.symbol, column.status.word());
    Section {
        heading: counted_heading(Span::styled(name, status.style.bold()), column.total),
        items: column.tasks.iter().map(|task| card(task, look)).collect(),
        left_out: column.total.saturating_sub(column.tasks.len()),
    }
}

pub fn counted_heading(name: Span<'static>, count: usize) -> Spans {
    vec![name, Span::styled(format!(" {count}"), theme::FAINT)]
}

fn fields<'a>(task: &'a Task, look: Look<'a>) -> TaskFields<'a> {
    TaskFields { task, colours: look.colours, calendar: look.calendar }
}

fn title(task: &Task) -> Span<'static> {
    Span::styled(
        task.title.clone(),
        if task.status.is_closed() { theme::FAINT } else { theme::PLAIN },
    )
}

/// What follows the title comes in the order of its weight, since the end may be cut off.
fn row(task: &Task, shows_assignees: bool, look: Look<'_>) -> Item {
    let fields = fields(task, look);
    let status = theme::status(task.status);
    let parent = task.path.strip_suffix(&task.title).and_then(|path| path.strip_suffix('/'));
    let left = spans::dotted([
        vec![Span::styled(format!("{} ", status.symbol), status.style), title(task)],
        if shows_assignees { fields.assignees() } else { Vec::new() },
        fields.remarks(),
        fields.labels(),
        Vec::from_iter(parent.map(|path| Span::styled(path.to_owned(), theme::FAINT))),
    ]);
    let right = spans::dotted([fields.priority(), fields.due_day()]);
    item(task, vec![ItemLine::Spread(left, right)], look)
}

fn card(task: &Task, look: Look<'_>) -> Item {
    let fields = fields(task, look);
    let waits = task.is_waiting().then(|| Span::styled("waits", theme::FAINT));
    let mut details = Vec::new();
    for part in [fields.assignees(), fields.due_day(), fields.priority(), Vec::from_iter(waits)] {
        if !details.is_empty() && !part.is_empty() {
            details.push(" ".into());
        }
        details.extend(part);
    }
    let mut lines = vec![ItemLine::Wrapped(title(task))];
    if !details.is_empty() && !task.status.is_closed() {
        lines.push(ItemLine::Spread([vec![" ".into()], details].concat(), Vec::new()));
    }
    item(task, lines, look)
}

fn item(task: &Task, lines: Vec<ItemLine>, look: Look<'_>) -> Item {
    let mut facts = vec![task.path.clone()];
    facts.extend(task.waiting_notice());
    facts.extend(task.due.map(|day| format!("due {}", look.calendar.short_date(day))));
    facts.extend(task.assignee_names.iter().cloned());
    facts.extend(task.labels.iter().map(|label| format!("#{label}")));
    Item {
        room: task.id,
        message: None,
        status: Some(task.status),
        lines,
        footer: facts.join(" · "),
    }
}
