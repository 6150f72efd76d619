//! Reading back through a room that is longer than the screen.

use std::collections::BTreeSet;

use crossterm::event::KeyCode::{End, Esc, Home, PageDown, PageUp, Right, Up};

use super::harness::TestTui;
use crate::store::fixture::Replica;

#[test]
fn a_long_history_is_read_a_few_screens_at_a_time_and_all_of_it_can_be_reached() {
    let mut tui = TestTui::new(40, 12);
    let first = tui.post((1..=500).map(|number| format!("m{number}")));
    tui.post_reply("late reply", first);

    tui.press([Up]).press_ctrl('g');
    assert!(tui.messages().contains(&"▶m1".into()));
    tui.press_ctrl('o');
    assert_eq!(tui.messages().pop().unwrap(), "▶late reply");
    tui.press([Up; 70]);
    assert!(tui.messages().contains(&"▶m431".into()));

    let mut seen = BTreeSet::new();
    seen.extend(tui.press([Esc, Home]).messages());
    while tui.screen().contains("more below") {
        seen.extend(tui.press([PageDown]).messages());
    }
    assert_eq!(seen.len(), 502);
    assert!(tui.longest_page <= 48, "{}", tui.longest_page);
}

#[test]
fn the_view_stays_put_while_one_reads_back_and_follows_again_at_the_end() {
    let mut tui = TestTui::new(40, 12);
    tui.post(1..=50);
    let before = tui.press([PageUp]).messages();
    tui.post(51..=99);
    assert_eq!(tui.messages(), before);

    tui.press([End]).post(["newest"]);
    assert_eq!(tui.messages().pop().unwrap(), "newest");
}

#[test]
fn the_view_stays_put_when_a_message_arrives_that_sorts_above() {
    let mut tui = TestTui::new(40, 12);
    tui.post(1..=50);
    let before = tui.press([PageUp]).messages();

    let mut latecomer = Replica::new(1);
    latecomer.say("long ago", 1);
    tui.receive(&latecomer);
    tui.post(["and one below"]);
    assert_eq!(tui.messages(), before);
    assert!(tui.press([Home]).screen().contains("long ago"));
}

#[test]
fn on_a_small_screen_both_ends_of_a_long_word_can_be_reached() {
    let mut tui = TestTui::new(40, 10);
    tui.post(vec!["long message ".repeat(20); 30]);
    tui.post([format!("START{}END", "x".repeat(300))]);
    assert!(!tui.screen().contains("END"));
    assert!(tui.press([Up, Right, PageDown, PageDown]).screen().contains("END"));
    assert!(!tui.screen().contains("START"));
    assert!(tui.press([PageUp, PageUp]).screen().contains("START"));
}
