//! The line below the draft, which sums up the open task.

use ratatui::text::{Line, Span};

use crate::api::Task;
use crate::tui::text::wrap;
use crate::tui::theme;

/// The title leaves this many columns to the rest, but always has a quarter of the line.
const DETAIL_COLUMNS: usize = 60;

/// The task's title, how many subtasks, inputs and outputs it has, and its fields.
pub fn footer_line(task: &Task, subtask_count: usize, width: usize) -> Line<'static> {
    let status = theme::status(task.status);
    let title = wrap::clip(&task.title, (width / 4).max(width.saturating_sub(DETAIL_COLUMNS)));
    let counts = [
        counted(subtask_count, "subtask"),
        counted(task.inputs.len(), "input"),
        counted(task.outputs.len(), "output"),
    ];
    let mut spans = vec![
        Span::styled(format!("{} ", status.symbol), status.style),
        Span::styled(title, theme::STRONG),
        Span::styled(format!(" │ {} │ ", counts.join(", ")), theme::FAINT),
    ];

    let mut fields = vec![task.status.word().to_owned()];
    fields.extend(task.tags());
    if let Some(awaited) = task.inputs.iter().find(|input| input.is_waiting) {
        fields.push(awaited.line());
    }
    let fields_width = width.saturating_sub(wrap::span_columns(&spans));
    spans.push(wrap::clip(&fields.join(" · "), fields_width).into());
    spans.into()
}

fn counted(count: usize, noun: &str) -> String {
    let plural = if count == 1 { "" } else { "s" };
    format!("{count} {noun}{plural}")
}
