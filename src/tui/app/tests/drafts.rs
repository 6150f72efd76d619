//! Writing a draft, and not losing it.

use crossterm::event::Event as TerminalEvent;
use crossterm::event::KeyCode::{Backspace, Down, End, Enter, Left, Tab, Up};

use super::harness::TestTui;
use crate::api::{Command, Reply};

#[test]
fn what_is_refused_stays_in_the_draft_and_is_not_sent() {
    let refusals = [
        ("/tsak x", "no command /tsak"),
        ("/task", "write /task [--open] TITLE"),
        ("/task lobby", "reserved"),
        ("/ref prev bob#0", "automatic"),
        ("/ref see bob#9", "no message bob#9"),
        ("/ref see", "select a message"),
        ("/msg nobody hi", "no peer"),
        ("/invite", "open to everyone"),
    ];
    let mut tui = TestTui::new(55, 12);
    for (draft, reason) in refusals {
        let screen = tui.type_text(draft).press([Enter]).screen();
        assert!(screen.contains(reason), "{screen}");
        assert!(screen.contains(&format!("> {draft}")), "{screen}");
        tui.press_ctrl('u');
    }
    tui.enter(&["//etc"]);
    assert_eq!(tui.messages(), ["bob joined", "/etc"]);
}

#[test]
fn a_paste_is_one_draft_that_survives_a_shrunken_window() {
    let mut tui = TestTui::new(50, 12);
    tui.send([TerminalEvent::Paste("one\r\n/quit\rthree".into()), TerminalEvent::Resize(20, 5)]);
    // It is drawn once at the small size.
    tui.screen();

    tui.resize(50, 12);
    assert!(tui.screen().contains("> one\n  /quit\n  three"));
    assert!(!tui.app.has_quit());
    assert_eq!(tui.messages(), ["bob joined"]);
}

#[test]
fn up_and_down_move_through_a_wrapped_draft_before_they_select() {
    let mut tui = TestTui::new(13, 12);
    tui.type_text("one two three four").press([Up]).type_text("|").press([Down, End, Up, Up]);
    assert_eq!(tui.app.composer.text(), "one two| three four");
    assert!(tui.app.chat.selected().is_some());
}

#[test]
fn editing_goes_by_whole_symbols() {
    let mut tui = TestTui::new(50, 12);
    tui.type_text("a?⚠️漢👩‍💻").press([Backspace, Left, Left]).type_text("|");
    assert_eq!(tui.app.composer.text(), "a?|⚠️漢");
}

#[test]
fn a_draft_is_still_a_reply_after_another_room_and_a_restart() {
    let mut tui = TestTui::new(80, 24);
    tui.enter(&["/task Fix the pump", "question"]).press([Up]).type_text("answer ");
    assert!(tui.screen().contains("Enter reply"));

    tui.press([Tab]).restart();
    // The second Enter sends the draft that the room has kept.
    tui.enter(&["/go pump", ""]);
    assert!(tui.screen().contains("↱ bob: question"));
    let reply = tui.execute(Command::Search { query: "answer in:fix from:bo".into(), limit: None });
    let Reply::Hits { hits, .. } = reply else { panic!("{reply:?}") };
    assert_eq!(hits[0].row.citations[0].excerpt, "question");
}

#[test]
fn what_the_editor_did_can_be_undone_and_the_key_bar_leaves_out_keys_that_edit() {
    let mut tui = TestTui::new(120, 24);
    tui.type_text("before");
    tui.app.set_draft("after");
    tui.press_ctrl('_');
    assert_eq!(tui.app.composer.text(), "before");

    assert!(tui.press([End]).screen().contains("Ctrl+K"));
    assert!(!tui.press([Left]).screen().contains("Ctrl+K"));
}
