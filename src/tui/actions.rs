//! What each action does.

use super::completion::Completion;
use super::keymap::{Action, Move};
use super::picker::{Choice, Item, Picker};
use super::replies::Purpose;
use super::sheet::Sheet;
use super::state::App;
use super::{Effect, markup};
use crate::api::{Command, Lead, RoomId};

const NO_SELECTION: &str = "select a message first, with Up";

impl App {
    pub(super) fn act(&mut self, action: Action) {
        if self.act_on_overlay(action) {
            return;
        }
        match action {
            Action::Send => self.submit(),
            Action::Whisper => self.whisper(),
            Action::Recipient => self.choose_recipient(),
            Action::NewLine => self.composer.insert("\n"),
            Action::Earlier | Action::Later => self.composer.recall(action == Action::Earlier),
            Action::Undo | Action::Redo => self.composer.undo(action == Action::Undo),
            Action::Editor => self.effects.push(Effect::Editor(self.composer.text())),
            Action::Chat(step @ (Move::Left | Move::Right)) if !self.chat.has_lanes() => {
                self.explorer
                    .fold(step == Move::Right)
                    .into_iter()
                    .for_each(|parent| self.open(parent));
            }
            Action::Chat(step) => self.chat.handle(step).unwrap_or_else(|why| self.complain(why)),
            Action::Leave if self.chat.is_astray() => self.chat.leave(),
            Action::Leave if !self.composer.refs.is_empty() => self.composer.refs.clear(),
            Action::Leave if self.chat.has_lanes() => self.act(Action::Chat(Move::Lanes)),
            Action::Leave => {}
            Action::Inspect => self.inspect(),
            Action::Copy => match self.chat.selected() {
                Some(row) => self.choose(Choice::Do(Effect::Copy(row.words().to_owned()))),
                None => self.complain(NO_SELECTION),
            },
            Action::OpenLink => self.pick_link("open a link", Effect::Open),
            Action::CopyLink => self.pick_link("copy a link", Effect::Copy),
            Action::NextRoom | Action::PreviousRoom => {
                let room = self.explorer.step(if action == Action::NextRoom { 1 } else { -1 });
                self.open(room);
            }
            Action::NextUnread => match self.explorer.next_unread() {
                Some(room) => self.open(room),
                None => self.inform("nothing is unread in other rooms".to_owned()),
            },
            Action::Switch => self.pick_room(),
            Action::Search => self.picker = Some(Picker::search("")),
            Action::Explorer => self.is_explorer_toggled ^= true,
            Action::Filter => self.explorer.set_filter(self.explorer.filter().next()),
            Action::Follow => self.follow(),
            Action::Mute => self.explorer.toggle_mute(self.chat.room),
            Action::Snapshot => self.snapshot(""),
            Action::LeaveRelay => {
                let command = Command::LeaveRelay { confirm: self.is_leaving_relay };
                self.request(command.clone(), Purpose::Command(command.into()), None, true);
            }
            Action::Mouse => {
                self.has_mouse ^= true;
                self.effects.push(Effect::Mouse(self.has_mouse));
                self.inform(
                    if self.has_mouse {
                        "the mouse is on"
                    } else {
                        "the mouse is left to the terminal"
                    }
                    .to_owned(),
                );
            }
            Action::Redraw => self.effects.push(Effect::Redraw),
            Action::Suspend => self.effects.push(Effect::Suspend),
            Action::Help => self.sheet = Some(Sheet::help()),
            Action::Quit => self.has_quit = true,
        }
    }

