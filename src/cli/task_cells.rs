//! A task as a row of a table.

use jiff::civil::Date;

use super::print::{Part, Tone};
use crate::api::{Priority, Task, TaskStatus, short_date};

/// Which of the [`cells`] has the title.
pub const TITLE_COLUMN: usize = 2;

/// `title` is the title as the list wants it, such as with its path or an indent. `remarks` are
/// added to those on the task itself.
pub fn cells(task: &Task, title: String, today: Date, remarks: Vec<String>) -> Vec<Part> {
    let is_over = task.status.is_closed() || task.is_archived || !task.is_joined();
    let priority_tone = match task.priority {
        _ if is_over => Tone::Faint,
        Priority::Urgent => Tone::Trouble,
        Priority::High => Tone::Pending,
        Priority::Normal | Priority::Low => Tone::Faint,
    };
    let due_tone = match task.due {
        _ if task.is_late(today) => Tone::Trouble,
        Some(due) if due == today && !is_over => Tone::Pending,
        Some(_) | None => Tone::Faint,
    };
    let assignees: Vec<String> =
        task.assignee_names.iter().map(|name| format!("@{name}")).collect();
    let labels: Vec<String> = task.labels.iter().map(|label| format!("#{label}")).collect();
    let mut all_remarks = own_remarks(task, today);
    all_remarks.extend(remarks);
    vec![
        (Tone::Faint, format!("{:.8}", task.id)),
        (status_tone(task.status), task.status_word().to_owned()),
        (if is_over { Tone::Faint } else { Tone::Plain }, title),
        (priority_tone, task.priority.tag().unwrap_or_default()),
        (due_tone, task.due.map(|due| short_date(due, today)).unwrap_or_default()),
        (Tone::Plain, assignees.join(" ")),
        (Tone::Label, labels.join(" ")),
        (if task.is_in_cycle { Tone::Trouble } else { Tone::Faint }, all_remarks.join(", ")),
    ]
}

/// For a path that does not fit: its end says more than its start.
pub fn short_path(task: &Task) -> Option<String> {
    (task.path != task.title).then(|| format!("…/{}", task.title))
}

pub fn status_tone(status: TaskStatus) -> Tone {
    match status {
        TaskStatus::Todo => Tone::Plain,
        TaskStatus::Doing => Tone::Pending,
        TaskStatus::Blocked => Tone::Trouble,
        TaskStatus::Done => Tone::Good,
        TaskStatus::Dropped => Tone::Faint,
    }
}

fn own_remarks(task: &Task, today: Date) -> Vec<String> {
    let mut remarks = Vec::new();
    if !task.is_joined() {
        remarks.push(task.standing.word().to_owned());
    }
    if task.is_late(today) {
        remarks.push("late".to_owned());
    }
    remarks.extend(task.remarks(today));
    remarks
}
