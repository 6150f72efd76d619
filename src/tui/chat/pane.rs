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
//! A message counts as read once its first line has been drawn: see [`ChatPane::take_seen`].
//!
//! A new last message needs no query while the view follows the end: see [`ChatPane::try_append`].

use std::mem;

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect, Size};

use super::items::{self, ItemKind};
use super::page::LoadedPage;
use super::presentation::Presentation;
use super::queries::PageQueries;
use super::reply_graph;
use super::view::{ChatView, ClickTarget, Drawn, FoldState, Scroll, ScrollAnchor};
use crate::api::{AuthorId, Cursor, EntryId, Lead, Page, PageQuery, Privacy, RoomId, Row, Unread};
use crate::tui::author_colours::AuthorColours;
use crate::tui::calendar::Calendar;
use crate::tui::input::{Direction, NO_SELECTION, Navigation};

/// Where the view goes once the page around that has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum PendingJump {
    Oldest,
    Newest,
    /// If nothing is unread, the view stays where it is.
    FirstUnread,
    Select(EntryId),
}

/// The messages that have just been read, and what they had counted for.
#[derive(Default)]
pub struct Seen {
    pub messages: Vec<EntryId>,
    pub count: Unread,
}

/// Where a jump to a cause began.
struct JumpOrigin {
    message: EntryId,
    chain_of: Option<Row>,
}

pub struct ChatPane {
    room: RoomId,
    calendar: Calendar,
    size: Size,
    page: LoadedPage,
    presentation: Presentation,
    /// The colours with which each room begins.
    common_colours: AuthorColours,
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
    pub fn new(room: RoomId, calendar: Calendar, colours: AuthorColours) -> Self {
        Self {
            room,
            calendar,
            presentation: Presentation::new(colours.clone()),
            common_colours: colours,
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

    /// Turns to `room`: to its first unread message, or else to `anchor`, or else to its end. Logs
    /// in columns stay in columns.
    pub fn open(&mut self, room: RoomId, anchor: Option<ScrollAnchor>) {
        *self = Self {
            anchor,
            pending_jump: Some(PendingJump::FirstUnread),
            size: self.size,
            queries: self.queries.for_another_room(),
            first_log: self.shows_logs().then_some(0),
            ..Self::new(room, self.calendar.clone(), self.common_colours.clone())
        };
    }

    pub fn set_calendar(&mut self, calendar: Calendar) {
        self.calendar = calendar;
    }

    /// Gives out the colours anew, among `everyone` who is known.
    pub fn set_people(&mut self, everyone: Vec<AuthorId>) {
        self.common_colours = self.common_colours.among(everyone);
        self.presentation.colours = self.common_colours.clone();
        self.presentation.include(&self.page.rows);
    }

    pub fn colours(&self) -> &AuthorColours {
        &self.presentation.colours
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

    pub fn visible_rows(&self) -> Vec<&Row> {
        let items = self.view().visible_items().into_iter().flatten();
        items.map(|item| self.page.shown(item)).collect()
    }

    /// Where the last entry in view leads that leads anywhere, also if it is folded away.
    pub fn last_visible_lead(&self) -> Option<&Lead> {
        let items = self.view().visible_items()?;
        items.flat_map(|item| self.page.rows_of(item)).rev().find_map(|row| row.lead.as_ref())
    }

    pub fn has_pending_rows(&self) -> bool {
        self.page.rows.iter().any(|row| row.is_pending)
    }

    pub fn fold_state_of_selected(&self) -> FoldState {
        let view = self.view();
        view.selected_item().map_or(FoldState::NothingToFold, |item| view.fold_state(item))
    }

    pub fn render(&self, area: Rect, buffer: &mut Buffer) -> Drawn {
        self.view().render(area, buffer)
    }

    fn view(&self) -> ChatView<'_> {
        ChatView {
            page: &self.page,
            presentation: &self.presentation,
            calendar: &self.calendar,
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

    fn group_rows(&mut self) {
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

/// Reading.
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

/// Folding.
impl ChatPane {
    /// Shows all of the selected item.
    pub fn unfold(&mut self) {
        let Some(item) = self.view().selected_item() else { return };
        let id = self.page.shown(item).message.id;
        if self.page.items[item].kind == ItemKind::FoldedRun {
            self.presentation.open_runs.insert(id);
        } else {
            self.presentation.expanded.insert(id);
        }
        self.show_again(id);
    }

    /// Folds the selected message, or else the run that it is in.
    pub fn fold(&mut self) {
        let Some(item) = self.view().selected_item() else { return };
        let id = self.page.shown(item).message.id;
        let was_expanded = self.presentation.expanded.remove(&id);
        if !was_expanded && let ItemKind::InOpenRun(run) = &self.page.items[item].kind {
            for row in &self.page.rows[run.clone()] {
                self.presentation.open_runs.remove(&row.message.id);
            }
        }
        self.show_again(id);
    }

    /// Keeps the entry `id` selected and in view, after its item has changed its height.
    fn show_again(&mut self, id: EntryId) {
        self.group_rows();
        if let Some(item) = self.page.item_of(id) {
            self.select(item);
        }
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
    fn select(&mut self, item: usize) {
        let row = self.page.shown(item);
        self.selected = Some(row.clone());
        if let Some(columns) = self.view().log_columns()
            && let Some(first_log) = columns.first_log_revealing(row.message.author())
        {
            self.first_log = Some(first_log);
        }
        self.scroll(Scroll::ToItem(item));
    }

    fn scroll(&mut self, scroll: Scroll) {
        self.anchor = self.view().anchor_after(scroll);
    }
}
