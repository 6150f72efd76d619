//! Fitting a row of styled pieces into a line.

use ratatui::text::{Line, Span};

use super::wrap;
use crate::tui::theme;

/// `spans` as far as they fit in `width`, with an ellipsis where they are cut.
pub fn clip(spans: impl IntoIterator<Item = Span<'static>>, width: usize) -> Vec<Span<'static>> {
    let mut clipped = Vec::new();
    let mut left = width;
    for span in spans {
        let text = wrap::clip(&span.content, left);
        let is_cut = text.ends_with('…') && !span.content.ends_with('…');
        left -= wrap::columns(&text);
        clipped.push(Span::styled(text, span.style));
        if is_cut {
            break;
        }
    }
    clipped
}

/// `items` with a faint dot between each two.
pub fn dotted(items: impl IntoIterator<Item = Vec<Span<'static>>>) -> Vec<Span<'static>> {
    let mut spans = Vec::new();
    for item in items.into_iter().filter(|item| !item.is_empty()) {
        if !spans.is_empty() {
            spans.push(Span::styled(" · ", theme::FAINT));
        }
        spans.extend(item);
    }
    spans
}

/// A line of `width` columns with `right` at its end. `left` is cut if it would come too near.
pub fn spread(left: Vec<Span<'static>>, right: Vec<Span<'static>>, width: usize) -> Line<'static> {
    let right = clip(right, width);
    let right_width = wrap::span_columns(&right);
    let gap = usize::from(right_width > 0);
    let mut spans = clip(left, width.saturating_sub(right_width + gap));
    spans.push(" ".repeat(width - right_width - wrap::span_columns(&spans)).into());
    spans.extend(right);
    spans.into()
}

/// A faint rule of `width` columns, with labels near its ends. `left` gives way to `right`.
pub fn rule(left: Vec<Span<'static>>, right: Vec<Span<'static>>, width: usize) -> Line<'static> {
    let padded = |label: Vec<Span<'static>>, width: usize| {
        let label = clip(label, width.saturating_sub(3));
        if wrap::span_columns(&label) == 0 {
            return Vec::new();
        }
        [vec![" ".into()], label, vec![" ".into()]].concat()
    };
    let dashes = |count: usize| vec![Span::styled("─".repeat(count), theme::FAINT)];
    let right = padded(right, width.saturating_sub(1));
    let left = padded(left, width.saturating_sub(wrap::span_columns(&right) + 2));
    let between = width.saturating_sub(wrap::span_columns(&left) + wrap::span_columns(&right) + 2);
    [dashes(1), left, dashes(between), right, dashes(1)].concat().into()
}
