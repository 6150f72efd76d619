//! Scrolling, selecting, and jumping along a chain.

use ratatui::layout::{Position, Rect, Size};

use super::{ChatPane, JumpOrigin, PendingJump};
use crate::api::EntryId;
use crate::tui::chat::view::{ClickTarget, FoldState, Scroll, ScrollAnchor};
use crate::tui::input::{Direction, NO_SELECTION, Navigation};

impl ChatPane {
    /// Makes the move, or says why it cannot be made.
    pub fn navigate(&mut self, navigation: Navigation) -> Result<(), &'static str> {
        // One line of the old screen stays in view.
        let page_lines = self.view().body_height().saturating_sub(1).max(1);
        match navigation {
            Navigation::Up => self.step_selection(Direction::Previous),
            Navigation::Down if self.is_browsing() => self.step_selection(Direction::Next),
            Navigation::Down => {}
            Navigation::PageUp => self.scroll_by(Direction::Previous, page_lines),
            Navigation::PageDown => self.scroll_by(Direction::Next, page_lines),
            Navigation::Oldest => self.pending_jump = Some(PendingJump::Oldest),
            Navigation::Newest => self.pending_jump = Some(PendingJump::Newest),
            Navigation::Cause => self.jump_to_cause()?,
            Navigation::Back => self.jump_back()?,
            Navigation::ToggleChain => self.toggle_chain()?,
            Navigation::ToggleLogs => self.toggle_logs(),
            Navigation::Left => self.scroll_logs(Direction::Previous),
            Navigation::Right => self.scroll_logs(Direction::Next),
        }
        Ok(())
    }

    /// Returns the link at `position` of the pane's `area`, or else selects the message there. A
    /// click also unfolds what is folded, and one more folds it again.
    pub fn click(&mut self, area: Rect, position: Position) -> Option<String> {
        let item = match self.target_at(area, position)? {
            ClickTarget::Link(link) => return Some(link),
            ClickTarget::Item(item) => item,
        };
        let was_selected = self.view().selected_item() == Some(item);
        self.select(item);
        match self.fold_state_of_selected() {
            FoldState::Folded => self.unfold(),
            FoldState::Unfolded if was_selected => self.fold(),
            FoldState::Unfolded | FoldState::NothingToFold => {}
        }
        None
    }

    /// Selects the message at `position` of the pane's `area`, if there is one.
    pub fn select_at(&mut self, area: Rect, position: Position) {
        // In the first column there is no link.
        if let Some(ClickTarget::Item(item)) =
            self.target_at(area, Position { x: area.x, ..position })
        {
            self.select(item);
        }
    }

    fn target_at(&self, area: Rect, position: Position) -> Option<ClickTarget> {
        self.view().target_at(usize::from(position.x - area.x), usize::from(position.y - area.y))
    }

    pub fn scroll_by(&mut self, direction: Direction, lines: usize) {
        let before = self.anchor;
        self.scroll(Scroll::By(direction, lines));
        if direction == Direction::Previous && self.anchor == before {
            self.reach_beyond_first_row();
        }
    }

    /// A run can be longer than any page, and then leaves nothing above it to move to. The next page
    /// is the one around its first row here.
    fn reach_beyond_first_row(&mut self) {
        if self.page.has_older
            && let Some(first) = self.page.rows.first()
        {
            self.anchor = Some(ScrollAnchor::at_end_of(first.message.id));
        }
    }

    /// Shows the whole room, with the message `id` selected and unfolded.
    pub fn go_to(&mut self, id: EntryId) {
        self.presentation.expanded.insert(id);
        self.chain_of = None;
        self.pending_jump = Some(PendingJump::Select(id));
    }

    /// Leaves the selection and the chain, and follows the end again.
    pub fn stop_browsing(&mut self) {
        if self.chain_of.is_some() || self.page.has_newer {
            self.pending_jump = Some(PendingJump::Newest);
        } else {
            self.anchor = None;
        }
        self.selected = None;
        self.chain_of = None;
        self.jump_origins.clear();
    }

    /// A selection that was in view stays in view.
    pub fn resize(&mut self, size: Size) {
        if size == self.size {
            return;
        }
        let view = self.view();
        let selected = view.visible_items().and_then(|visible| view.selected_among(&visible));
        self.size = size;
        self.queries.grow_to_height(size.height);
        if let Some(item) = selected {
            self.select(item);
        }
    }

    pub fn toggle_logs(&mut self) {
        self.first_log = if self.shows_logs() { None } else { Some(0) };
        self.pending_jump = self.selected_id().map(PendingJump::Select);
    }

    fn toggle_chain(&mut self) -> Result<(), &'static str> {
        let selected = self.selected.as_ref().ok_or(NO_SELECTION)?;
        self.pending_jump = Some(PendingJump::Select(selected.message.id));
        self.chain_of = if self.chain_of.is_some() { None } else { Some(selected.clone()) };
        Ok(())
    }

    fn jump_to_cause(&mut self) -> Result<(), &'static str> {
        let selected = self.selected.as_ref().ok_or(NO_SELECTION)?;
        let Some(cause) = selected.citations.first() else {
            return Err("this message has no cause, and no other explicit ref");
        };
        let origin = JumpOrigin { message: selected.message.id, chain_of: self.chain_of.clone() };
        self.jump_origins.push(origin);
        self.pending_jump = Some(PendingJump::Select(cause.id));
        Ok(())
    }

    fn jump_back(&mut self) -> Result<(), &'static str> {
        let origin = self.jump_origins.pop().ok_or("there is no jump to go back from")?;
        // A chain that was chosen since the jump may not have the origin in it.
        if self.chain_of.is_some() {
            self.chain_of = origin.chain_of;
        }
        self.pending_jump = Some(PendingJump::Select(origin.message));
        Ok(())
    }

    fn scroll_logs(&mut self, direction: Direction) {
        let columns = self.view().log_columns();
        self.first_log = columns.map(|columns| direction.saturating_step(columns.first_log()));
    }

    /// Without a selection in view, the first step selects the lowest message in view.
    fn step_selection(&mut self, direction: Direction) {
        let view = self.view();
        let Some(visible) = view.visible_items() else { return };
        let current = view.selected_among(&visible);
        let item = match current {
            Some(item) => direction.saturating_step(item).min(self.page.items.len() - 1),
            None => *visible.end(),
        };
        self.select(item);
        if direction == Direction::Previous && current == Some(0) && self.page.has_older {
            self.selected = self.page.rows.first().cloned();
            self.reach_beyond_first_row();
        }
    }

    /// Selects an item of the page, and brings it into view.
    pub(super) fn select(&mut self, item: usize) {
        let row = self.page.shown(item);
        self.selected = Some(row.clone());
        if let Some(columns) = self.view().log_columns()
            && let Some(first_log) = columns.first_log_revealing(row.message.author())
        {
            self.first_log = Some(first_log);
        }
        self.scroll(Scroll::ToItem(item));
    }

    pub(super) fn scroll(&mut self, scroll: Scroll) {
        self.anchor = self.view().anchor_after(scroll);
    }
}
