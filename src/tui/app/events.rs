//! The way in for every event, and what those from the node do.
//!
//! Most of the node's events only mark something as stale, and draw nothing. The screen changes
//! when the answer to the next refresh comes.

use crossterm::event::Event as TerminalEvent;
use ratatui::layout::Size;

use super::effect::Effect;
use super::state::App;
use crate::api::{Citation, Event, Hit, RoomId, Row, Unread, Update};
use crate::tui::event::AppEvent;

impl App {
    /// Like [`Self::handle`] for each of `events`, except that a run of keys is queued whole.
    pub fn handle_all(&mut self, events: impl IntoIterator<Item = AppEvent>) {
        let mut events = events.into_iter().peekable();
        while let Some(event) = events.next() {
            let is_key_next =
                matches!(events.peek(), Some(AppEvent::Terminal(TerminalEvent::Key(_))));
            match event {
                AppEvent::Terminal(key @ TerminalEvent::Key(_)) if is_key_next => {
                    self.queued_input.push_back(key);
                }
                event => self.handle(event),
            }
        }
    }

    pub fn handle(&mut self, event: AppEvent) {
        match event {
            AppEvent::Quit => self.has_quit = true,
            AppEvent::Suspend => self.effects.push(Effect::Suspend),
            AppEvent::Resumed => self.effects.push(Effect::Redraw),
            AppEvent::Terminal(TerminalEvent::Resize(width, height)) => {
                self.size = Size::new(width, height);
                self.needs_redraw = true;
            }
            AppEvent::Terminal(event) => self.queued_input.push_back(event),
            AppEvent::KeyboardPaused => self.is_keyboard_paused = true,
            AppEvent::UnknownLayout => {
                self.effects.push(Effect::UsePlainKeys);
                self.show_info("shortcuts are now left to the terminal's layout; press that again");
            }
            AppEvent::Warning(text) => self.show_warning(&text),
            AppEvent::NotifierFailed(text) => self.effects.push(Effect::NotifyInTerminal(text)),
            AppEvent::Node(update) => match *update {
                Update::Event(event) => self.on_node_event(event),
                Update::Appended { row, unread } => self.on_appended(*row, unread),
            },
        }
        self.handle_queued_input();
        self.refresh();
    }

    /// The quick path from a new message to the screen: no page is read if the view can take it.
    fn on_appended(&mut self, row: Row, unread: Unread) {
        let room = row.room;
        if room == self.chat.room() && self.chat.try_append(row) {
            self.update_unread_of_open_room(unread);
            self.needs_redraw = true;
        } else {
            self.on_room_changed(room, unread);
        }
    }

    fn on_node_event(&mut self, event: Event) {
        match event {
            Event::Reply { id, outcome } => self.on_reply(&id, outcome),
            Event::RoomChanged { room, unread } => self.on_room_changed(room, unread),
            Event::RoomRead { room } => {
                self.needs_redraw |= self.explorer.set_unread(room, Unread::default());
            }
            Event::Mention(hit) => self.on_mention(&hit),
            Event::Delivered => {
                if self.chat.visible_rows().iter().any(|row| row.is_pending) {
                    self.chat.mark_stale();
                }
            }
            Event::TasksChanged { rooms: Some(rooms) } => self.stale.tasks.extend(rooms),
            Event::TasksChanged { rooms: None } => self.stale.all_tasks = true,
            Event::ConversationsChanged => self.stale.conversations = true,
            Event::PeersChanged => {
                self.stale.peers = true;
                self.chat.mark_stale();
            }
            Event::Status(status) => {
                self.explorer.set_own_key(status.key);
                self.status = Some(status);
                self.needs_redraw = true;
            }
            Event::Notice { text } => {
                self.show_error(text);
                self.needs_redraw = true;
            }
            // These are for subscribers. The screen has its messages from pages, and who is
            // online from the status.
            Event::Ready { .. } | Event::Message(_) | Event::Presence(_) | Event::Stopped => {}
        }
    }

    fn on_room_changed(&mut self, room: RoomId, unread: Unread) {
        if room == self.chat.room() {
            self.chat.mark_stale();
        } else {
            self.needs_redraw |= self.explorer.set_unread(room, unread);
        }
    }

    fn on_mention(&mut self, Hit { row, title }: &Hit) {
        if self.explorer.rooms().is_muted(row.room) {
            return;
        }
        self.effects.push(Effect::Notify {
            title: format!("{} in {title}", row.label),
            body: Citation::excerpt(row.words()),
        });
        self.needs_redraw = true;
    }
}
