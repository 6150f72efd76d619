//! One room's messages: which of them are read from the store, which are in view, which is selected.

mod view;

use std::ops::RangeInclusive;

use jiff::tz::TimeZone;
use ratatui::layout::Size;
use serde::{Deserialize, Serialize};

use super::graph::{self, Slice};
use super::keymap::Move;

use super::viewport::{Spot, Viewport};
use crate::api::{Cursor, LogSummary, Page, PageQuery, Privacy, Row};
use crate::entry::{EntryId, RoomId};

/// Where the view stands when it does not follow the end. It holds on to an entry, so nothing
/// that arrives can move it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Pin {
    /// The entry in the bottom line.
    id: EntryId,
    /// How many of its lines are below that.
    hidden: usize,
}

/// A place that the view moves to once the page around it has come.
#[derive(Clone, Copy, Debug)]
enum Goal {
    Oldest,
    Newest,
    Select(EntryId),
}

/// The part of a [`Page`] that is drawn, which is empty until one has come.
#[derive(Default)]
struct Loaded {
    rows: Vec<Row>,
    logs: Vec<LogSummary>,
    has_newer: bool,
    privacy: Option<Privacy>,
    /// A slice for each row, in a collapsed room.
    graph: Vec<Slice>,
}

pub struct ChatPane {
    pub room: RoomId,
    zone: TimeZone,
    size: Size,
    page: Loaded,
    /// How far the room had been read when it was opened.
    read_up_to: Option<u64>,
    /// What `page` answers, unless the room has changed since it was asked.
    asked: Option<PageQuery>,
    /// More than fit at the greatest height so far, so that a draft's growing reads nothing anew.
    screen_rows: usize,
    pin: Option<Pin>,
    goal: Option<Goal>,
    selected: Option<Row>,
    /// Where each jump to a cause came from, and the chain that the room was collapsed to then.
    trail: Vec<(EntryId, Option<Row>)>,
    /// The entry to whose chain the room is collapsed.
    collapsed: Option<Row>,
    /// The first of the logs on the screen, if they are shown side by side.
    first_lane: Option<usize>,
}

impl ChatPane {
    pub fn new(room: RoomId, zone: TimeZone) -> Self {
        let (size, page, read_up_to, asked, pin, goal, selected, trail, collapsed, first_lane) =
            Default::default();
        Self {
            room,
            zone,
            size,
            page,
            read_up_to,
            asked,
            screen_rows: 1,
            pin,
            goal,
            selected,
            trail,
            collapsed,
            first_lane,
        }
    }

    /// Turns to `room`, at `pin` or else its end, shown in the same way as this one.
    pub fn open(&mut self, room: RoomId, pin: Option<Pin>) {
        *self = Self {
            pin,
            size: self.size,
            screen_rows: self.screen_rows,
            first_lane: self.first_lane.and(Some(0)),
            ..Self::new(room, self.zone.clone())
        };
    }

    /// A selection that was in view stays so.
    pub fn resize(&mut self, size: Size) {
        if size != self.size {
            let selected = self
                .visible_rows()
                .and_then(|visible| self.selected_index().filter(|row| visible.contains(row)));
            self.size = size;
            self.screen_rows =
                self.screen_rows.max((usize::from(size.height) + 1).next_multiple_of(8));
            selected.into_iter().for_each(|row| self.select(row));
        }
    }

    /// Where it is scrolled back to.
    pub fn pin(&self) -> Option<Pin> {
        self.pin.filter(|_| self.has_newer() || self.page.rows.is_empty())
    }

    pub fn scroll_by(&mut self, lines: isize) {
        self.scroll(|viewport, bottom| {
            if lines < 0 {
                viewport.back(bottom, lines.unsigned_abs())
            } else {
                viewport.forward(bottom, lines.unsigned_abs())
            }
        });
    }

    pub fn privacy(&self) -> Option<Privacy> {
        self.page.privacy
    }

    pub fn selected(&self) -> Option<&Row> {
        self.selected.as_ref()
    }

    pub fn collapsed(&self) -> Option<&Row> {
        self.collapsed.as_ref()
    }

    /// Whether there is a jump to go back from.
    pub fn has_trail(&self) -> bool {
        !self.trail.is_empty()
    }

    pub fn has_lanes(&self) -> bool {
        self.first_lane.is_some()
    }

    /// Whether there are messages below the view.
    pub fn has_newer(&self) -> bool {
        self.page.has_newer
            || self
                .pin
                .and(self.viewport())
                .is_some_and(|viewport| self.bottom(&viewport) < viewport.end())
    }

