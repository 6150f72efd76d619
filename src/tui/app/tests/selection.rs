//! Selecting messages, replying to them, and moving along their chains.

use crossterm::event::KeyCode::{Esc, Up};

use super::harness::TestTui;

#[test]
fn selecting_highlights_the_chain_and_keys_jump_along_it_and_show_it_alone() {
    let mut tui = TestTui::new(50, 16);
    tui.enter(&["bug", "noise"]);
    tui.press([Up, Up]).enter(&["fix"]);
    tui.press([Up]).enter(&["done"]);
    assert_eq!(tui.messages(), ["bob joined", "bug", "noise", "fix", "done"]);
    assert!(tui.screen().contains("↱ bob: bug"));

    tui.press([Up]);
    assert_eq!(tui.messages(), ["bob joined", "┃bug", "noise", "┃fix", "▶done"]);
    tui.press_ctrl('g').press_ctrl('g');
    assert_eq!(tui.messages(), ["bob joined", "▶bug", "noise", "fix", "done"]);
    tui.press_ctrl('g');
    assert!(tui.screen().contains("has no cause"));

    tui.press_ctrl('o').press_ctrl('o').press_ctrl('t');
    assert_eq!(tui.messages(), ["bug", "fix", "▶done"]);
    tui.press([Up]);
    assert_eq!(tui.messages(), ["bug", "▶fix", "done"]);
    tui.press([Esc]);
    assert_eq!(tui.messages(), ["bob joined", "bug", "noise", "fix", "done"]);
}

#[test]
fn the_way_back_leads_out_of_a_chain_and_a_selection_survives_a_resize() {
    let mut tui = TestTui::new(50, 26);
    tui.enter(&["a"]).press([Up]).enter(&["b"]).press([Up]).enter(&["c"]);
    tui.post(0..15);

    tui.press([Up; 16]).press_ctrl('g').press_ctrl('t').press([Up]).press_ctrl('o');
    assert!(tui.messages().contains(&"▶c".into()));
    tui.resize(40, 10);
    assert!(tui.messages().contains(&"▶c".into()));
}

#[test]
fn several_named_refs_go_with_the_next_message_only() {
    let mut tui = TestTui::new(50, 20);
    tui.enter(&["bug", "spec"]);
    tui.press([Up]).enter(&["/ref see", "/ref fixes bob#1", "done", "plain"]);
    assert!(tui.screen().contains("↱ fixes bob: bug\n           │ ↱ see bob: spec\n"));
    assert_eq!(tui.screen().matches('↱').count(), 2);

    tui.press([Up, Up]);
    assert_eq!(tui.messages()[1..], ["┃bug", "┃spec", "▶done", "plain"]);
}
