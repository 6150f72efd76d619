//! Where each pane and bar goes.
//!
//! ```text
//! shortcuts │ header        │ details
//! explorer  │ chat          │
//! ─ rule ───────────────────────────
//! context
//! composer
//! trouble
//! status                        keys
//! ```
//!
//! The context and the trouble are there only while they have something to say. Lines are given out
//! from the bottom up, so that on a tiny screen the messages give way, and not the input.

use ratatui::layout::Rect;

const MIN_HEIGHT_FOR_RULE: usize = 6;
/// On a lower screen the header is only its title.
const MIN_HEIGHT_FOR_HEADER: usize = 10;

/// What there is to show, as far as that decides the layout.
pub struct LayoutNeeds {
    pub has_explorer: bool,
    pub has_details: bool,
    pub shortcut_lines: usize,
    pub header_lines: usize,
    pub context_lines: usize,
    pub composer_lines: usize,
    pub trouble_lines: usize,
}

/// An area is empty if its part is not shown.
pub struct ScreenLayout {
    /// All that is above the rule.
    pub rooms: Rect,
    pub shortcuts: Rect,
    pub explorer: Rect,
    /// The columns between the panes.
    pub borders: [Rect; 2],
    /// The header and the chat together, in whose place an overview stands.
    pub main: Rect,
    pub header: Rect,
    pub chat: Rect,
    pub details: Rect,
    pub rule: Rect,
    pub context: Rect,
    pub composer: Rect,
    pub trouble: Rect,
    pub status: Rect,
}

impl ScreenLayout {
    pub fn new(screen: Rect, needs: &LayoutNeeds) -> Self {
        let height = usize::from(screen.height);
        let mut rest = screen;
        let status = take_bottom(&mut rest, usize::from(height >= 3));
        let trouble = take_bottom(&mut rest, needs.trouble_lines.min(height / 6));
        let composer = take_bottom(&mut rest, needs.composer_lines.min(height / 3).max(1));
        let context = take_bottom(&mut rest, needs.context_lines);
        let rule = take_bottom(&mut rest, usize::from(height >= MIN_HEIGHT_FOR_RULE));

        let rooms = rest;
        let explorer_width = (screen.width / 3 + 1).clamp(20, 38).min(screen.width / 2);
        let mut shortcuts =
            take_left(&mut rest, if needs.has_explorer { explorer_width } else { 0 });
        let explorer_lines = usize::from(shortcuts.height).saturating_sub(needs.shortcut_lines);
        let explorer = take_bottom(&mut shortcuts, explorer_lines);
        let left_border = take_left(&mut rest, needs.has_explorer.into());
        let details_width = if needs.has_details { (screen.width / 4).clamp(28, 40) } else { 0 };
        let main_width = rest.width.saturating_sub(details_width);
        let main = take_left(&mut rest, main_width);
        let right_border = take_left(&mut rest, 1);

        let header_lines = if height >= MIN_HEIGHT_FOR_HEADER { needs.header_lines } else { 1 };
        let chat_lines = usize::from(main.height).saturating_sub(header_lines);
        let mut header = main;
        let chat = take_bottom(&mut header, chat_lines);
        Self {
            rooms,
            shortcuts,
            explorer,
            borders: [left_border, right_border],
            main,
            header,
            chat,
            details: rest,
            rule,
            context,
            composer,
            trouble,
            status,
        }
    }
}

/// Splits up to `lines` lines off the bottom of `area`.
fn take_bottom(area: &mut Rect, lines: usize) -> Rect {
    let height = area.height.min(u16::try_from(lines).unwrap_or(u16::MAX));
    area.height -= height;
    Rect { y: area.bottom(), height, ..*area }
}

/// Splits up to `columns` columns off the left of `area`.
fn take_left(area: &mut Rect, columns: u16) -> Rect {
    let taken = Rect { width: area.width.min(columns), ..*area };
    area.x += taken.width;
    area.width -= taken.width;
    taken
}
