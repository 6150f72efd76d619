//! Drawing the screen: each pane and bar is given its area and its data.

use ratatui::Frame;
use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Position, Rect};
use ratatui::text::Line;
use ratatui::widgets::{Clear, Widget};

use super::layout::{LayoutNeeds, ScreenLayout};
use super::requests::RequestPurpose;
use super::state::App;
use crate::api::{Command, SeenMessages};
use crate::tui::bars::{
    self, ContextBar, Details, Header, HeaderParts, KeyBar, Notice, Rule, StatusBar, StatusLines,
    TaskFields,
};
use crate::tui::chat::Drawn;
use crate::tui::input::KeyChord;
use crate::tui::overview::Overview;
use crate::tui::text::{draw_line, draw_lines, spans, wrap};
use crate::tui::theme;
use crate::tui::views::{self, Overlay};

/// A narrower screen has no explorer, unless the user asks for it.
const MIN_WIDTH_FOR_EXPLORER: u16 = 56;
/// The same for the details.
const MIN_WIDTH_FOR_DETAILS: u16 = 140;
/// They are not shown at all if they would leave less than this to the other panes.
const MIN_WIDTH_BESIDE_DETAILS: u16 = 44;
/// The columns that the status leaves for the most important keys, where there are twice as many.
const KEY_COLUMNS: usize = 36;
const MAX_COMPLETION_LINES: usize = 10;

impl App {
    pub fn render(&mut self, frame: &mut Frame<'_>) {
        self.size = frame.area().as_size();
        self.composer.resize(self.size.width);
        let context = self.context_lines();
        let status = self.status_lines();
        let layout = self.layout_with(&context, &status);
        self.fit_panes_to(&layout);
        let buffer = frame.buffer_mut();

        if let Overlay::TextPage(page) = &self.overlay {
            page.render(layout.rooms, buffer, &self.keymap);
            draw_line(
                &spans::rule(Vec::new(), Vec::new(), layout.rule.width.into()),
                layout.rule,
                buffer,
            );
        } else {
            self.render_rooms(&layout, buffer);
        }
        let draft_cursor = self.composer.render(layout.composer, buffer);
        self.composer.render_placeholder(&self.placeholder(), layout.composer, buffer);
        let cursor = match &self.overlay {
            Overlay::None | Overlay::TextPage(_) => draft_cursor,
            Overlay::Picker(picker) => picker.render(layout.rooms, buffer),
            Overlay::Prompt(prompt) => prompt.render(layout.rooms, buffer, &self.completion),
        };
        draw_lines(&context, layout.context, buffer);
        self.render_status(status, &layout, buffer);
        if let Some(cursor) = cursor {
            frame.set_cursor_position(cursor);
        }
    }

    /// Tells the panes their sizes. The chat's changes with every line more or less below it.
    pub(super) fn resize_panes(&mut self) {
        self.composer.resize(self.size.width);
        self.fit_panes_to(&self.layout());
    }

    fn fit_panes_to(&mut self, layout: &ScreenLayout) {
        self.chat.resize(layout.chat.as_size());
        match &mut self.overlay {
            Overlay::Picker(picker) => picker.resize(layout.rooms),
            Overlay::Prompt(prompt) => prompt.resize(layout.rooms),
            Overlay::None | Overlay::TextPage(_) => {}
        }
    }

    /// The layout that the screen would have if it were drawn now.
    pub(super) fn layout(&self) -> ScreenLayout {
        self.layout_with(&self.context_lines(), &self.status_lines())
    }

