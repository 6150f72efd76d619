//! Drawing the screen: each pane and bar is given its area and its data.

use ratatui::Frame;
use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Position, Rect};
use ratatui::text::Line;
use ratatui::widgets::{Block, Borders, Clear, Widget};

use super::layout::{LayoutNeeds, ScreenLayout};
use super::state::App;
use crate::api::{RoomId, Task};
use crate::tui::bars::{self, ContextBar, KeyBar, KeyBarMode, TitleBar};
use crate::tui::input::KeyChord;
use crate::tui::text::draw_line;
use crate::tui::theme;
use crate::tui::views::{self, Overlay};

/// A narrower screen has no explorer, unless the user asks for it.
const MIN_WIDTH_FOR_EXPLORER: u16 = 56;
const MAX_COMPLETION_LINES: usize = 10;

impl App {
    pub fn render(&mut self, frame: &mut Frame<'_>) {
        self.size = frame.area().as_size();
        self.resize_panes();
        let context = self.context_lines();
        let status = self.status_lines();
        let layout = self.layout_with(&context, &status);
        let buffer = frame.buffer_mut();

        draw_line(&self.title_line(&layout), layout.title, buffer);
        Block::new().borders(Borders::TOP).border_style(theme::FAINT).render(layout.rule, buffer);
        match &self.overlay {
            Overlay::None => self.render_rooms(&layout, buffer),
            Overlay::Picker(picker) => picker.render(layout.chat, buffer),
            Overlay::TextPage(page) => page.render(layout.chat, buffer, &self.keymap),
        }
        let recipient =
            bars::recipient_label(self.recipient.as_ref(), &self.keymap, layout.rule.width.into());
        draw_line(&recipient.into(), layout.rule.inner(Margin::new(1, 0)), buffer);
        render_lines(&context, layout.context, buffer);
        self.render_footer(layout.footer, buffer);
        render_lines(&status, layout.status, buffer);
        draw_line(&self.key_bar_line(layout.keys.width.into()), layout.keys, buffer);
        if let Some(cursor) = self.focused_input().render(layout.composer, buffer) {
            frame.set_cursor_position(cursor);
        }
    }

    /// Tells the panes their sizes. The chat's changes with every line more or less below it.
    pub(super) fn resize_panes(&mut self) {
        self.composer.resize(self.size.width);
        match &mut self.overlay {
            Overlay::None => self.chat.resize(self.layout().chat.as_size()),
            Overlay::Picker(picker) => picker.query_mut().resize(self.size.width),
            Overlay::TextPage(_) => {}
        }
    }

    /// The layout that the screen would have if it were drawn now.
    pub(super) fn layout(&self) -> ScreenLayout {
        self.layout_with(&self.context_lines(), &self.status_lines())
    }

    fn layout_with(&self, context: &[Line<'_>], status: &[Line<'_>]) -> ScreenLayout {
        let is_wide = self.size.width >= MIN_WIDTH_FOR_EXPLORER;
        let wants_explorer = if self.is_explorer_toggled { !is_wide } else { is_wide };
        let needs = LayoutNeeds {
            has_explorer: wants_explorer && !self.overlay.is_open(),
            context_lines: context.len(),
            composer_lines: self.focused_input().height(),
            has_footer: self.footer_task().is_some(),
            status_lines: status.len(),
        };
        ScreenLayout::new(Rect::from((Position::ORIGIN, self.size)), &needs)
    }

    /// The explorer and the chat, and all that is drawn only with them.
    fn render_rooms(&self, layout: &ScreenLayout, buffer: &mut Buffer) {
        let border = Block::new().borders(Borders::RIGHT).border_style(theme::FAINT);
        self.explorer.render(border.inner(layout.explorer), buffer);
        border.render(layout.explorer, buffer);

        let empty_area = self.chat.render(layout.chat, buffer);
        let has_no_link = self.status.as_ref().is_some_and(|status| status.links.is_empty());
        if has_no_link && self.chat.room() == RoomId::Lobby {
            let area = empty_area.inner(Margin::new(2, u16::from(empty_area.height > 12)));
            render_lines(&views::welcome(area.width.into()), area, buffer);
        }

        self.render_completions(Rect { height: layout.rule.y, ..buffer.area }, buffer);
        if self.chat.has_more_below() {
            bars::more_below_label().render(layout.rule, buffer);
        }
    }

