//! Bookkeeping and long messages give way to talk, and can be opened.

use crossterm::event::KeyCode::{End, Enter, Esc, Left, Right, Up};

use super::harness::TestTui;
use crate::api::{Command, Reply, Unread, Update};
use crate::tui::event::AppEvent;

#[test]
fn a_run_of_changes_is_one_line_until_it_is_opened() {
    let mut tui = TestTui::new(55, 24);
    tui.enter(&["/task Plan", "/label a", "/assign", "hello", "/label b"]);
    let folded = ["bob made this task, and 2 more changes", "hello", "bob added the label “b”"];
    assert_eq!(tui.messages(), folded);

    assert_eq!(tui.press([Up, Up, Up, Enter]).messages().len(), 5);
    assert_eq!(tui.press([Left, Esc]).messages(), folded);
    // The logs have every entry, each with its position.
    assert!(tui.enter(&["/logs"]).screen().contains("#2 assigned"));
}

#[test]
fn a_run_of_any_length_leaves_the_talk_above_it_in_view() {
    let mut tui = TestTui::new(55, 16);
    tui.enter(&["/task Plan", "the only message"]);
    for _ in 0..60 {
        tui.enter(&["/status doing", "/status todo"]);
    }
    tui.restart();
    assert_eq!(
        tui.messages()[1..],
        ["the only message", "bob set the status to todo, and 119 more"]
    );
}

#[test]
fn a_long_message_opens_in_place_and_on_a_page_of_its_own() {
    let mut tui = TestTui::new(55, 40);
    let lines: Vec<String> = (1..=50).map(|number| format!("line {number}.")).collect();
    tui.post([lines.join("\n")]);
    let folded = tui.screen();
    assert!(folded.contains("line 5.") && folded.contains("45 more lines"), "{folded}");

    assert!(tui.press([Up, Right]).screen().contains("line 30."));
    assert!(tui.press([Left]).screen().contains("45 more lines"));
    assert!(tui.press_alt('v').screen().contains("1–36 of 50"));
    assert!(tui.press([End]).screen().contains("line 50."));
    assert_eq!(tui.press([Esc, Esc]).screen(), folded);
    // What a search has found is not folded away.
    assert!(tui.press_ctrl('f').enter(&["20."]).screen().contains("┃ line 20."));
}

#[test]
fn an_edit_takes_no_row_and_three_rows_are_all_that_stands_below_the_chat() {
    let mut tui = TestTui::new(80, 24);
    let screen =
        tui.enter(&["/task Plan", "teh plan"]).press([Up]).enter(&["/edit the plan"]).screen();
    assert!(screen.lines().nth(20).unwrap().ends_with("bob │ the plan (edited)"), "{screen}");
}

#[test]
fn an_inherited_join_stays_hidden_when_its_authors_clock_is_behind() {
    let mut tui = TestTui::new(55, 24);
    tui.enter(&["hello"]).execute(Command::Nick { name: "rob".into() });
    let Reply::Feed { mut rows, .. } = tui.execute(Command::Feed { after: Some(2) }) else {
        panic!()
    };
    let mut row = Box::new(rows.remove(0));
    row.is_inherited = true;
    row.message.is_conflict = true;
    tui.app.handle(AppEvent::Node(Box::new(Update::Appended { row, unread: Unread::default() })));
    assert_eq!(tui.messages(), ["bob joined", "hello"]);
}