    /// Returns whether a sheet or a picker has taken `action`. Most others close it.
    fn act_on_overlay(&mut self, action: Action) -> bool {
        let size = self.panes().1.as_size();
        match (&mut self.picker, &mut self.sheet, action) {
            (None, None, _) | (.., Action::Mouse | Action::Redraw | Action::Suspend) => {
                return false;
            }
            (Some(picker), _, Action::Chat(step)) => picker.step(step, size.height.into()),
            (Some(picker), _, Action::NextRoom) => picker.step(Move::Down, 1),
            (Some(picker), _, Action::Send) => picker
                .choice(None, size.height.into())
                .into_iter()
                .for_each(|choice| self.choose(choice)),
            (_, Some(sheet), Action::Chat(step)) => sheet.scroll(step, size, &self.keymap),
            (_, Some(sheet), Action::Copy) => {
                let text = sheet.text();
                self.choose(Choice::Do(Effect::Copy(text)));
            }
            (_, Some(sheet), Action::Help) if sheet.is_help() => self.sheet = None,
            (.., Action::Leave | Action::Send) => (self.picker, self.sheet) = (None, None),
            _ => {
                (self.picker, self.sheet) = (None, None);
                return false;
            }
        }
        true
    }

    pub(super) fn choose(&mut self, choice: Choice) {
        self.picker = None;
        match choice {
            Choice::Room(room, message) => {
                self.open(room);
                message.into_iter().for_each(|id| self.chat.go_to(id));
            }
            Choice::Do(effect) => {
                if matches!(effect, Effect::Copy(_)) {
                    self.inform("copied, if the terminal allows that".to_owned());
                }
                self.effects.push(effect);
            }
        }
    }

    /// Returns whether there was anything to complete.
    pub(super) fn complete(&mut self, step: isize) -> bool {
        let Some((old, new)) = self.completion.step(step) else { return false };
        self.composer.replace_before_cursor(&old, &new);
        if self.completion.candidates.len() == 1 {
            self.offer_completions();
        }
        true
    }

    pub(super) fn offer_completions(&mut self) {
        self.completion =
            Completion::of(&self.composer.before_cursor(), &self.names, &self.explorer.forest);
    }

    fn inspect(&mut self) {
        let Some(row) = self.chat.selected() else { return self.complain(NO_SELECTION) };
        let command =
            Command::Inspect { place: row.room.into(), message: row.message.id.to_string() };
        self.request(command.clone(), Purpose::Command(command.into()), None, true);
    }

    fn pick_link(&mut self, title: &'static str, effect: fn(String) -> Effect) {
        let rows = self
            .chat
            .selected()
            .map_or_else(|| self.chat.visible().iter().rev().collect(), |row| vec![row]);
        let links = rows
            .into_iter()
            .flat_map(|row| markup::links(row.words()).into_iter().map(|link| (link, row.head())));
        let mut items: Vec<Item> = links
            .map(|(link, context)| Item {
                text: link.clone(),
                context,
                choice: Choice::Do(effect(link)),
            })
            .collect();
        match items.len() {
            0 => self.complain("there is no link here"),
            1 => self.choose(items.remove(0).choice),
            _ => self.picker = Some(Picker::among(title, items)),
        }
    }

    fn pick_room(&mut self) {
        let explorer = &self.explorer;
        let item = |room: RoomId| {
            let parent =
                explorer.forest.get(room).and_then(|task| explorer.label(*task.parents.first()?));
            Some(Item {
                text: explorer.label(room)?,
                context: parent.unwrap_or_default(),
                choice: Choice::Room(room, None),
            })
        };
        self.picker =
            Some(Picker::among("go to a room", explorer.rooms().filter_map(item).collect()));
    }

    /// Goes where the selected message leads, or else to what the open task is waiting for, or
    /// else where the last message in view leads.
    fn follow(&mut self) {
        let inputs =
            self.explorer.forest.get(self.chat.room).into_iter().flat_map(|task| &task.inputs);
        let awaited = inputs
            .filter(|input| input.is_waiting && input.from_title.is_some())
            .find_map(|input| input.from);
        let in_view = self
            .chat
            .visible()
            .iter()
            .rev()
            .find_map(|row| row.lead.clone())
            .filter(|_| awaited.is_none());
        match (self.chat.selected().map(|row| row.lead.clone()).or(in_view.map(Some)), awaited) {
            (Some(Some(Lead { room, message, .. })), _) => self.choose(Choice::Room(room, message)),
            (Some(None), _) => self.complain("this message leads to no other room"),
            (None, Some(room)) => self.open(room),
            (None, None) => self.complain("nothing is selected, and this room waits for no task"),
        }
    }
}
