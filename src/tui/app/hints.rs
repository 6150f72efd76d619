//! What the screen suggests: the keys at the bottom, and the faint text in an empty draft.

use super::state::App;
use crate::api::{NodePlace, Privacy, RoomId};
use crate::tui::bars::{self, ShownKey};
use crate::tui::chat::FoldState;
use crate::tui::input::KeyAction::{self, Navigate};
use crate::tui::input::{Navigation, OverviewAction, OverviewKind};
use crate::tui::views::Overlay;

impl App {
    /// Whether the lobby is open, and the node has no way to reach anyone.
    pub(super) fn is_welcoming(&self) -> bool {
        let has_no_link = self.status.as_ref().is_some_and(|status| status.links.is_empty());
        has_no_link && self.place != NodePlace::Nowhere && self.chat.room() == RoomId::Lobby
    }

    pub(super) fn is_drafting_command(&self) -> bool {
        let draft = self.composer.text();
        draft.starts_with('/') && !draft.starts_with("//") && !self.composer.has_pasted_slash()
    }

    /// What is amiss in this room or with the node, and what to do about it.
    pub(super) fn advice(&self) -> Option<String> {
        if self.is_node_unresponsive {
            let key = self.keymap.key_name(KeyAction::Quit);
            return Some(format!(
                "waiting for the node, which is busy or suspended; {key} quits, and keeps what is typed"
            ));
        }
        if self.overview.is_some() {
            return None;
        }
        bars::task_advice(self.current_task()?, self.chat.privacy())
    }

    pub(super) fn placeholder(&self) -> String {
        if self.overlay.is_open() {
            return String::new();
        }
        if let Some(overview) = self.overview() {
            let hint = match overview.marked().len() {
                0 if self.current_task().is_none() => "type / for a command",
                0 => "type / for a command on the selected task",
                _ => "type / for a command on the marked tasks",
            };
            return hint.to_owned();
        }
        if let Some(row) = self.chat.selected() {
            let is_long = row.deed.is_none()
                && self.chat.fold_state_of_selected() != FoldState::NothingToFold;
            let key = self.keymap.key_name(KeyAction::Pager);
            let paging = if is_long {
                format!("; {key} shows it on a page of its own")
            } else {
                String::new()
            };
            return format!("type to reply to {}{paging}", row.label);
        }
        let rooms = self.explorer.rooms();
        let is_cut_off = self
            .status
            .as_ref()
            .is_some_and(|status| !status.links.is_empty() && status.online.is_empty());
        let hint = match self.chat.privacy() {
            Some(_) if is_cut_off => "nobody is online; what you write is kept, and goes out later",
            Some(Privacy::Private { members: 1, .. }) if !self.peers.is_empty() => {
                "nobody else has joined this task yet; /invite NAME asks someone"
            }
            Some(Privacy::Open) if rooms.tree().tasks().is_empty() => {
                "type a message, or /task TITLE to make the first task"
            }
            Some(Privacy::Private { .. } | Privacy::Open | Privacy::Direct) => {
                "type a message, or / for a command"
            }
            None => "",
        };
        hint.to_owned()
    }

    /// The most important first.
    pub(super) fn shown_keys(&self) -> Vec<ShownKey> {
        let closing = ShownKey::labelled(KeyAction::Leave, "close");
        match &self.overlay {
            Overlay::Picker(_) => {
                let moving = ShownKey::labelled(Navigate(Navigation::Down), "next");
                vec![closing, ShownKey::labelled(KeyAction::Send, "choose"), moving]
            }
            Overlay::Prompt(_) => vec![closing, ShownKey::labelled(KeyAction::Send, "do it")],
            Overlay::TextPage(page) => {
                let has_more = page.has_more_below(self.layout().rooms, &self.keymap);
                let more = has_more.then_some(Navigate(Navigation::PageDown).into());
                [closing].into_iter().chain(more).chain([KeyAction::Copy.into()]).collect()
            }
            Overlay::None if let Some(overview) = self.overview() => {
                self.keys_for_overview(overview.kind())
            }
            Overlay::None if self.chat.selected().is_some() => self.keys_for_selection(),
            Overlay::None => self.keys_for_room(),
        }
    }

