//! Messages and the help name the keys as the user has bound them.

use crossterm::event::KeyCode::{Enter, F};

use super::harness::TestTui;
use crate::api::{Command, Reply};
use crate::tui::app::Effect;
use crate::tui::app::requests::Origin;
use crate::tui::input::Keymap;

fn with_keys(keys: &str) -> TestTui {
    let mut tui = TestTui::new(100, 24);
    tui.app.keymap = Keymap::new(&toml::from_str(keys).unwrap());
    tui
}

#[test]
fn a_message_names_the_key_that_the_user_has_bound() {
    let mut tui = with_keys("f7 = 'up'\nf8 = 'send'\n'ctrl+r' = 'none'");
    assert!(tui.press_alt('c').screen().contains("first, with F7"));
    assert!(tui.press_ctrl('t').screen().contains("first, with F7"));
    assert!(tui.press_ctrl('p').screen().contains("press a key that you bind to \"recipient\""));
    assert!(tui.type_text("/delete").press([Enter]).screen().contains("first, with F7"));

    tui.app.on_command_reply(
        &Command::Status,
        Reply::Question("Sure".into()),
        Origin::Draft("/move a".into()),
    );
    assert!(tui.screen().contains("Sure. F8 goes on"));
}

#[test]
fn copying_the_help_copies_its_text() {
    let mut tui = with_keys("f7 = 'quit'");
    let effects = tui.press([F(1)]).press_alt('c').app.take_effects();
    let [Effect::Copy(text)] = effects.as_slice() else { panic!("{effects:?}") };
    assert!(text.contains("F7, Ctrl+C") && text.contains("/import"), "{text}");
}
