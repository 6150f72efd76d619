//! The list of what Tab would put into the draft.

use ratatui::text::{Line, Span};

use crate::tui::input::{Completion, CompletionCandidate};
use crate::tui::text::wrap;
use crate::tui::theme::{self, Marker};

/// Up to `height` lines, scrolled so that the chosen candidate is among them.
pub fn completion_lines(
    completion: &Completion,
    width: usize,
    height: usize,
) -> Vec<Line<'static>> {
    let candidates = completion.candidates();
    let chosen = completion.chosen();
    // A line is kept free below the chosen one, since the last line may go to the count.
    let first = (chosen.unwrap_or(0) + 2).saturating_sub(height);
    let first = first.min(candidates.len().saturating_sub(1));
    let overflow = candidates.len().saturating_sub(first + height);
    let list_height = if overflow > 0 { height.saturating_sub(1) } else { height };
    let shown = first..candidates.len().min(first + list_height);

    let labels = candidates[shown.clone()].iter().map(|candidate| &candidate.label);
    let widest_label = labels.map(|label| wrap::columns(label)).max().unwrap_or(0);
    let label_width = widest_label.min(width * 3 / 4);

    let mut lines = Vec::new();
    for index in shown {
        let marker = if chosen == Some(index) { theme::SELECTED } else { theme::UNMARKED };
        lines.push(candidate_line(&candidates[index], marker, label_width, width));
    }
    if overflow > 0 {
        // The count takes the place of one more.
        let count = format!("  {} more; type on, or press Tab", overflow + 1);
        lines.push(Line::styled(count, theme::FAINT));
    }
    lines
}

fn candidate_line(
    candidate: &CompletionCandidate,
    marker: Marker,
    label_width: usize,
    width: usize,
) -> Line<'static> {
    let label = wrap::clip(&candidate.label, label_width);
    let gap = " ".repeat(label_width + 2 - wrap::columns(&label));
    let help = wrap::clip(candidate.help, width.saturating_sub(label_width + 4));
    Line::from(vec![
        Span::styled(marker.symbol, theme::ACCENT),
        " ".into(),
        Span::styled(label, marker.style.bold()),
        Span::styled(gap + &help, theme::FAINT),
    ])
}
