//! What each action does.

use std::path::Path;

use super::effect::Effect;
use super::requests::RequestPurpose;
use super::state::App;
use crate::api::{Command, Lead, RoomId, Row};
use crate::tui::input::{Direction, KeyAction, NO_SELECTION, Navigation};
use crate::tui::text::markup;
use crate::tui::views::{Choice, OverlayResponse, Picker, PickerItem, TextPage};

impl App {
    /// An open overlay has the first say about `action`.
    pub(super) fn on_action(&mut self, action: KeyAction) {
        if !self.overlay.is_open() {
            self.perform(action);
            return;
        }
        let size = self.layout().chat.as_size();
        match self.overlay.on_action(action, size, &self.keymap) {
            OverlayResponse::Handled => {}
            OverlayResponse::Choose(choice) => self.choose(choice),
            OverlayResponse::Close => self.overlay.close(),
            OverlayResponse::PassOn => self.perform(action),
            OverlayResponse::CloseAndPassOn => {
                self.overlay.close();
                self.perform(action);
            }
        }
    }

    fn perform(&mut self, action: KeyAction) {
        match action {
            KeyAction::Send => self.submit_draft(),
            KeyAction::SendDirect => self.send_direct_message(),
            KeyAction::ChooseRecipient => self.choose_recipient(),
            KeyAction::NewLine => self.composer.insert("\n"),
            KeyAction::RecallEarlier => self.composer.recall(Direction::Previous),
            KeyAction::RecallLater => self.composer.recall(Direction::Next),
            KeyAction::Undo => self.composer.undo(),
            KeyAction::Redo => self.composer.redo(),
            KeyAction::OpenEditor => self.effects.push(Effect::EditDraft(self.composer.text())),
            KeyAction::Navigate(navigation) => self.navigate(navigation),
            KeyAction::Leave => self.leave(),
            KeyAction::Inspect => self.inspect_selected(),
            KeyAction::Copy => self.copy_selected(),
            KeyAction::OpenLink => self.pick_link("open a link", Choice::OpenLink),
            KeyAction::CopyLink => self.pick_link("copy a link", Choice::Copy),
            KeyAction::NextRoom => self.open_adjacent_room(Direction::Next),
            KeyAction::PreviousRoom => self.open_adjacent_room(Direction::Previous),
            KeyAction::NextUnread => self.open_next_unread(),
            KeyAction::SwitchRoom => self.pick_room(),
            KeyAction::Search => self.overlay = Picker::search("").into(),
            KeyAction::ToggleExplorer => self.is_explorer_toggled = !self.is_explorer_toggled,
            KeyAction::NextFilter => self.explorer.set_filter(self.explorer.filter().next()),
            KeyAction::Follow => self.follow(),
            KeyAction::ToggleMute => self.explorer.toggle_mute(self.chat.room()),
            KeyAction::Snapshot => self.request_snapshot(Path::new("")),
            KeyAction::LeaveRelay => {
                self.run_command(Command::LeaveRelay { confirm: self.is_confirming_leave_relay });
            }
            KeyAction::ToggleMouse => self.toggle_mouse(),
            KeyAction::Redraw => self.effects.push(Effect::Redraw),
            KeyAction::Suspend => self.effects.push(Effect::Suspend),
            KeyAction::Help => self.overlay = TextPage::help().into(),
            KeyAction::Quit => self.has_quit = true,
        }
    }

    /// Closes the picker, if there is one, and does what was chosen.
    pub(super) fn choose(&mut self, choice: Choice) {
        self.overlay.close_picker();
        match choice {
            Choice::Room { room, message } => {
                self.open_room(room);
                if let Some(id) = message {
                    self.chat.go_to(id);
                }
            }
            Choice::OpenLink(link) => self.effects.push(Effect::OpenLink(link)),
            Choice::Copy(text) => {
                self.show_info("copied, if the terminal allows that");
                self.effects.push(Effect::Copy(text));
            }
        }
    }

    /// Left and Right are the explorer's, unless there are columns of logs to scroll.
    fn navigate(&mut self, navigation: Navigation) {
        if navigation == Navigation::Left && !self.chat.shows_logs() {
            if let Some(parent) = self.explorer.collapse() {
                self.open_room(parent);
            }
        } else if navigation == Navigation::Right && !self.chat.shows_logs() {
            self.explorer.expand();
        } else {
            match self.chat.navigate(navigation) {
                Ok(()) => {}
                Err(NO_SELECTION) => self.show_no_selection(),
                Err(reason) => self.show_error(reason),
            }
        }
    }

