//! Where each pane and bar goes.
//!
//! ```text
//! explorer │ title
//!          │ chat, or an overlay
//! ─ rule ───────────────────────
//! context
//! composer
//! footer
//! status
//! keys
//! ```
//!
//! Lines are given out from the bottom up, so that on a tiny screen the messages give way, and not
//! the input. The footer, the keys and the rule are left out of a screen that is too low for them.

use ratatui::layout::{Constraint, Layout, Rect};

const MIN_HEIGHT_FOR_RULE: usize = 6;
const MIN_HEIGHT_FOR_KEYS: usize = 8;
const MIN_HEIGHT_FOR_FOOTER: usize = 12;

/// What there is to show, as far as that decides the layout.
pub struct LayoutNeeds {
    pub has_explorer: bool,
    pub context_lines: usize,
    pub composer_lines: usize,
    pub has_footer: bool,
    pub status_lines: usize,
}

/// An area is empty if its part is not shown.
pub struct ScreenLayout {
    pub explorer: Rect,
    pub title: Rect,
    pub chat: Rect,
    pub rule: Rect,
    pub context: Rect,
    pub composer: Rect,
    pub footer: Rect,
    pub status: Rect,
    pub keys: Rect,
}

impl ScreenLayout {
    pub fn new(screen: Rect, needs: &LayoutNeeds) -> Self {
        let height = usize::from(screen.height);
        let has_footer = needs.has_footer && height >= MIN_HEIGHT_FOR_FOOTER;

        let mut rest = screen;
        let keys = take_bottom(&mut rest, usize::from(height >= MIN_HEIGHT_FOR_KEYS));
        // The status has a line even before the node has told it, so that nothing jumps then.
        let status = take_bottom(&mut rest, needs.status_lines.max(1).min(height / 3));
        let footer = take_bottom(&mut rest, usize::from(has_footer));
        let composer = take_bottom(&mut rest, needs.composer_lines.min(height / 3).max(1));
        let context = take_bottom(&mut rest, needs.context_lines);
        let rule = take_bottom(&mut rest, usize::from(height >= MIN_HEIGHT_FOR_RULE));

        let explorer_width = if needs.has_explorer {
            (screen.width / 3).clamp(20, 44).min(screen.width / 2)
        } else {
            0
        };
        let [explorer, main] =
            Layout::horizontal([Constraint::Length(explorer_width), Constraint::Fill(1)])
                .areas(rest);
        let [title, chat] =
            Layout::vertical([Constraint::Length(1), Constraint::Fill(1)]).areas(main);
        Self { explorer, title, chat, rule, context, composer, footer, status, keys }
    }
}

/// Splits up to `lines` lines off the bottom of `area`.
fn take_bottom(area: &mut Rect, lines: usize) -> Rect {
    let height = area.height.min(u16::try_from(lines).unwrap_or(u16::MAX));
    area.height -= height;
    Rect { y: area.bottom(), height, ..*area }
}
