//! Asking for the page that the view needs, and taking it.
//!
//! A new last message needs no query while the view follows the end: see [`ChatPane::try_append`].

use std::mem;

use super::{ChatPane, PendingJump};
use crate::api::{Cursor, EntryId, Page, PageQuery, Row};
use crate::tui::chat::page::LoadedPage;
use crate::tui::chat::view::{Scroll, ScrollAnchor};
use crate::tui::chat::{items, reply_graph};

impl ChatPane {
    /// Has the page read again, since the room has changed.
    pub fn mark_stale(&mut self) {
        self.queries.mark_stale();
    }

    /// The page to read now, unless it has been asked for already.
    pub fn next_query(&mut self) -> Option<PageQuery> {
        // A jump is made only when a page comes, so it needs one even if that is the same.
        if self.pending_jump.is_some() {
            self.queries.mark_stale();
        }
        let mut highlight = self.selected_id();
        let cursor = match self.pending_jump {
            Some(PendingJump::Oldest) => Cursor::Start,
            Some(PendingJump::Newest) => Cursor::End,
            Some(PendingJump::FirstUnread) => Cursor::FirstUnread,
            Some(PendingJump::Select(id)) => {
                highlight = Some(id);
                Cursor::After(id)
            }
            None => self.anchor.map_or(Cursor::End, |anchor| Cursor::After(anchor.entry())),
        };
        self.queries.next_for(PageQuery {
            cursor,
            chain: self.chain_of.as_ref().map(|row| row.message.id.to_string()),
            highlight,
            wants_logs: self.shows_logs(),
            ..PageQuery::of(self.room.into())
        })
    }

    /// Takes the answer to the last query.
    pub fn on_page(&mut self, page: Page) {
        let Page { rows, logs, has_older, has_newer, privacy, .. } = page;
        let first_unread = rows.iter().find(|row| row.is_unread).map(|row| row.message.id);
        if self.pending_jump == Some(PendingJump::FirstUnread) && first_unread.is_none() {
            self.pending_jump = None;
            if self.anchor.is_some() {
                // The page is the room's end, and the next query is for the anchor.
                return;
            }
            self.queries.count_as_end();
        }

        let has_graph = self.chain_of.is_some() && !self.shows_logs();
        let graph = if has_graph { reply_graph::draw(&rows) } else { Vec::new() };
        self.presentation.include(&rows);
        self.presentation.colours.introduce(logs.iter().map(|log| log.author));
        let privacy = Some(privacy);
        let loaded =
            LoadedPage { rows, items: Vec::new(), logs, has_older, has_newer, privacy, graph };
        let old_page = mem::replace(&mut self.page, loaded);
        self.group_rows();
        self.move_anchor_off_hidden_entry(&old_page);

        // Its author's name or its marks may have changed.
        if let Some(item) = self.view().selected_item() {
            self.selected = Some(self.page.shown(item).clone());
        }
        // The jump is made again on the longer page, if one is needed.
        let is_short =
            self.queries.grow_if_short(&self.page, self.items_before_cursor(first_unread));
        let jump = if is_short { self.pending_jump } else { self.pending_jump.take() };
        if let Some(jump) = jump {
            self.jump(jump, first_unread);
        }
        if self.anchor.is_some() {
            self.mark_where_new_begins();
        }
    }

    pub(super) fn group_rows(&mut self) {
        self.page.items = if self.chain_of.is_some() || self.shows_logs() {
            items::one_for_each(&self.page.rows)
        } else {
            items::fold_runs(&self.page.rows, &self.presentation.open_runs)
        };
    }

    fn items_before_cursor(&self, first_unread: Option<EntryId>) -> usize {
        let last_before = match self.pending_jump {
            Some(PendingJump::Oldest) => return 0,
            Some(PendingJump::Newest) => None,
            Some(PendingJump::FirstUnread) => first_unread,
            Some(PendingJump::Select(id)) => Some(id),
            None => self.anchor.map(ScrollAnchor::entry),
        };
        let item = last_before.and_then(|id| self.page.item_of(id));
        item.map_or(self.page.items.len(), |item| item + 1)
    }

    fn jump(&mut self, jump: PendingJump, first_unread: Option<EntryId>) {
        match jump {
            PendingJump::Oldest => self.scroll(Scroll::ToStart),
            PendingJump::Newest => self.scroll(Scroll::ToEnd),
            PendingJump::FirstUnread => {
                self.presentation.first_new = first_unread;
                if let Some(item) = first_unread.and_then(|id| self.page.item_of(id)) {
                    self.scroll(Scroll::ToTop(item));
                }
            }
            PendingJump::Select(id) => {
                if self.page.item_of(id).is_some_and(|item| self.page.shown(item).message.id != id)
                {
                    self.presentation.open_runs.insert(id);
                    self.group_rows();
                }
                if let Some(item) = self.page.item_of(id) {
                    self.select(item);
                }
            }
        }
    }

    /// If the anchor's entry is hidden now, the nearest one above it takes its place.
    fn move_anchor_off_hidden_entry(&mut self, old_page: &LoadedPage) {
        if let Some(anchor) = self.anchor
            && let Some(old_index) = old_page.row_of(anchor.entry())
            && !self.page.contains(anchor.entry())
        {
            let mut above = old_page.rows[..old_index].iter().rev().map(|row| row.message.id);
            self.anchor = above.find(|&id| self.page.contains(id)).map(ScrollAnchor::at_end_of);
        }
    }

    /// Gives up on the last query. Returns whether the next is for the end, and so may succeed.
    pub fn on_query_failed(&mut self) -> bool {
        self.pending_jump = None;
        let had_anchor = self.anchor.take().is_some();
        if !had_anchor {
            self.queries.count_as_end();
        }
        had_anchor
    }

    /// Takes the room's new last message, if the view follows the end. Returns whether it did.
    pub fn try_append(&mut self, row: Row) -> bool {
        let follows_end = !self.is_browsing() && !self.shows_logs() && !self.page.has_newer;
        if !follows_end || self.page.rows.is_empty() || self.page.contains(row.message.id) {
            return false;
        }
        self.presentation.include(std::slice::from_ref(&row));
        self.page.append(row, self.queries.rows_before_cursor());
        self.group_rows();
        true
    }
}