    /// Each press takes one step back towards the plain chat.
    fn leave(&mut self) {
        if self.chat.is_browsing() {
            self.chat.stop_browsing();
        } else if !self.composer.refs().is_empty() {
            self.composer.clear_refs();
        } else if self.chat.shows_logs() {
            self.chat.toggle_logs();
        }
    }

    fn inspect_selected(&mut self) {
        match self.chat.selected() {
            Some(row) => {
                let message = row.message.id.to_string();
                self.run_command(Command::Inspect { place: row.room.into(), message });
            }
            None => self.show_no_selection(),
        }
    }

    fn copy_selected(&mut self) {
        match self.chat.selected() {
            Some(row) => self.choose(Choice::Copy(row.words().to_owned())),
            None => self.show_no_selection(),
        }
    }

    /// Offers the links of the selected message, or else those in view, newest first.
    fn pick_link(&mut self, title: &'static str, choice_of: fn(String) -> Choice) {
        let rows: Vec<&Row> = match self.chat.selected() {
            Some(row) => vec![row],
            None => self.chat.visible_rows().iter().rev().collect(),
        };
        let mut items = Vec::new();
        for row in rows {
            for link in markup::links(row.words()) {
                let choice = choice_of(link.clone());
                items.push(PickerItem { text: link, context: row.head(), choice });
            }
        }
        match items.len() {
            0 => self.show_error("there is no link here"),
            1 => self.choose(items.remove(0).choice),
            _ => self.overlay = Picker::among(title, items).into(),
        }
    }

    fn open_adjacent_room(&mut self, direction: Direction) {
        let room = self.explorer.step(direction);
        self.open_room(room);
    }

    fn open_next_unread(&mut self) {
        match self.explorer.rooms().next_needing_attention(self.chat.room()) {
            Some(room) => self.open_room(room),
            None => self.show_info("nothing is unread in other rooms"),
        }
    }

    fn pick_room(&mut self) {
        let rooms = self.explorer.rooms();
        let mut items = Vec::new();
        for room in rooms.ids() {
            let Some(text) = rooms.label(room) else { continue };
            let parent = rooms.task(room).and_then(|task| task.parents.first());
            let context = parent.and_then(|&parent| rooms.label(parent)).unwrap_or_default();
            items.push(PickerItem { text, context, choice: Choice::Room { room, message: None } });
        }
        self.overlay = Picker::among("go to a room", items).into();
    }

    /// Goes where the selected message leads, or else to what the open task is waiting for, or
    /// else where the last message in view leads.
    fn follow(&mut self) {
        if let Some(selected) = self.chat.selected() {
            match &selected.lead {
                Some(lead) => self.choose(destination_of(lead)),
                None => self.show_error("this message leads to no other room"),
            }
        } else if let Some(room) = self.awaited_task() {
            self.open_room(room);
        } else if let Some(lead) = self.last_visible_lead() {
            self.choose(destination_of(lead));
        } else {
            self.show_error("nothing is selected, and this room waits for no task");
        }
    }

    /// The first task that the open one waits for, and that this profile can read.
    fn awaited_task(&self) -> Option<RoomId> {
        let inputs = self.current_task()?.inputs.iter();
        inputs
            .filter(|input| input.is_waiting && input.from_title.is_some())
            .find_map(|input| input.from)
    }

    fn last_visible_lead(&self) -> Option<&Lead> {
        self.chat.visible_rows().iter().rev().find_map(|row| row.lead.as_ref())
    }

    fn toggle_mouse(&mut self) {
        self.has_mouse = !self.has_mouse;
        self.effects.push(Effect::SetMouse(self.has_mouse));
        if self.has_mouse {
            self.show_info("the mouse is on");
        } else {
            self.show_info("the mouse is left to the terminal");
        }
    }

    /// Has the node carry out a command that a key stands for, and shows what comes of it.
    fn run_command(&mut self, command: Command) {
        let purpose = RequestPurpose::user_command(&command);
        self.requests.send_blocking(command, purpose);
    }
}

fn destination_of(lead: &Lead) -> Choice {
    Choice::Room { room: lead.room, message: lead.message }
}
