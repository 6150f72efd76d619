//! What counts as read.

use crossterm::event::Event as TerminalEvent;
use crossterm::event::KeyCode::{End, Esc, F, PageDown, Tab};

use super::harness::TestTui;
use crate::api::Unread;
use crate::store::fixture::Replica;

/// Later than anything that the profile has written.
const SOON: i64 = 4_000_000_000_000;

fn someone_who_says(texts: impl IntoIterator<Item = String>) -> Replica {
    let mut other = Replica::new(1);
    for (date, text) in (SOON..).zip(texts) {
        other.say(&text, date);
    }
    other
}

/// The lobby is opened after forty messages have come, of which the twentieth is a mention.
fn back_after_forty_messages() -> TestTui {
    let mut tui = TestTui::new(50, 16);
    let text = |number| if number == 20 { "m20 bob".to_owned() } else { format!("m{number}") };
    tui.enter(&["/task elsewhere"]).receive(&someone_who_says((1..=40).map(text))).press([Tab]);
    tui
}

#[test]
fn a_room_opens_at_its_first_unread_message_and_only_what_is_shown_is_read() {
    let mut tui = back_after_forty_messages();
    let shown = tui.messages().iter().filter(|text| text.starts_with('m')).count() as u64;
    assert!(tui.messages().contains(&"m1".to_owned()) && tui.screen().contains("─ new ─"));
    assert_eq!(tui.unread(), Unread { count: 40 - shown, mentions: 1 });
    assert!(tui.screen().contains(&format!("{} unread", 40 - shown)));

    // What a jump passes over stays unread, also after a restart.
    let at_the_end = tui.press([End]).messages().len() as u64;
    assert_eq!(tui.unread(), Unread { count: 40 - shown - at_the_end, mentions: 1 });
    tui.restart();
    assert!(tui.messages().contains(&format!("m{}", shown + 1)));
    tui.press([PageDown]).unread();
    assert_eq!(tui.press([PageDown]).unread(), Unread::default());
}

#[test]
fn one_key_goes_back_to_what_is_unread_and_one_marks_it_all() {
    let mut tui = back_after_forty_messages();
    assert!(tui.press([End]).press_alt('u').messages().contains(&"m1".to_owned()));
    assert_eq!(tui.press_alt('r').unread(), Unread::default());
    assert!(!tui.screen().contains("unread"));
}

#[test]
fn a_long_trace_neither_hides_the_mention_above_it_nor_marks_it_unseen() {
    let mut tui = TestTui::new(80, 24);
    let trace = format!("```\n{}```", "at frame\n".repeat(82));
    let screen = tui.receive(&someone_who_says(["bob, look".to_owned(), trace])).screen();
    assert!(screen.contains("bob, look") && screen.contains("78 more lines"), "{screen}");
    assert!(!screen.contains("```"), "{screen}");
}

#[test]
fn nothing_is_read_behind_an_overlay_or_while_another_window_has_the_focus() {
    let covers = [
        [F(1), Esc].map(|key| TerminalEvent::Key(key.into())),
        [F(8), Esc].map(|key| TerminalEvent::Key(key.into())),
        [TerminalEvent::FocusLost, TerminalEvent::FocusGained],
    ];
    for [cover, uncover] in covers {
        let mut tui = TestTui::new(80, 24);
        tui.send([cover]).receive(&someone_who_says(["meanwhile".to_owned()]));
        assert_eq!(tui.unread().count, 1);
        assert_eq!(tui.send([uncover]).unread().count, 0);
    }
}
