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
//! This file has the state. [`loading`], [`moving`], [`folding`] and [`reading`] change it.

mod folding;
mod loading;
mod moving;
mod reading;

use ratatui::buffer::Buffer;
use ratatui::layout::{Rect, Size};

use super::page::LoadedPage;
use super::presentation::Presentation;
use super::queries::PageQueries;
use super::view::{ChatView, Drawn, FoldState, ScrollAnchor};
use crate::api::{AuthorId, EntryId, Lead, Privacy, RoomId, Row};
use crate::tui::author_colours::AuthorColours;
use crate::tui::calendar::Calendar;

/// Where the view goes once the page around that has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum PendingJump {
    Oldest,
    Newest,
    /// If nothing is unread, the view stays where it is.
    FirstUnread,
    Select(EntryId),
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
