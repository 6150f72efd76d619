//! The labels on the rule between the chat and the draft.

use ratatui::text::{Line, Span};

use crate::api::Peer;
use crate::tui::input::{KeyAction, Keymap};
use crate::tui::text::wrap;
use crate::tui::theme;

/// Whom the key for a direct message would send the draft to. `width` is that of the whole rule.
pub fn recipient_label(recipient: Option<&Peer>, keymap: &Keymap, width: usize) -> Span<'static> {
    let key = keymap.key_names(KeyAction::SendDirect);
    match recipient {
        Some(peer) => {
            let label = wrap::clip_name(&peer.label, width);
            Span::styled(format!(" {key} to {label} "), theme::STRONG)
        }
        None => Span::styled(format!(" no recipient for {key} "), theme::FAINT),
    }
}

pub fn more_below_label() -> Line<'static> {
    Line::styled(" ↓ more below ", theme::STRONG).right_aligned()
}