    pub fn forget_news(&mut self) {
        self.read_up_to = Some(u64::MAX);
    }

    pub fn go_to(&mut self, id: EntryId) {
        self.collapsed = None;
        self.goal = Some(Goal::Select(id));
    }

    pub fn mark_stale(&mut self) {
        self.asked = None;
    }

    /// The page to read now, unless it has been. It reaches one screen past the view on each side,
    /// which is as far as one key can move.
    pub fn next_query(&mut self) -> Option<PageQuery> {
        let cursor = match (self.goal, self.pin) {
            (Some(Goal::Oldest), _) => Cursor::Start,
            (Some(Goal::Select(id)), _) | (None, Some(Pin { id, .. })) => Cursor::After(id),
            (Some(Goal::Newest), _) | (None, None) => Cursor::End,
        };
        let screen = self.screen_rows;
        let query = PageQuery {
            place: self.room.into(),
            cursor,
            before: 2 * screen,
            after: screen,
            author: None,
            read_up_to: self.read_up_to,
            chain: self.collapsed.as_ref().map(|root| root.message.id.to_string()),
            highlight: match self.goal {
                Some(Goal::Select(id)) => Some(id),
                _ => self.selected.as_ref().map(|row| row.message.id),
            },
            wants_logs: self.has_lanes(),
        };
        (self.goal.is_some() || self.asked.as_ref() != Some(&query))
            .then(|| self.asked.insert(query).clone())
    }

    /// Takes the room's new last message, if the view follows the end. Returns whether it did.
    pub fn try_append(&mut self, row: Row) -> bool {
        let follows_end = !self.is_astray() && !self.has_lanes() && !self.page.has_newer;
        if !follows_end || self.page.rows.is_empty() || self.index_of(row.message.id).is_some() {
            return false;
        }
        let extra = (self.page.rows.len() + 1).saturating_sub(2 * self.screen_rows);
        self.page.rows.drain(..extra);
        self.page.rows.push(row);
        Row::settle_pending(&mut self.page.rows);
        true
    }

    /// The last query has failed. Returns whether the next is another, which may not.
    pub fn fail(&mut self) -> bool {
        self.goal = None;
        self.pin.take().is_some()
    }

    /// Takes the answer to the last query.
    pub fn receive(
        &mut self,
        Page { rows, logs, has_newer, privacy, unread, read_up_to, .. }: Page,
    ) {
        let (goal, old) = (self.goal.take(), self.pin.and_then(|pin| self.index_of(pin.id)));
        let graph = if self.collapsed.is_some() && !self.has_lanes() {
            graph::draw(&rows)
        } else {
            Vec::new()
        };
        let before = std::mem::replace(
            &mut self.page,
            Loaded { rows, logs, has_newer, privacy: Some(privacy), graph },
        );
        // If the entry that the view holds on to is hidden now, the one above it takes its place.
        if let Some(old) = old.filter(|old| self.index_of(before.rows[*old].message.id).is_none()) {
            let above = before.rows[..old]
                .iter()
                .rev()
                .map(|row| row.message.id)
                .find(|id| self.index_of(*id).is_some());
            self.pin = above.map(|id| Pin { id, hidden: 0 });
        }
        if self.read_up_to.is_none() {
            // What comes while one is looking needs no line above it.
            self.read_up_to = Some(if unread.count > 0 { read_up_to } else { u64::MAX });
            self.page.rows.iter_mut().for_each(|row| row.is_new &= unread.count > 0);
            self.asked.iter_mut().for_each(|asked| asked.read_up_to = self.read_up_to);
        }
        // Its name or its marks may have changed.
        if let Some(row) = self.selected_index() {
            self.selected = Some(self.page.rows[row].clone());
        }
        match goal {
            Some(Goal::Oldest) => self.scroll(|viewport, _| viewport.with_top(Spot::default())),
            Some(Goal::Newest) => self.scroll(|viewport, _| viewport.end()),
            Some(Goal::Select(id)) => {
                self.index_of(id).into_iter().for_each(|row| self.select(row))
            }
            None => {}
        }
    }

    /// Leaves the selection and the chain, and follows the end again.
    pub fn leave(&mut self) {
        if self.collapsed.is_some() || self.page.has_newer {
            self.goal = Some(Goal::Newest);
        } else {
            self.pin = None;
        }
        (self.selected, self.collapsed) = (None, None);
        self.trail.clear();
    }

    /// Whether [`Self::leave`] would change anything.
    pub fn is_astray(&self) -> bool {
        self.pin.is_some() || self.selected.is_some() || self.collapsed.is_some()
    }

