//! Who gets a key: the completion, the text that is being typed, or the action it is bound to.
//!
//! 1. Tab completes, if there is anything to complete.
//! 2. A key that has a use in the text, such as Left in a draft that is not empty, edits the text.
//! 3. Any other key that is bound does its action.
//! 4. A key that is not bound goes to the text after all.

use std::mem;

use crossterm::event::{Event as TerminalEvent, KeyCode, KeyEvent, KeyModifiers};

use super::effect::Effect;
use super::state::App;
use crate::api::Code;
use crate::tui::input::{Direction, KeyAction, MouseAction, oversized_paste_warning};
use crate::tui::views::{Overlay, Prompt};

/// So many characters at once are no typing, but a paste from a terminal that does not mark those.
const MIN_UNMARKED_PASTE: usize = 256;

impl App {
    /// Handles what has come from the terminal, up to the first event that has to wait.
    pub(super) fn handle_queued_input(&mut self) {
        while !self.has_quit
            && let Some(event) = self.queued_input.pop_front()
        {
            let action = event.as_key_press_event().and_then(|key| self.action_of(key));
            if (action.is_some() || event.is_mouse()) && self.requests.is_blocked() {
                self.queued_input.push_front(event);
                self.quit_if_node_is_unresponsive();
                return;
            }
            self.on_input(event, action);
        }
        if mem::take(&mut self.is_keyboard_paused) {
            self.effects.push(Effect::ResumeKeyboard);
        }
    }

    fn action_of(&self, key: KeyEvent) -> Option<KeyAction> {
        let action = self.keymap.action(key)?;
        // The keyboard's thread stops at that key whatever the draft is, and waits for the editor.
        if action == KeyAction::OpenEditor {
            return Some(action);
        }
        if let KeyAction::InOverview(_) = action {
            let is_for_overview =
                self.overview.is_some() && !self.overlay.is_open() && self.composer.is_empty();
            return is_for_overview.then_some(action);
        }
        let is_for_editing = match &self.overlay {
            Overlay::None => self.composer.claims(key),
            Overlay::Picker(picker) => picker.query().claims(key) || is_printable(key),
            Overlay::Prompt(prompt) => prompt.input().claims(key) || is_printable(key),
            Overlay::TextPage(_) => false,
        };
        if is_for_editing { None } else { Some(action) }
    }

    fn on_input(&mut self, event: TerminalEvent, action: Option<KeyAction>) {
        // The terminal may have failed to say so.
        self.has_focus = true;
        // A letter of the draft needs neither the layout nor anything from the node.
        let is_typing = action.is_none()
            && !self.overlay.is_open()
            && event.as_key_press_event().is_some_and(is_printable);
        // Sending needs no layout either, and the message should be on its way first.
        if !is_typing && action != Some(KeyAction::Send) {
            self.resize_panes();
        }
        let tab = tab_direction(&event);
        if let Some(direction) = tab
            && matches!(self.overlay, Overlay::None | Overlay::Prompt(_))
            && !self.completion.candidates().is_empty()
        {
            self.complete(direction);
            self.needs_redraw = true;
            return;
        }

        match (action, event) {
            (Some(action), _) => {
                self.notice = None;
                if action == KeyAction::Leave {
                    self.warning = None;
                }
                self.on_action(action);
            }
            (None, TerminalEvent::Key(key)) if !key.is_release() && tab.is_none() => {
                self.focused_input_mut().edit(key);
                self.overlay.close_text_page();
                if let Some(text) = self.take_unmarked_paste() {
                    self.paste(&text);
                }
            }
            (None, TerminalEvent::Paste(text)) => {
                self.paste(&text);
                self.overlay.close_text_page();
            }
            (None, TerminalEvent::Mouse(event)) => match MouseAction::from_event(event) {
                Some(mouse_action) => self.on_mouse(mouse_action),
                None => return,
            },
            (None, _) => return,
        }
        self.is_confirming_leave_relay = false;
        self.update_completion();
        if !is_typing {
            self.refresh();
        }
        self.needs_redraw = true;
    }

    fn paste(&mut self, text: &str) {
        // Nobody searches a list for a code.
        if self.overlay.picker().is_some() && Code::is_at_start_of(text) {
            self.overlay =
                Prompt::new("Join with a code".to_owned(), "/join".to_owned(), "").into();
        }
        if self.focused_input().has_room_for(text) {
            self.focused_input_mut().paste(text);
        } else {
            self.show_warning(&oversized_paste_warning());
        }
    }

    /// Takes a long run of characters from the queue. One by one, each would lay the draft out anew.
    fn take_unmarked_paste(&mut self) -> Option<String> {
        let mut text = String::new();
        for event in &self.queued_input {
            match event.as_key_press_event() {
                Some(key) if is_printable(key) && self.action_of(key).is_none() => {
                    text.extend(key.code.as_char());
                }
                _ => break,
            }
        }
        let count = text.chars().count();
        if count < MIN_UNMARKED_PASTE {
            return None;
        }
        self.queued_input.drain(..count);
        Some(text)
    }

    fn complete(&mut self, direction: Direction) {
        if let Some(replacement) = self.completion.step(direction) {
            self.focused_input_mut().replace_before_cursor(&replacement.old, &replacement.new);
        }
        // With nothing else to step to, the next Tab is for what follows.
        if self.completion.candidates().len() == 1 {
            self.update_completion();
        }
    }
}

fn is_printable(key: KeyEvent) -> bool {
    key.code.as_char().is_some() && (key.modifiers - KeyModifiers::SHIFT).is_empty()
}

fn tab_direction(event: &TerminalEvent) -> Option<Direction> {
    match event.as_key_press_event()?.code {
        KeyCode::Tab => Some(Direction::Next),
        KeyCode::BackTab => Some(Direction::Previous),
        _ => None,
    }
}
