//! What the node's events show, and how little work they cause.

use crossterm::event::Event as TerminalEvent;
use crossterm::event::KeyCode::End;

use super::harness::TestTui;
use crate::api::{Command, EntryId, Event, Reply, RoomId, Unread, Update};
use crate::tui::event::AppEvent;

fn one_unread_in(task: EntryId) -> Event {
    Event::RoomChanged { room: RoomId::Hash(task), unread: Unread { count: 1, mentions: 0 } }
}

#[test]
fn without_the_explorer_the_title_counts_the_rooms_with_unread_messages() {
    let mut tui = TestTui::new(40, 10);
    let reply =
        tui.execute(Command::NewTask { title: "t".into(), parent: None, open: None, from: None });
    let Reply::Written(ids) = reply else { panic!("{reply:?}") };

    tui.emit(Event::TasksChanged { rooms: None });
    tui.emit(one_unread_in(ids[0]));
    tui.answer_requests();
    assert!(tui.screen().starts_with(&format!(" lobby{:>33}\n", "•1 · open")));
}

#[test]
fn nothing_is_drawn_for_an_event_that_changes_nothing() {
    let mut tui = TestTui::new(50, 12);
    let elsewhere = EntryId([1; 32]);
    tui.app.take_needs_redraw();

    tui.emit(one_unread_in(elsewhere));
    assert!(tui.app.take_needs_redraw());

    tui.emit(one_unread_in(elsewhere));
    tui.send([TerminalEvent::FocusLost]);
    assert!(!tui.app.take_needs_redraw());
}

#[test]
fn a_message_that_the_node_brings_is_shown_with_no_page_read() {
    let mut tui = TestTui::new(80, 24);
    tui.post(0..99);
    tui.execute(Command::post("lobby", "brought"));
    let reply = tui.execute(Command::Feed { after: Some(100) });
    let Reply::Feed { mut rows, .. } = reply else { panic!("{reply:?}") };

    let appended = Update::Appended { row: Box::new(rows.remove(0)), unread: Unread::default() };
    tui.app.handle(AppEvent::Node(Box::new(appended)));
    assert!(tui.app.take_needs_redraw());
    assert!(tui.app.take_requests().is_empty());
    let screen_after_append = tui.screen();
    assert!(screen_after_append.contains("brought"));

    // Reading the page afresh gives the same screen.
    tui.app.chat.mark_stale();
    assert_eq!(tui.press([End]).screen(), screen_after_append);
}
