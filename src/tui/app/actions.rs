//! What each action does.

use std::path::Path;

use super::effect::Effect;
use super::requests::{Origin, RequestPurpose};
use super::state::App;
use crate::api::{Command, Lead, NotificationChange, NotifyLevel, RoomId, Standing};
use crate::tui::chat::FoldState;
use crate::tui::input::{Direction, ExplorerFilter, KeyAction, NO_SELECTION, Navigation};
use crate::tui::views::{self, Choice, Menu, OverlayResponse, Picker, TextPage};

impl App {
    /// An open overlay has the first say about `action`.
    pub(super) fn on_action(&mut self, action: KeyAction) {
        if !self.overlay.is_open() {
            self.perform(action);
            return;
        }
        let area = self.layout().rooms;
        match self.overlay.on_action(action, area, &self.keymap) {
            OverlayResponse::Handled => {}
            OverlayResponse::Choose(choice) => self.choose(choice),
            OverlayResponse::Submit => self.submit_prompt(),
            OverlayResponse::Close => self.overlay.close(),
            OverlayResponse::PassOn => self.perform(action),
            OverlayResponse::CloseAndPassOn => {
                self.overlay.close();
                self.perform(action);
            }
        }
    }

    fn perform(&mut self, action: KeyAction) {
        if self.overview.is_some() && self.perform_in_overview(action) {
            return;
        }
        match action {
            KeyAction::Send if self.composer.is_empty() => self.on_enter_without_draft(),
            KeyAction::Send => self.submit_draft(),
            KeyAction::SendDirect => self.send_direct_message(),
            KeyAction::ChooseRecipient => self.choose_recipient(),
            KeyAction::NewLine => self.focused_input_mut().insert("\n"),
            KeyAction::RecallEarlier => self.composer.recall(Direction::Previous),
            KeyAction::RecallLater => self.composer.recall(Direction::Next),
            KeyAction::Undo => self.focused_input_mut().undo(),
            KeyAction::Redo => self.focused_input_mut().redo(),
            KeyAction::OpenEditor => self.effects.push(Effect::EditDraft(self.composer.text())),
            KeyAction::Navigate(navigation) => self.navigate(navigation),
            KeyAction::Open(overview) => self.toggle_overview(overview),
            // Outside an overview, its keys go to the draft and never come here.
            KeyAction::InOverview(_) => {}
            KeyAction::Leave => self.leave(),
            KeyAction::Menu => self.open_menu(Menu::Message),
            KeyAction::Palette => self.overlay = views::palette(&self.keymap).into(),
            KeyAction::Pager => self.page_selected(),
            KeyAction::Inspect => self.inspect_selected(),
            KeyAction::Copy => self.copy_selected(),
            KeyAction::OpenLink => self.pick_link("open a link", Choice::OpenLink),
            KeyAction::CopyLink => self.pick_link("copy a link", Choice::Copy),
            KeyAction::NextRoom => self.open_adjacent_room(Direction::Next),
            KeyAction::PreviousRoom => self.open_adjacent_room(Direction::Previous),
            KeyAction::NextUnread => self.open_next_unread(),
            KeyAction::FirstUnread => self.go_to_first_unread(),
            KeyAction::MarkRead => {
                self.run_command(Command::MarkRead { place: self.chat.room().into() })
            }
            KeyAction::SwitchRoom => self.pick_room(),
            KeyAction::Search => self.overlay = Picker::search("").into(),
            KeyAction::ToggleExplorer => self.is_explorer_toggled = !self.is_explorer_toggled,
            KeyAction::ToggleDetails => self.toggle_details(),
            KeyAction::NextFilter => {
                self.set_filter(self.explorer.filter().next(&self.shortcuts.views), Origin::Action)
            }
            KeyAction::Follow => self.follow(),
            KeyAction::ToggleMute => self.toggle_mute(),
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

    fn on_enter_without_draft(&mut self) {
        if self.chat.fold_state_of_selected() == FoldState::Folded {
            self.chat.unfold();
        } else if self.chat.selected().is_some() {
            self.open_menu(Menu::Message);
        } else if self.current_task().is_some_and(|task| task.standing == Standing::Invited) {
            self.open_menu(Menu::Room);
        } else if self.is_welcoming() {
            self.open_menu(Menu::GetStarted);
        }
    }

    /// Left and Right scroll the columns of logs, or else fold the selected message, or else are
    /// the explorer's.
    fn navigate(&mut self, navigation: Navigation) {
        let is_sideways = matches!(navigation, Navigation::Left | Navigation::Right);
        if !is_sideways || self.chat.shows_logs() {
            match self.chat.navigate(navigation) {
                Ok(()) => {}
                Err(NO_SELECTION) => self.show_no_selection(),
                Err(reason) => self.show_error(reason),
            }
            return;
        }
        let can_fold = self.chat.fold_state_of_selected() != FoldState::NothingToFold;
        match (navigation == Navigation::Left, can_fold) {
            (true, true) => self.chat.fold(),
            (false, true) => self.chat.unfold(),
            (true, false) => {
                if let Some(parent) = self.explorer.collapse() {
                    self.open_room(parent);
                }
            }
            (false, false) => self.explorer.expand(),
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

    fn page_selected(&mut self) {
        match self.chat.selected() {
            Some(row) => {
                self.overlay = TextPage::of_message(&row.head(), row.words().to_owned()).into()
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

    fn open_adjacent_room(&mut self, direction: Direction) {
        let room = self.explorer.step(direction);
        self.open_room(room);
    }

    fn open_next_unread(&mut self) {
        match self.explorer.rooms().next_needing_attention(self.chat.room()) {
            Some(room) => self.open_room(room),
            None if self.has_unread_here() => self.chat.go_to_first_unread(),
            None => self.show_info("nothing is unread in other rooms"),
        }
    }

    fn go_to_first_unread(&mut self) {
        if self.has_unread_here() {
            self.chat.go_to_first_unread();
        } else {
            self.show_info("nothing is unread in this room");
        }
    }

    pub(super) fn has_unread_here(&self) -> bool {
        self.explorer.rooms().unread(self.chat.room()).is_some()
    }

    fn toggle_details(&mut self) {
        self.is_details_toggled = !self.is_details_toggled;
        if self.is_details_toggled && !self.has_room_for_details() {
            self.is_details_toggled = false;
            self.show_error(
                "the screen is too narrow for the details; /info shows a task's fields",
            );
        }
    }

    fn toggle_mute(&mut self) {
        let room = self.chat.room();
        let is_muted = self.explorer.rooms().is_muted(room);
        let level = if is_muted { NotifyLevel::Mentions } else { NotifyLevel::Nothing };
        self.run_command(Command::Notifications(NotificationChange::of_room(room.into(), level)));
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
        } else if let Some(lead) = self.chat.last_visible_lead() {
            self.choose(destination_of(lead));
        } else {
            self.show_error("nothing is selected, and this room waits for no task");
        }
    }

    /// The first task that the open one waits for, and that this profile can read.
    fn awaited_task(&self) -> Option<RoomId> {
        self.current_task()?.awaited().find(|(_, title)| title.is_some()).map(|(task, _)| task)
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

    /// The filter stays as it is if the node refuses the new one.
    pub(super) fn set_filter(&mut self, filter: ExplorerFilter, origin: Origin) {
        if filter.is_empty() {
            self.explorer.set_filter(filter, Vec::new());
        } else {
            self.requests.send_for_user(
                self.command_for_filter(&filter),
                RequestPurpose::SetFilter(filter),
                origin,
            );
        }
    }

    /// Has the node carry out a command that a key stands for, and shows what comes of it.
    pub(super) fn run_command(&mut self, command: Command) {
        let purpose = RequestPurpose::user_command(&command);
        self.requests.send_for_user(command, purpose, Origin::Action);
    }
}

fn destination_of(lead: &Lead) -> Choice {
    Choice::Room { room: lead.room, message: lead.message }
}
