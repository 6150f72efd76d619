//! One room's messages: which of them are loaded, which are in view, and which is selected.
//!
//! A room can be of any length, so the pane holds only a page of it: the view, and one screen more
//! on each side, which is as much as one key can move. It does no IO. [`ChatPane::next_query`] says
//! which page it needs, and the app brings that to [`ChatPane::on_page`].
//!
//! The view either follows the end of the room, or is held by a [`ScrollAnchor`]. A move within the
//! page takes effect at once, and the next query centres the page on it again. A move that may lead
//! beyond the page, as to the oldest message or to a cause, is noted as a [`PendingJump`], and is
//! made when the page around its target has come.
//!
//! A new last message needs no query while the view follows the end: see [`ChatPane::try_append`].

use jiff::tz::TimeZone;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect, Size};

use super::page::LoadedPage;
use super::queries::PageQueries;
use super::reply_graph;
use super::view::{ChatView, ClickTarget, Scroll, ScrollAnchor};
use crate::api::{Cursor, EntryId, Page, PageQuery, Privacy, RoomId, Row};
use crate::tui::input::{Direction, NO_SELECTION, Navigation};

/// Where the view goes once the page around that has come.
#[derive(Clone, Copy, Debug)]
enum PendingJump {
    Oldest,
    Newest,
    Select(EntryId),
}

/// Where a jump to a cause began.
struct JumpOrigin {
    message: EntryId,
    chain_of: Option<Row>,
}

pub struct ChatPane {
    room: RoomId,
    zone: TimeZone,
    size: Size,
    page: LoadedPage,
    queries: PageQueries,
    /// `None` while the view follows the end.
    anchor: Option<ScrollAnchor>,
    pending_jump: Option<PendingJump>,
    selected: Option<Row>,
    /// The jumps to causes that can be gone back from, the latest last.
    jump_origins: Vec<JumpOrigin>,
    /// The message whose chain is shown in place of the whole room.
    chain_of: Option<Row>,
    /// The leftmost log on the screen, if the logs are shown in columns.
    first_log: Option<usize>,
}

impl ChatPane {
    pub fn new(room: RoomId, zone: TimeZone) -> Self {
        Self {
            room,
            zone,
            size: Size::ZERO,
            page: LoadedPage::default(),
            queries: PageQueries::default(),
            anchor: None,
            pending_jump: None,
            selected: None,
            jump_origins: Vec::new(),
            chain_of: None,
            first_log: None,
        }
    }

    /// Turns to `room`, at `anchor` or else at its end. Logs in columns stay in columns.
    pub fn open(&mut self, room: RoomId, anchor: Option<ScrollAnchor>) {
        *self = Self {
            anchor,
            size: self.size,
            queries: self.queries.for_another_room(),
            first_log: self.shows_logs().then_some(0),
            ..Self::new(room, self.zone.clone())
        };
    }

    pub fn room(&self) -> RoomId {
        self.room
    }

    pub fn privacy(&self) -> Option<Privacy> {
        self.page.privacy
    }

    pub fn selected(&self) -> Option<&Row> {
        self.selected.as_ref()
    }

    pub fn chain_of(&self) -> Option<&Row> {
        self.chain_of.as_ref()
    }

    pub fn shows_logs(&self) -> bool {
        self.first_log.is_some()
    }

    pub fn can_jump_back(&self) -> bool {
        !self.jump_origins.is_empty()
    }

    /// Whether the user has scrolled back, selected a message or narrowed the room to a chain.
    pub fn is_browsing(&self) -> bool {
        self.anchor.is_some() || self.selected.is_some() || self.chain_of.is_some()
    }

    pub fn has_more_below(&self) -> bool {
        self.page.has_newer || self.view().is_scrolled_back()
    }

    /// Where to open the room again, unless that is at its end.
    pub fn anchor_to_save(&self) -> Option<ScrollAnchor> {
        let is_loading = self.page.rows.is_empty();
        if is_loading || self.has_more_below() { self.anchor } else { None }
    }

    pub fn visible_rows(&self) -> &[Row] {
        match self.view().visible_indexes() {
            Some(indexes) => &self.page.rows[indexes],
            None => &[],
        }
    }

    /// Returns the space that is left empty above the messages.
    pub fn render(&self, area: Rect, buffer: &mut Buffer) -> Rect {
        self.view().render(area, buffer)
    }

