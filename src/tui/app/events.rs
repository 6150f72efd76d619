//! The way in for every event, and what those from the node do.
//!
//! Most of the node's events only mark something as stale, and draw nothing. The screen changes
//! when the answer to the next refresh comes.

use crossterm::event::Event as TerminalEvent;
use ratatui::layout::Size;

use super::effect::Effect;
use super::state::App;
use crate::api::{Event, RoomId, Row, Unread, Update};
use crate::failure::hints;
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
            AppEvent::Terminal(TerminalEvent::FocusLost) => self.has_focus = false,
            AppEvent::Terminal(TerminalEvent::FocusGained) => {
                self.has_focus = true;
                self.needs_redraw = true;
            }
            AppEvent::Terminal(event) => self.queued_input.push_back(event),
            AppEvent::KeyboardPaused => self.is_keyboard_paused = true,
            AppEvent::UnknownLayout => {
                self.effects.push(Effect::UsePlainKeys);
                self.show_info("shortcuts are now left to the terminal's layout; press that again");
            }
            AppEvent::Warning(text) => self.show_warning(&text),
            AppEvent::Node(update) => self.on_update(*update),
        }
        self.handle_queued_input();
        self.update_overview(None);
        self.refresh();
    }

    fn on_update(&mut self, update: Update) {
        match update {
            Update::Event(event) => self.on_node_event(event),
            Update::Appended { row, unread } => self.on_appended(*row, unread),
            Update::Bell => self.effects.push(Effect::Bell),
            Update::NotifierFailed(text) => self.effects.push(Effect::NotifyInTerminal(text)),
            Update::NodeChanged(place) => self.on_node_changed(place),
            Update::StoreChanged => self.mark_all_stale(),
            // That the node has gone is told when it has.
            Update::StopRequested => {}
        }
    }

    /// The quick path from a new message to the screen: no page is read if the view can take it.
    fn on_appended(&mut self, row: Row, unread: Unread) {
        let room = row.room;
        self.note_new_entry();
        let is_new_member =
            !self.members.iter().any(|member| member.peer.key == row.message.author());
        // From a node in another process, a page that was read before this row may come after it.
        let can_append = room == self.chat.room() && !self.requests.is_reading_page();
        if can_append && self.chat.try_append(row) {
            self.explorer.set_unread(room, unread);
            self.stale.members |= is_new_member;
            self.needs_redraw = true;
        } else {
            self.on_room_changed(room, unread);
        }
    }

    fn on_node_event(&mut self, event: Event) {
        match event {
            Event::Reply { id, outcome } => self.on_reply(&id, outcome),
            Event::RoomChanged { room, unread } => {
                self.note_new_entry();
                // A mention may have been deleted, or a direct message read.
                self.stale.inbox |= self.shortcuts.inbox_count > 0;
                self.on_room_changed(room, unread);
            }
            Event::RoomRead { room } => {
                self.stale.inbox |= self.explorer.rooms().peer(room).is_some();
                self.stale.filter |= self.explorer.filter().may_depend_on_unread();
                if room == self.chat.room() {
                    self.chat.on_room_read();
                }
                self.needs_redraw |= self.explorer.set_unread(room, Unread::default());
            }
            Event::Delivered => {
                if self.chat.has_pending_rows() {
                    self.chat.mark_stale();
                }
            }
            Event::TasksChanged { rooms: Some(rooms) } => {
                self.stale.members |= rooms.contains(&self.chat.room());
                self.stale.tasks.extend(rooms);
            }
            Event::TasksChanged { rooms: None } => self.stale.all_tasks = true,
            Event::ConversationsChanged => self.stale.conversations = true,
            Event::NotificationsChanged => self.stale.notifications = true,
            Event::InboxChanged => self.stale.inbox = true,
            Event::ViewsChanged => self.stale.views = true,
            Event::PeersChanged => {
                self.stale.members = true;
                self.stale.peers = true;
                self.chat.mark_stale();
            }
            Event::Status(status) => {
                let is_first = self.status.replace(status).is_none();
                if is_first {
                    self.update_colours();
                }
                self.needs_redraw = true;
            }
            Event::Notice { text } => {
                self.show_error(hints::for_screen(&text));
                self.needs_redraw = true;
            }
            // These are for subscribers. The screen has its messages from pages, and who is
            // online from the status. The node itself notifies.
            Event::Ready { .. }
            | Event::Message(_)
            | Event::Mention(_)
            | Event::Presence(_)
            | Event::Stopped => {}
        }
    }

    fn note_new_entry(&mut self) {
        self.stale.filter |= self.explorer.filter().may_depend_on_unread();
        self.stale.overview |=
            self.overview().is_some_and(|open| open.kind().may_depend_on_messages());
    }

    fn on_room_changed(&mut self, room: RoomId, unread: Unread) {
        if room == self.chat.room() {
            self.chat.mark_stale();
            self.stale.members = true;
        } else {
            self.needs_redraw |= self.explorer.set_unread(room, unread);
        }
    }
}
