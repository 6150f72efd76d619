//! What a node that has no link shows in the lobby: how to reach someone.

use ratatui::text::Line;

use super::page_writer::PageWriter;
use crate::tui::input::{KeyAction, Keymap};
use crate::tui::theme;

pub fn welcome(keymap: &Keymap, width: usize) -> Vec<Line<'static>> {
    let mut page = PageWriter::new(width);
    page.styled_paragraph("No link yet, so nobody can be reached.", theme::STRONG);
    page.blank_line();
    page.paragraph("To begin a team and get a code for the others:");
    let key = keymap.key_name(KeyAction::Send);
    page.styled_paragraph(&format!("  press {key}, or type /team"), theme::ACCENT);
    page.blank_line();
    page.paragraph("If you were given a code:");
    page.styled_paragraph(&format!("  paste it, and press {key}"), theme::ACCENT);
    page.blank_line();
    page.styled_paragraph(
        "What you write meanwhile is kept, and goes out by itself.",
        theme::FAINT,
    );
    page.into_lines()
}
