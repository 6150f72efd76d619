//! The two bars at the bottom: the node's status, and the keys that are of use right now.

use std::collections::BTreeMap;

use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::keymap::Key;
use super::{theme, wrap};
use crate::api::{LinkState, LinkStatus, Status};

const DIVIDER: &str = " │ ";

type Item = (String, Style);

/// The kind of network, the name, each link and who is online, in up to `height` lines. Links that do not fit in full
/// are shown by their states alone.
pub fn status_lines(status: &Status, width: usize, height: usize) -> Vec<Line<'static>> {
    let name = (wrap::clip_label(&status.name, (width / 3).max(13)), theme::STRONG);
    let online = match status.online.as_slice() {
        [] => ("nobody online".to_owned(), theme::FAINT),
        [only] if width >= 60 => (format!("online: {only}"), theme::PLAIN),
        all => (format!("{} online: {}", all.len(), all.join(", ")), theme::PLAIN),
    };
    let (word, style) =
        if status.is_closed { ("closed", theme::GOOD) } else { ("open", theme::PENDING) };
    let network = (if width < 60 { word.to_owned() } else { format!("{word} network") }, style);
    let around = |links: Vec<Item>| {
        [network.clone(), name.clone()].into_iter().chain(links).chain([online.clone()])
    };
    let links = match status.links.as_slice() {
        [] => vec![("no link".to_owned(), theme::PENDING)],
        links => links.iter().map(|link| (link.to_string(), style_of(link))).collect(),
    };
    let in_full = flow(around(links), width, usize::MAX);
    if in_full.len() <= height || status.links.is_empty() && height > 1 {
        return in_full;
    }
    flow(around(by_state(&status.links)), width, height)
}

fn style_of(link: &LinkStatus) -> Style {
    match link.state {
        _ if link.trouble.is_some() => theme::PENDING,
        LinkState::Waiting | LinkState::Connecting | LinkState::NoReader => theme::PENDING,
        _ => theme::GOOD,
    }
}

fn by_state(links: &[LinkStatus]) -> Vec<Item> {
    let mut states = BTreeMap::new();
    for link in links {
        states.entry(link.state.word()).or_insert((0, style_of(link))).0 += 1;
    }
    states.into_iter().map(|(word, (count, style))| (format!("{count} {word}"), style)).collect()
}

/// Sets `items` side by side, on a new line where one does not fit, for up to `height` lines.
fn flow(items: impl Iterator<Item = Item>, width: usize, height: usize) -> Vec<Line<'static>> {
    let mut lines = Vec::new();
    let mut line = Line::default();
    for (text, style) in items {
        let left = width.saturating_sub(wrap::span_columns(&line.spans) + wrap::columns(DIVIDER));
        let fits = wrap::columns(&wrap::clip(&text, width)) <= left;
        if line.spans.is_empty() {
            line.push_span(Span::styled(wrap::clip(&text, width), style));
        } else if fits || lines.len() + 1 >= height {
            line.extend([
                Span::styled(DIVIDER, theme::FAINT),
                Span::styled(wrap::clip(&text, left), style),
            ]);
        } else {
            lines.push(std::mem::replace(
                &mut line,
                Span::styled(wrap::clip(&text, width), style).into(),
            ));
        }
    }
    lines.push(line);
    lines
}

/// Each key with its word. Where they do not all fit, those at the front give way.
pub fn key_bar(hints: &[(Key, &str)], width: usize) -> Line<'static> {
    let mut spans = Vec::new();
    for (key, word) in hints.iter().rev() {
        let gap = if spans.is_empty() { "" } else { "  " };
        let hint = [
            Span::styled(key.to_string(), theme::STRONG),
            Span::styled(format!(" {word}{gap}"), theme::FAINT),
        ];
        if wrap::span_columns(&spans) + wrap::span_columns(&hint) > width {
            break;
        }
        spans.splice(..0, hint);
    }
    spans.into()
}