    fn layout_with(&self, context: &[Line<'_>], status: &StatusLines) -> ScreenLayout {
        let needs = LayoutNeeds {
            has_explorer: self.has_explorer(),
            has_details: self.has_details(),
            shortcut_lines: self.shortcuts.height(self.size.height.into()),
            header_lines: self.header_parts().height(),
            context_lines: context.len(),
            composer_lines: self.composer.height(),
            trouble_lines: status.trouble.len(),
        };
        ScreenLayout::new(Rect::from((Position::ORIGIN, self.size)), &needs)
    }

    fn has_explorer(&self) -> bool {
        // A board needs all the columns that it can get.
        let is_crowded = self.size.width < MIN_WIDTH_FOR_DETAILS
            && self.overview().is_some_and(Overview::is_board);
        !is_crowded && (self.size.width >= MIN_WIDTH_FOR_EXPLORER) != self.is_explorer_toggled
    }

    pub(super) fn has_details(&self) -> bool {
        // The logs need all the columns that they can get.
        let is_usual = self.size.width >= MIN_WIDTH_FOR_DETAILS && !self.chat.shows_logs();
        is_usual != self.is_details_toggled
            && self.has_room_for_details()
            && self.overview.is_none()
    }

    pub(super) fn has_room_for_details(&self) -> bool {
        self.size.width - self.size.width / 4 >= MIN_WIDTH_BESIDE_DETAILS
    }

    /// The chat comes first, since what it shows is no longer unread in the other panes.
    fn render_rooms(&mut self, layout: &ScreenLayout, buffer: &mut Buffer) {
        let completions = self.completion_lines(layout.rooms);
        match &mut self.overview {
            Some(open) => {
                open.pane.render(layout.main, buffer);
                self.chat.mark_where_new_begins();
            }
            None => self.render_open_room(layout, buffer, !completions.is_empty()),
        }
        if !layout.shortcuts.is_empty() {
            let open = self.overview().and_then(|overview| overview.kind().key());
            let filter = &self.explorer.filter().name;
            draw_lines(
                &self.shortcuts.lines(layout.shortcuts.width.into(), &self.keymap, open, filter),
                layout.shortcuts,
                buffer,
            );
        }
        self.explorer.render(layout.explorer, buffer, self.overview.is_none());
        draw_line(&self.rule().line(layout.rule.width.into()), layout.rule, buffer);
        for border in layout.borders {
            render_border(border, buffer);
        }

        // They cover the bottom of the rooms, so that the chat does not jump as they come and go.
        for (line, row) in completions.iter().rev().zip(layout.rooms.rows().rev()) {
            Clear.render(row, buffer);
            draw_line(line, row, buffer);
        }
    }

    fn render_open_room(&mut self, layout: &ScreenLayout, buffer: &mut Buffer, is_covered: bool) {
        let drawn = self.chat.render(layout.chat, buffer);
        if self.has_focus && !self.overlay.is_open() && !is_covered {
            self.mark_seen(&drawn);
        } else if !self.has_focus {
            self.chat.mark_where_new_begins();
        }
        if self.is_welcoming() {
            let area =
                drawn.empty_area.inner(Margin::new(2, u16::from(drawn.empty_area.height > 12)));
            draw_lines(&views::welcome(&self.keymap, area.width.into()), area, buffer);
        }
        draw_lines(&self.header().lines(layout.header.width.into()), layout.header, buffer);
        if !layout.details.is_empty() {
            let area = layout.details.inner(Margin::new(1, 0));
            draw_lines(&self.details().lines(area.width.into()), area, buffer);
        }
    }

    fn mark_seen(&mut self, drawn: &Drawn) {
        let seen = self.chat.take_seen(drawn);
        if seen.messages.is_empty() {
            return;
        }
        let room = self.chat.room();
        let unread = self.explorer.rooms().unread(room).unwrap_or_default();
        self.explorer.set_unread(room, unread.without(seen.count));
        let command = Command::MarkSeen(SeenMessages::new(room.into(), seen.messages));
        self.requests.send_in_background(command, RequestPurpose::MarkSeen);
    }

    fn completion_lines(&self, area: Rect) -> Vec<Line<'static>> {
        if self.overlay.is_open() {
            return Vec::new();
        }
        let height = usize::from(area.height / 2).min(MAX_COMPLETION_LINES);
        bars::completion_lines(&self.completion, area.width.into(), height)
    }