    fn keys_for_overview(&self, kind: &OverviewKind) -> Vec<ShownKey> {
        if !self.composer.is_empty() {
            return vec![
                ShownKey::labelled(KeyAction::Leave, "cancel"),
                ShownKey::labelled(KeyAction::Send, "do it"),
            ];
        }
        let finish = KeyAction::InOverview(OverviewAction::Finish);
        let mark = ShownKey::from(KeyAction::InOverview(OverviewAction::Mark));
        let menu = ShownKey::from(KeyAction::Menu);
        let turning = |label| ShownKey::labelled(Navigate(Navigation::Left), label);
        let mut keys = vec![
            ShownKey::labelled(KeyAction::Leave, "back"),
            ShownKey::labelled(KeyAction::Send, "open"),
        ];
        keys.extend(match kind {
            OverviewKind::Agenda { peer: None } => {
                vec![finish.into(), mark, turning("everyone"), menu]
            }
            OverviewKind::Agenda { .. } => vec![finish.into(), mark, turning("mine"), menu],
            OverviewKind::Inbox => vec![
                ShownKey::labelled(finish, "clear"),
                ShownKey::labelled(KeyAction::MarkRead, "clear all"),
            ],
            OverviewKind::Activity(_) => {
                vec![ShownKey::labelled(KeyAction::Copy, "stand-up"), turning("earlier"), menu]
            }
            OverviewKind::List(_) => vec![finish.into(), mark, menu],
            OverviewKind::Board(_) => {
                let [left, right] = [OverviewAction::MoveLeft, OverviewAction::MoveRight]
                    .map(KeyAction::InOverview);
                vec![
                    ShownKey::labelled(right, "move right"),
                    ShownKey::labelled(left, "left"),
                    mark,
                    menu,
                ]
            }
        });
        keys
    }

    fn keys_for_room(&self) -> Vec<ShownKey> {
        let mut actions = vec![KeyAction::Quit, KeyAction::Help, KeyAction::Menu];
        if self.has_unread_here() {
            actions.push(KeyAction::FirstUnread);
        }
        if self.explorer.rooms().count_needing_attention(self.chat.room()) > 0 {
            actions.push(KeyAction::NextUnread);
        }
        actions.extend([
            KeyAction::NextRoom,
            Navigate(Navigation::Up),
            KeyAction::SwitchRoom,
            KeyAction::Search,
            KeyAction::Palette,
            Navigate(Navigation::ToggleLogs),
        ]);
        actions.into_iter().map(ShownKey::from).collect()
    }

    fn keys_for_selection(&self) -> Vec<ShownKey> {
        let fold_state = self.chat.fold_state_of_selected();
        let enter = match (self.composer.is_empty(), fold_state) {
            (false, _) if self.is_drafting_command() => "do it",
            (false, _) => "reply",
            (true, FoldState::Folded) => "unfold",
            (true, FoldState::Unfolded | FoldState::NothingToFold) => "menu",
        };
        let selected = self.chat.selected();
        let wanted = [
            (KeyAction::Follow, selected.is_some_and(|row| row.lead.is_some())),
            (Navigate(Navigation::Back), self.chat.can_jump_back()),
            (Navigate(Navigation::Left), fold_state == FoldState::Unfolded),
            (Navigate(Navigation::ToggleChain), true),
            (Navigate(Navigation::Cause), selected.is_some_and(|row| !row.citations.is_empty())),
            (KeyAction::Menu, enter != "menu"),
            (Navigate(Navigation::ToggleLogs), true),
            (KeyAction::Copy, true),
            (KeyAction::Help, true),
        ];
        let mut keys = vec![KeyAction::Leave.into(), ShownKey::labelled(KeyAction::Send, enter)];
        keys.extend(
            wanted
                .into_iter()
                .filter(|(_, is_wanted)| *is_wanted)
                .map(|(action, _)| ShownKey::from(action)),
        );
        keys
    }
}
