//! The rule between the chat and the draft, with where the draft will go and what is out of sight.

use ratatui::text::{Line, Span};

use crate::api::{Citation, Peer};
use crate::tui::input::{KeyAction, Keymap};
use crate::tui::text::{quote, spans, wrap};
use crate::tui::theme;

pub struct Rule<'a> {
    pub keymap: &'a Keymap,
    /// Whom the key for a direct message would send the draft to.
    pub recipient: Option<&'a Peer>,
    /// The message that the draft replies to.
    pub cause: Option<Citation>,
    /// How many of the room's messages have yet to be on the screen.
    pub unread: u64,
    pub has_more_below: bool,
}

impl Rule<'_> {
    pub fn line(&self, width: usize) -> Line<'static> {
        let mut left = Vec::new();
        if let Some(peer) = self.recipient {
            let key = self.keymap.key_names(KeyAction::SendDirect);
            let label = wrap::clip_name(&peer.label, width);
            left.push(vec![Span::styled(format!("{key} to {label}"), theme::STRONG)]);
        }
        if let Some(cause) = &self.cause {
            left.push(vec![Span::styled(quote(cause, width), theme::ACCENT)]);
        }

        let mut right = Vec::new();
        if self.unread > 0 {
            let mut unread =
                vec![Span::styled(format!("{} unread", self.unread), theme::PENDING.bold())];
            if !self.has_more_below
                && let Some(key) = self.keymap.first_key(KeyAction::FirstUnread)
            {
                unread.push(Span::styled(format!(" above: {key}"), theme::PENDING));
            }
            right.push(unread);
        }
        if self.has_more_below {
            right.push(vec![Span::styled("↓ more below", theme::STRONG)]);
        }
        spans::rule(spans::dotted(left), spans::dotted(right), width)
    }
}
