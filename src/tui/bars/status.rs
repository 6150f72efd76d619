//! The status bar: the kind of network, the user's name, each link, and who is online.

use std::collections::BTreeMap;

use ratatui::style::Style;
use ratatui::text::{Line, Span};

use crate::api::{LinkState, LinkStatus, Status};
use crate::tui::text::wrap;
use crate::tui::theme;

const DIVIDER: &str = " │ ";
/// A narrower screen gets shorter words.
const WIDE_SCREEN_COLUMNS: usize = 60;

/// Links that do not fit in `height` lines in full are only counted by their states.
pub fn status_lines(status: &Status, width: usize, height: usize) -> Vec<Line<'static>> {
    let is_wide = width >= WIDE_SCREEN_COLUMNS;
    let network = network_item(status, is_wide);
    let name = Span::styled(wrap::clip_name(&status.name, width), theme::STRONG);
    let online = online_item(status, is_wide);
    let items_with = |links: Vec<Span<'static>>| {
        [network.clone(), name.clone()].into_iter().chain(links).chain([online.clone()])
    };

    let in_full = flow(items_with(link_items(&status.links)), width, usize::MAX);
    // That there is no link is worth an extra line, unless the screen is tiny.
    if in_full.len() <= height || (status.links.is_empty() && height > 1) {
        return in_full;
    }
    flow(items_with(link_counts(&status.links)), width, height)
}

fn network_item(status: &Status, is_wide: bool) -> Span<'static> {
    match (status.is_closed, is_wide) {
        (true, true) => Span::styled("closed network", theme::GOOD),
        (true, false) => Span::styled("closed", theme::GOOD),
        (false, true) => Span::styled("open network", theme::PENDING),
        (false, false) => Span::styled("open", theme::PENDING),
    }
}

fn online_item(status: &Status, is_wide: bool) -> Span<'static> {
    match status.online.as_slice() {
        [] => Span::styled("nobody online", theme::FAINT),
        [only] if is_wide => Span::raw(format!("online: {only}")),
        all => Span::raw(format!("{} online: {}", all.len(), all.join(", "))),
    }
}

fn link_items(links: &[LinkStatus]) -> Vec<Span<'static>> {
    if links.is_empty() {
        return vec![Span::styled("no link", theme::PENDING)];
    }
    links.iter().map(|link| Span::styled(link.to_string(), link_style(link))).collect()
}

/// How many links are in each state, in the style of the first of them.
fn link_counts(links: &[LinkStatus]) -> Vec<Span<'static>> {
    let mut by_state = BTreeMap::new();
    for link in links {
        let (count, _) = by_state.entry(link.state.word()).or_insert((0, link_style(link)));
        *count += 1;
    }
    by_state
        .into_iter()
        .map(|(state, (count, style))| Span::styled(format!("{count} {state}"), style))
        .collect()
}

fn link_style(link: &LinkStatus) -> Style {
    if link.trouble.is_some() || link.is_full {
        return theme::PENDING;
    }
    match link.state {
        LinkState::Waiting | LinkState::Connecting | LinkState::NoReader => theme::PENDING,
        LinkState::Listening
        | LinkState::Looped
        | LinkState::OneWay
        | LinkState::Connected
        | LinkState::CatchingUp => theme::GOOD,
    }
}

/// Sets `items` side by side, on a new line where one does not fit. On the last of `max_height`
/// lines they are clipped instead.
fn flow(
    items: impl Iterator<Item = Span<'static>>,
    width: usize,
    max_height: usize,
) -> Vec<Line<'static>> {
    let mut lines = Vec::new();
    let mut line = Line::default();
    for item in items {
        let clipped_to = |width| Span::styled(wrap::clip(&item.content, width), item.style);
        let whole = clipped_to(width);
        let left = width.saturating_sub(wrap::span_columns(&line.spans) + wrap::columns(DIVIDER));
        let is_last_line = lines.len() + 1 >= max_height;
        if line.spans.is_empty() {
            line.push_span(whole);
        } else if wrap::columns(&whole.content) <= left || is_last_line {
            line.extend([Span::styled(DIVIDER, theme::FAINT), clipped_to(left)]);
        } else {
            lines.push(line);
            line = Line::from(whole);
        }
    }
    lines.push(line);
    lines
}