    /// Makes the move, or says why it cannot be made.
    pub fn handle(&mut self, step: Move) -> Result<(), &'static str> {
        const NO_SELECTION: &str = "select a message first, with Up";
        let screen = self.body_height().saturating_sub(1).max(1);
        let selected = self.selected.as_ref().map(|row| row.message.id);
        match step {
            Move::Up => self.step_selection(-1),
            Move::Down if self.is_astray() => self.step_selection(1),
            Move::Down => {}
            Move::PageUp => self.scroll(|viewport, bottom| viewport.back(bottom, screen)),
            Move::PageDown => self.scroll(|viewport, bottom| viewport.forward(bottom, screen)),
            Move::Oldest => self.goal = Some(Goal::Oldest),
            Move::Newest => self.goal = Some(Goal::Newest),
            Move::Cause => {
                let row = self.selected.as_ref().ok_or(NO_SELECTION)?;
                let cause = row
                    .citations
                    .first()
                    .ok_or("this message has no cause, and no other explicit ref")?;
                self.trail.push((row.message.id, self.collapsed.clone()));
                self.goal = Some(Goal::Select(cause.id));
            }
            Move::Back => {
                let (origin, collapsed) =
                    self.trail.pop().ok_or("there is no jump to go back from")?;
                // A chain that was chosen since may not have the origin in it.
                self.collapsed = self.collapsed.take().and(collapsed);
                self.goal = Some(Goal::Select(origin));
            }
            Move::Collapse => {
                let root = self.selected.clone().ok_or(NO_SELECTION)?;
                self.goal = selected.map(Goal::Select);
                self.collapsed = self.collapsed.is_none().then_some(root);
            }
            Move::Lanes => {
                self.first_lane = self.first_lane.xor(Some(0));
                self.goal = selected.map(Goal::Select);
            }
            Move::Left => {
                self.first_lane = self.lanes().map(|lanes| lanes.shown.start.saturating_sub(1))
            }
            Move::Right => self.first_lane = self.lanes().map(|lanes| lanes.shown.start + 1),
        }
        Ok(())
    }

    /// Without a selection in view, the first step selects the lowest message in view.
    fn step_selection(&mut self, step: isize) {
        let Some(visible) = self.visible_rows() else { return };
        match self.selected_index().filter(|row| visible.contains(row)) {
            Some(row) => self.select(row.saturating_add_signed(step).min(self.page.rows.len() - 1)),
            None => self.select(*visible.end()),
        }
    }

    fn visible_rows(&self) -> Option<RangeInclusive<usize>> {
        let viewport = self.viewport()?;
        let bottom = self.bottom(&viewport);
        Some(viewport.top(bottom).row..=bottom.row)
    }

    fn selected_index(&self) -> Option<usize> {
        self.index_of(self.selected.as_ref()?.message.id)
    }

    fn select(&mut self, row: usize) {
        let author = self.page.rows[row].message.entry.head.author;
        self.selected = Some(self.page.rows[row].clone());
        if let Some((lanes, lane)) =
            self.lanes().zip(self.page.logs.iter().position(|log| log.author == author))
        {
            self.first_lane =
                Some(lanes.shown.start.clamp((lane + 1).saturating_sub(lanes.shown.len()), lane));
        }
        self.scroll(|viewport, bottom| viewport.revealing(row, bottom));
    }

    /// Moves the bottom line to where `target` says. At the end, with no selection, it follows.
    fn scroll(&mut self, target: impl FnOnce(&Viewport<'_>, Spot) -> Spot) {
        self.pin = self.viewport().and_then(|viewport| {
            let bottom = viewport.filled(target(&viewport, self.bottom(&viewport)));
            let follows =
                bottom == viewport.end() && !self.page.has_newer && self.selected.is_none();
            let hidden = viewport.last_line(bottom.row).line - bottom.line;
            (!follows).then(|| Pin { id: self.page.rows[bottom.row].message.id, hidden })
        });
    }

    fn index_of(&self, id: EntryId) -> Option<usize> {
        self.page.rows.iter().position(|row| row.message.id == id)
    }

    fn bottom(&self, viewport: &Viewport<'_>) -> Spot {
        match self
            .pin
            .and_then(|pin| Some((viewport.last_line(self.index_of(pin.id)?), pin.hidden)))
        {
            Some((last, hidden)) => {
                viewport.filled(Spot { line: last.line.saturating_sub(hidden), ..last })
            }
            None => viewport.end(),
        }
    }
}