    fn task_fields(&self) -> Option<TaskFields<'_>> {
        let task = self.current_task()?;
        Some(TaskFields { task, colours: self.chat.colours(), calendar: &self.calendar })
    }

    fn header_parts(&self) -> HeaderParts {
        HeaderParts::of(self.task_fields(), self.has_details(), self.size.height)
    }

    fn header(&self) -> Header<'_> {
        let room = self.chat.room();
        let rooms = self.explorer.rooms();
        Header {
            parts: self.header_parts(),
            label: rooms.label(room).unwrap_or_default(),
            ancestors: rooms.ancestors(room),
            fields: self.task_fields(),
            privacy: self.chat.privacy(),
            rooms_needing_attention: if self.has_explorer() {
                0
            } else {
                rooms.count_needing_attention(room)
            },
            chain_of: self.chat.chain_of(),
            shows_logs: self.chat.shows_logs(),
            level: rooms.level(room),
        }
    }

    fn details(&self) -> Details<'_> {
        Details {
            fields: self.task_fields(),
            tree: self.explorer.rooms().tree(),
            members: &self.members,
            status: self.status.as_ref(),
            colours: self.chat.colours(),
        }
    }

    fn rule(&self) -> Rule<'_> {
        if self.overview.is_some() {
            return Rule {
                keymap: &self.keymap,
                recipient: None,
                cause: None,
                unread: 0,
                has_more_below: false,
            };
        }
        Rule {
            keymap: &self.keymap,
            recipient: self.recipient.as_ref(),
            // An empty draft says by itself whom it would reply to.
            cause: if self.composer.is_empty() || self.is_drafting_command() {
                None
            } else {
                self.cause_of_draft()
            },
            unread: self.explorer.rooms().unread(self.chat.room()).map_or(0, |unread| unread.count),
            has_more_below: self.chat.has_more_below(),
        }
    }

    fn context_lines(&self) -> Vec<Line<'static>> {
        let notice = self.notice.as_ref().or(self.warning.as_ref());
        let context = ContextBar {
            notice: if self.is_node_unresponsive { None } else { notice },
            advice: self.advice(),
            preview: if self.notice.as_ref().is_some_and(Notice::is_error) {
                None
            } else {
                self.preview_of_new_task()
            },
            refs: self.composer.refs(),
        };
        let max_height = usize::from(self.size.height / 4).max(2);
        context.lines(self.size.width.into(), max_height)
    }

    fn status_lines(&self) -> StatusLines {
        let width = usize::from(self.size.width).saturating_sub(2);
        let summary_width = width - KEY_COLUMNS.min(width / 2);
        StatusBar { status: self.status.as_ref(), place: self.place }.lines(summary_width, width)
    }

    fn render_status(&self, status: StatusLines, layout: &ScreenLayout, buffer: &mut Buffer) {
        draw_lines(&status.trouble, layout.trouble, buffer);
        let area = layout.status.inner(Margin::new(1, 0));
        let width = usize::from(area.width);
        let is_reading = matches!(self.overlay, Overlay::TextPage(_));
        let is_for_editing = |key: KeyChord| !is_reading && self.focused_input().claims(key.into());
        let key_bar = KeyBar {
            keymap: &self.keymap,
            keys: self.shown_keys(),
            is_for_editing: &is_for_editing,
        };
        let keys = key_bar.spans(width.saturating_sub(wrap::span_columns(&status.summary) + 3));
        draw_line(&spans::spread(status.summary, keys, width), area, buffer);
    }
}

/// Draws the line in `column`, and joins it to the rules that end beside it and below it.
fn render_border(column: Rect, buffer: &mut Buffer) {
    if column.is_empty() {
        return;
    }
    let is_rule = |buffer: &Buffer, x: Option<u16>, y: u16| {
        x.and_then(|x| buffer.cell((x, y))).is_some_and(|cell| cell.symbol() == "─")
    };
    let x = column.x;
    for y in column.top()..column.bottom() {
        let symbol =
            match (is_rule(buffer, x.checked_sub(1), y), is_rule(buffer, x.checked_add(1), y)) {
                (true, true) => "┼",
                (true, false) => "┤",
                (false, true) => "├",
                (false, false) => "│",
            };
        buffer[(x, y)].set_symbol(symbol).set_style(theme::FAINT);
    }
    if is_rule(buffer, Some(x), column.bottom()) {
        buffer[(x, column.bottom())].set_symbol("┴");
    }
}