    fn view(&self) -> ChatView<'_> {
        ChatView {
            page: &self.page,
            zone: &self.zone,
            size: self.size,
            anchor: self.anchor,
            selected: self.selected_id(),
            first_log: self.first_log,
        }
    }

    fn selected_id(&self) -> Option<EntryId> {
        self.selected.as_ref().map(|row| row.message.id)
    }
}

/// Loading.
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
    pub fn on_page(&mut self, mut page: Page) {
        self.queries.fix_read_position(&mut page);
        let Page { rows, logs, has_newer, privacy, .. } = page;
        let has_graph = self.chain_of.is_some() && !self.shows_logs();
        let graph = if has_graph { reply_graph::draw(&rows) } else { Vec::new() };
        let loaded = LoadedPage { rows, logs, has_newer, privacy: Some(privacy), graph };
        let old_page = std::mem::replace(&mut self.page, loaded);
        self.move_anchor_off_hidden_entry(&old_page);

        // Its author's name or its marks may have changed.
        if let Some(index) = self.view().selected_index() {
            self.selected = Some(self.page.rows[index].clone());
        }
        match self.pending_jump.take() {
            Some(PendingJump::Oldest) => self.scroll(Scroll::ToStart),
            Some(PendingJump::Newest) => self.scroll(Scroll::ToEnd),
            Some(PendingJump::Select(id)) => {
                if let Some(index) = self.page.index_of(id) {
                    self.select(index);
                }
            }
            None => {}
        }
    }

    /// If the anchor's entry is hidden now, the nearest one above it takes its place.
    fn move_anchor_off_hidden_entry(&mut self, old_page: &LoadedPage) {
        if let Some(anchor) = self.anchor
            && let Some(old_index) = old_page.index_of(anchor.entry())
            && !self.page.contains(anchor.entry())
        {
            let mut above = old_page.rows[..old_index].iter().rev().map(|row| row.message.id);
            self.anchor = above.find(|&id| self.page.contains(id)).map(ScrollAnchor::at_end_of);
        }
    }

    /// Gives up on the last query. Returns whether the next is for the end, and so may succeed.
    pub fn on_query_failed(&mut self) -> bool {
        self.pending_jump = None;
        self.anchor.take().is_some()
    }

    /// Takes the room's new last message, if the view follows the end. Returns whether it did.
    pub fn try_append(&mut self, row: Row) -> bool {
        let follows_end = !self.is_browsing() && !self.shows_logs() && !self.page.has_newer;
        if !follows_end || self.page.rows.is_empty() || self.page.contains(row.message.id) {
            return false;
        }
        self.page.append(row, self.queries.rows_before_cursor());
        true
    }

    /// Takes away the line above the new messages, from the next page on.
    pub fn hide_new_messages_line(&mut self) {
        self.queries.treat_all_as_read();
    }
}

/// Moving.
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

    /// Returns the link at `position` of the pane's `area`, or else selects the message there.
    pub fn click(&mut self, area: Rect, position: Position) -> Option<String> {
        let column = usize::from(position.x - area.x);
        let line = usize::from(position.y - area.y);
        match self.view().target_at(column, line)? {
            ClickTarget::Link(link) => Some(link),
            ClickTarget::Row(index) => {
                self.select(index);
                None
            }
        }
    }

    pub fn scroll_by(&mut self, direction: Direction, lines: usize) {
        self.scroll(Scroll::By(direction, lines));
    }

    /// Shows the whole room, with the message `id` selected.
    pub fn go_to(&mut self, id: EntryId) {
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
        let selected = view.visible_indexes().and_then(|visible| view.selected_among(&visible));
        self.size = size;
        self.queries.grow_to_height(size.height);
        if let Some(index) = selected {
            self.select(index);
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
        let Some(visible) = view.visible_indexes() else { return };
        let index = match view.selected_among(&visible) {
            Some(index) => direction.saturating_step(index).min(self.page.rows.len() - 1),
            None => *visible.end(),
        };
        self.select(index);
    }

    /// Selects a row of the page, and brings it into view.
    fn select(&mut self, index: usize) {
        let row = &self.page.rows[index];
        self.selected = Some(row.clone());
        if let Some(columns) = self.view().log_columns()
            && let Some(first_log) = columns.first_log_revealing(row.message.author())
        {
            self.first_log = Some(first_log);
        }
        self.scroll(Scroll::ToRow(index));
    }

    fn scroll(&mut self, scroll: Scroll) {
        self.anchor = self.view().anchor_after(scroll);
    }
}
