//! What has been read: a message counts once its first line has been drawn.

use super::{ChatPane, PendingJump};
use crate::api::{EntryId, Privacy, Unread};
use crate::tui::chat::view::Drawn;

/// The messages that have just been read, and what they had counted for.
#[derive(Default)]
pub struct Seen {
    pub messages: Vec<EntryId>,
    pub count: Unread,
}

impl ChatPane {
    /// Takes what `drawn` has shown of the unread messages as read.
    pub fn take_seen(&mut self, drawn: &Drawn) -> Seen {
        let mut seen = Seen::default();
        for &item in &drawn.unread_items {
            let rows = &mut self.page.rows[self.page.items[item].rows.clone()];
            let is_direct = self.page.privacy == Some(Privacy::Direct);
            for row in rows.iter_mut().filter(|row| row.is_unread) {
                row.is_unread = false;
                seen.messages.push(row.message.id);
                seen.count
                    .include(Unread { count: 1, mentions: (row.is_mention || is_direct).into() });
            }
        }
        seen
    }

    /// All of the room has been marked as read, perhaps on another screen.
    pub fn on_room_read(&mut self) {
        for row in &mut self.page.rows {
            row.is_unread = false;
        }
    }

    /// Puts the line for new messages above the first unread one, unless the line is there already.
    /// What comes while the user is looking needs none.
    pub fn mark_where_new_begins(&mut self) {
        if self.presentation.first_new.is_none() {
            let first = self.page.rows.iter().find(|row| row.is_unread);
            self.presentation.first_new = first.map(|row| row.message.id);
        }
    }

    pub fn hide_new_messages_line(&mut self) {
        self.presentation.first_new = None;
    }

    pub fn go_to_first_unread(&mut self) {
        self.selected = None;
        self.chain_of = None;
        self.pending_jump = Some(PendingJump::FirstUnread);
    }
}
