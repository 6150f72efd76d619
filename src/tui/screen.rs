//! Where each pane goes, and the frame around them.

use ratatui::Frame;
use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Margin, Position, Rect};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, Borders, Clear, Widget};

use super::composer::Composer;
use super::keymap::Action;
use super::state::App;
use super::{help, status, theme, wrap};
use crate::api::RoomId;

/// A narrower screen has no list of rooms.
const ROOMS_NEED_COLUMNS: u16 = 56;

/// The screen as it stands: each pane's area, and the lines of those whose height they decide.
struct Plan {
    rooms: Rect,
    title: Rect,
    chat: Rect,
    rule: Rect,
    context: (Rect, Vec<Line<'static>>),
    composer: Rect,
    footer: (Rect, Option<Line<'static>>),
    status: (Rect, Vec<Line<'static>>),
    keys: Rect,
}

impl App {
    fn plan(&self, screen: Rect) -> Plan {
        let (width, height) = (usize::from(screen.width), usize::from(screen.height));
        let context = self.context_lines(width, (height / 4).max(2));
        let status_height = (height / 8).clamp(1, 3);
        let status = self
            .status
            .iter()
            .flat_map(|status| status::status_lines(status, width, status_height));
        let status: Vec<Line<'static>> = status.collect();
        let composer_height = self.input().height().min(height / 3).max(1);

        // From the bottom up, so that on a tiny screen the messages give way, not the input.
        let mut rest = screen;
        let mut take = |lines: usize| {
            let taken = rest.height.min(u16::try_from(lines).unwrap_or(u16::MAX));
            rest.height -= taken;
            Rect { y: rest.bottom(), height: taken, ..rest }
        };
        let keys = take(usize::from(height >= 8));
        let status = (take(status.len().max(1).min(height / 3)), status);
        let footer = self.footer(width).filter(|_| height >= 12);
        let footer = (take(footer.is_some().into()), footer);
        let composer = take(composer_height);
        let context = (take(context.len()), context);
        let rule = take(usize::from(height >= 6));

        let has_rooms = (screen.width >= ROOMS_NEED_COLUMNS) != self.is_explorer_toggled
            && self.sheet.is_none()
            && self.picker.is_none();
        let rooms_width =
            if has_rooms { (screen.width / 3).clamp(20, 44).min(screen.width / 2) } else { 0 };
        let [rooms, main] =
            Layout::horizontal([Constraint::Length(rooms_width), Constraint::Fill(1)]).areas(rest);
        let [title, chat] =
            Layout::vertical([Constraint::Length(1), Constraint::Fill(1)]).areas(main);
        Plan { rooms, title, chat, rule, context, composer, footer, status, keys }
    }

    /// The areas of the explorer and of the chat.
    pub(super) fn panes(&self) -> (Rect, Rect) {
        let Plan { rooms, chat, .. } = self.plan(Rect::from((Position::ORIGIN, self.size)));
        (rooms, chat)
    }

    /// Tells the panes their sizes. The chat's changes with every line more or less below it.
    pub(super) fn fit_panes(&mut self) {
        self.composer.resize(self.size.width);
        match &mut self.picker {
            Some(picker) => picker.query.resize(self.size.width),
            None if self.sheet.is_none() => self.chat.resize(self.panes().1.as_size()),
            None => {}
        }
    }

    /// Where typing goes.
    pub(super) fn input(&self) -> &Composer {
        self.picker.as_ref().map_or(&self.composer, |picker| &picker.query)
    }

    pub fn render(&mut self, frame: &mut Frame<'_>) {
        self.size = frame.area().as_size();
        self.fit_panes();
        let plan = self.plan(frame.area());
        let buffer = frame.buffer_mut();

        self.title(plan.title.width.into(), plan.rooms.is_empty()).render(plan.title, buffer);
        Block::new().borders(Borders::TOP).border_style(theme::FAINT).render(plan.rule, buffer);
        match (&self.picker, &self.sheet) {
            (Some(picker), _) => picker.render(plan.chat, buffer),
            (_, Some(sheet)) => {
                put_lines(&sheet.lines(plan.chat.width, &self.keymap), plan.chat, buffer)
            }
            _ => self.render_room(&plan, buffer),
        }
        let recipient = self
            .recipient
            .as_ref()
            .map(|peer| wrap::clip_label(&peer.label, usize::from(plan.rule.width / 3).max(13)));
        let key = self.keymap.key_names(Action::Whisper);
        let recipient = match recipient {
            Some(label) => Span::styled(format!(" {key} to {label} "), theme::STRONG),
            None => Span::styled(format!(" no recipient for {key} "), theme::FAINT),
        };
        recipient.render(plan.rule.inner(Margin::new(1, 0)), buffer);
        put_lines(&plan.context.1, plan.context.0, buffer);
        put_lines(&plan.footer.1, plan.footer.0, buffer);
        put_lines(&plan.status.1, plan.status.0, buffer);
        status::key_bar(&self.key_hints(), plan.keys.width.into()).render(plan.keys, buffer);
        if let Some(cursor) = self.input().render(plan.composer, buffer) {
            frame.set_cursor_position(cursor);
        }
    }

    fn render_room(&self, plan: &Plan, buffer: &mut Buffer) {
        let border = Block::new().borders(Borders::RIGHT).border_style(theme::FAINT);
        self.explorer.render(border.inner(plan.rooms), buffer);
        border.render(plan.rooms, buffer);

        let spare = self.chat.render(plan.chat, buffer);
        if self.chat.room == RoomId::Lobby
            && self.status.as_ref().is_some_and(|status| status.links.is_empty())
        {
            let spare = spare.inner(Margin::new(2, u16::from(spare.height > 12)));
            put_lines(&help::welcome(spare.width.into()), spare, buffer);
        }
        // The candidates cover the end of the chat, so that it does not jump as they come and go.
        let above = Rect { height: plan.rule.y, ..buffer.area };
        let candidates =
            self.candidate_lines(above.width.into(), usize::from(above.height / 2).min(10));
        for (line, row) in candidates.iter().rev().zip(above.rows().rev()) {
            Clear.render(row, buffer);
            line.render(row, buffer);
        }
        if self.chat.has_newer() {
            Line::styled(" ↓ more below ", theme::STRONG).right_aligned().render(plan.rule, buffer);
        }
    }
}

fn put_lines<'a>(
    lines: impl IntoIterator<Item = &'a Line<'static>>,
    area: Rect,
    buffer: &mut Buffer,
) {
    lines.into_iter().zip(area.rows()).for_each(|(line, row)| line.render(row, buffer));
}
