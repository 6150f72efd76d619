//! Offering a list, and doing what is chosen from it.

use super::effect::Effect;
use super::requests::{Origin, RefreshTarget, RequestPurpose};
use super::state::App;
use crate::api::{Command, Peer, Row};
use crate::tui::input::ExplorerFilter;
use crate::tui::text::markup;
use crate::tui::views::{self, Choice, Menu, MenuContext, Picker, PickerItem, Prompt};

impl App {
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
            Choice::Action(action) => self.on_action(action),
            Choice::Command(line) => self.submit(&line, Origin::Action),
            Choice::Prompt { title, command, text } => {
                self.overlay = Prompt::new(title, command, &text).into();
            }
            Choice::Request(command) => self.run_command(*command),
            Choice::Filter(filter) => self.set_filter(filter, Origin::Action),
            Choice::Menu(menu) => self.open_menu(menu),
            Choice::Close => {}
        }
    }

    pub(super) fn open_menu(&mut self, menu: Menu) {
        let room = self.current_room();
        let rooms = self.explorer.rooms();
        let context = MenuContext {
            keymap: &self.keymap,
            selected: self.selected_message(),
            fold_state: self.chat.fold_state_of_selected(),
            shows_chain: self.chat.chain_of().is_some(),
            room_label: rooms.label(room).unwrap_or_default(),
            task: rooms.task(room),
            marked: self.overview().map_or(0, |overview| overview.marked().len()),
            level: rooms.level(room),
            has_unread: self.overview.is_none() && self.has_unread_here(),
            members: &self.members,
            peers: &self.peers,
            status: self.status.as_ref(),
            place: self.place,
        };
        self.overlay = context.picker(menu).into();

        // The menus that this one leads to need them, and the next key waits for that.
        if matches!(menu, Menu::Message | Menu::Room) && self.current_task().is_some() {
            let purpose = RequestPurpose::Refresh(RefreshTarget::Members(room));
            self.requests.send_blocking(Command::Members { room: room.to_string() }, purpose);
        }
    }

    /// Offers the links of the selected message, or else those in view, newest first.
    pub(super) fn pick_link(&mut self, title: &'static str, choice_of: fn(String) -> Choice) {
        let rows: Vec<&Row> = match self.chat.selected() {
            Some(row) => vec![row],
            None => self.chat.visible_rows().into_iter().rev().collect(),
        };
        let mut items = Vec::new();
        for row in rows {
            for link in markup::links(row.words()) {
                let choice = choice_of(link.clone());
                items.push(PickerItem::new(link, row.head(), choice));
            }
        }
        match items.len() {
            0 => self.show_error("there is no link here"),
            1 => self.choose(items.remove(0).choice),
            _ => self.overlay = Picker::among(title, items).into(),
        }
    }

    pub(super) fn pick_room(&mut self) {
        let rooms = self.explorer.rooms();
        let mut items = Vec::new();
        for room in rooms.ids() {
            let Some(text) = rooms.label(room) else { continue };
            let parent = rooms.task(room).and_then(|task| task.parents.first());
            let context = parent.and_then(|&parent| rooms.label(parent)).unwrap_or_default();
            items.push(PickerItem::new(text, context, Choice::Room { room, message: None }));
        }
        let has_room = |peer: &&Peer| {
            rooms
                .direct_rooms()
                .any(|room| rooms.peer(room).is_some_and(|other| other.key == peer.key))
        };
        items.extend(self.peers.iter().filter(|peer| !has_room(peer)).map(views::recipient_item));
        items.extend(self.shortcuts.views.iter().map(views::view_item));
        self.overlay = Picker::among("go to a room", items).into();
    }

    pub(super) fn pick_view(&mut self) {
        if self.shortcuts.views.is_empty() {
            self.show_info("no view is saved yet; /save-view NAME QUERY saves one");
            return;
        }
        let mut items: Vec<PickerItem> =
            self.shortcuts.views.iter().map(views::view_item).collect();
        items.push(PickerItem::new("All tasks", "", Choice::Filter(ExplorerFilter::default())));
        self.overlay = Picker::among("saved views", items).into();
    }
}
