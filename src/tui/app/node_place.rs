//! What the screen says and does as its node comes, goes, or does not answer.

use crossterm::event::Event as TerminalEvent;

use super::effect::Effect;
use super::state::{App, StaleLists};
use crate::api::{NodePlace, Status};
use crate::tui::input::KeyAction;

impl App {
    pub fn place(&self) -> NodePlace {
        self.place
    }

    pub fn into_status(self) -> Option<Status> {
        self.status
    }

    pub(super) fn announce_node_elsewhere(&mut self) {
        if let NodePlace::Elsewhere(role) = self.place {
            self.show_info(format!("this screen is on the node that runs {}", role.description()));
        }
    }

    pub(super) fn on_node_changed(&mut self, place: NodePlace) {
        self.place = place;
        match place {
            NodePlace::Here => {
                self.show_info("the other screen has closed, so this one is the node now")
            }
            NodePlace::Elsewhere(_) => self.announce_node_elsewhere(),
            NodePlace::Nowhere => {
                // The status line says it, for as long as it holds.
                self.notice.take_if(|notice| !notice.is_error());
                if let Some(status) = &mut self.status {
                    status.links.clear();
                    status.online.clear();
                }
            }
        }
        self.mark_all_stale();
        self.needs_redraw = true;
    }

    pub(super) fn mark_all_stale(&mut self) {
        self.stale = StaleLists::all();
        self.chat.mark_stale();
    }

    pub(super) fn start_node(&mut self) {
        if self.place.is_lasting() {
            self.show_info("the node runs already, and goes on when this screen quits");
        }
        self.effects.push(Effect::StartNode);
    }

    /// The blocking request that a node in another process has had longest, until it is found to be
    /// unresponsive.
    pub fn request_awaited_from_elsewhere(&self) -> Option<u64> {
        let is_watched = self.place != NodePlace::Here && !self.is_node_unresponsive;
        if is_watched { self.requests.oldest_blocking() } else { None }
    }

    pub fn on_node_unresponsive(&mut self) {
        self.is_node_unresponsive = true;
        self.needs_redraw = true;
        self.handle_queued_input();
    }

    /// With an unresponsive node, the key for quitting does not wait for its turn. All that has been
    /// typed and not sent goes back into the draft, which is saved.
    pub(super) fn quit_if_node_is_unresponsive(&mut self) {
        let action_of = |event: &TerminalEvent| self.keymap.action(event.as_key_press_event()?);
        let is_quit = |event: &TerminalEvent| action_of(event) == Some(KeyAction::Quit);
        if !self.is_node_unresponsive || !self.queued_input.iter().any(is_quit) {
            return;
        }
        let mut typed = String::new();
        for event in &self.queued_input {
            match (action_of(event), event) {
                (Some(KeyAction::Send | KeyAction::NewLine), _) => typed.push('\n'),
                (None | Some(KeyAction::Help), TerminalEvent::Key(key)) => {
                    typed.extend(key.code.as_char())
                }
                (None, TerminalEvent::Paste(text)) => typed.push_str(text),
                (None | Some(_), _) => {}
            }
        }
        self.composer.insert(typed.trim_end());
        for draft in self.requests.abandon() {
            self.composer.restore(&draft);
        }
        self.has_quit = true;
    }
}