    /// They cover the bottom of `area`, so that the chat does not jump as they come and go.
    fn render_completions(&self, area: Rect, buffer: &mut Buffer) {
        let height = usize::from(area.height / 2).min(MAX_COMPLETION_LINES);
        let lines = bars::completion_lines(&self.completion, area.width.into(), height);
        for (line, row) in lines.iter().rev().zip(area.rows().rev()) {
            Clear.render(row, buffer);
            draw_line(line, row, buffer);
        }
    }

    fn title_line(&self, layout: &ScreenLayout) -> Line<'static> {
        if let Some(title) = self.overlay.title() {
            return Line::styled(title, theme::STRONG);
        }
        let room = self.chat.room();
        let rooms = self.explorer.rooms();
        let label = rooms.label(room).unwrap_or_default();
        let has_explorer = !layout.explorer.is_empty();
        let title = TitleBar {
            label: &label,
            privacy: self.chat.privacy(),
            standing: self.current_task().map(|task| task.standing),
            rooms_needing_attention: if has_explorer {
                0
            } else {
                rooms.count_needing_attention(room)
            },
            chain_of: self.chat.chain_of(),
            shows_logs: self.chat.shows_logs(),
            is_muted: rooms.is_muted(room),
        };
        title.line(layout.title.width.into())
    }

    fn context_lines(&self) -> Vec<Line<'static>> {
        let is_picking = self.overlay.picker().is_some();
        let context = ContextBar {
            notice: self.notice.as_ref().or(self.warning.as_ref()),
            advice: self.advice(),
            cause: if is_picking { None } else { self.cause_of_draft() },
            refs: self.composer.refs(),
        };
        let max_height = usize::from(self.size.height / 4).max(2);
        context.lines(self.size.width.into(), max_height)
    }

    /// What to do next in this room, where that is not plain.
    fn advice(&self) -> Option<String> {
        let is_idle_in_lobby = self.chat.room() == RoomId::Lobby
            && self.composer.is_empty()
            && !self.chat.is_browsing();
        if is_idle_in_lobby && self.explorer.rooms().tree().tasks().is_empty() {
            return Some(bars::FIRST_TASK_ADVICE.to_owned());
        }
        let knows_peers = !self.peer_labels.is_empty();
        bars::task_advice(self.current_task()?, self.chat.privacy(), knows_peers)
    }

    fn footer_task(&self) -> Option<&Task> {
        self.current_task().filter(|task| task.is_joined())
    }

    fn render_footer(&self, area: Rect, buffer: &mut Buffer) {
        if let Some(task) = self.footer_task() {
            let subtask_count = self.explorer.rooms().tree().children(Some(task.id)).count();
            render_lines(
                &[bars::footer_line(task, subtask_count, area.width.into())],
                area,
                buffer,
            );
        }
    }

    fn status_lines(&self) -> Vec<Line<'static>> {
        let Some(status) = &self.status else { return Vec::new() };
        let height = usize::from(self.size.height / 8).clamp(1, 3);
        bars::status_lines(status, self.size.width.into(), height)
    }

    fn key_bar_line(&self, width: usize) -> Line<'static> {
        let mode = match (&self.overlay, self.chat.selected()) {
            (Overlay::Picker(_), _) => KeyBarMode::Picker,
            (Overlay::TextPage(_), _) => KeyBarMode::TextPage,
            (Overlay::None, Some(row)) if row.lead.is_some() => KeyBarMode::SelectionWithLead,
            (Overlay::None, Some(_)) => KeyBarMode::Selection,
            (Overlay::None, None) => KeyBarMode::Room,
        };
        let is_for_editing =
            |key: KeyChord| mode != KeyBarMode::TextPage && self.focused_input().claims(key.into());
        let key_bar = KeyBar {
            keymap: &self.keymap,
            mode,
            can_jump_back: self.chat.can_jump_back(),
            is_for_editing: &is_for_editing,
        };
        key_bar.line(width)
    }
}

fn render_lines(lines: &[Line<'_>], area: Rect, buffer: &mut Buffer) {
    for (line, row) in lines.iter().zip(area.rows()) {
        draw_line(line, row, buffer);
    }
}
