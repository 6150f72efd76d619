//! What is pasted is sent as it is, and a large paste is taken in one step or refused.

use crossterm::event::Event as TerminalEvent;
use crossterm::event::KeyCode::{Char, Enter, Esc, Home, Tab};

use super::harness::TestTui;
use crate::api::Command;
use crate::entry::{Key, Secret};
use crate::limits;
use crate::tui::event::AppEvent;

/// Presses Enter, and returns the texts that this posts in the open room.
fn posted(tui: &mut TestTui) -> Vec<String> {
    tui.app.handle(AppEvent::Terminal(TerminalEvent::Key(Enter.into())));
    let room = tui.app.chat.room().into();
    let mut posted = Vec::new();
    for request in tui.app.take_requests() {
        if let Command::Post { place, texts, .. } = &request.command
            && *place == room
        {
            posted.extend_from_slice(texts);
        }
        tui.answer(request);
    }
    tui.answer_requests();
    posted
}

#[test]
fn a_paste_that_begins_with_a_slash_is_sent_as_it_is() {
    let mut tui = TestTui::new(80, 24);
    for text in ["// a comment\nrun();", "/// doc", "/etc/hosts is full", "/* a */", "/quit\n/done"]
    {
        assert_eq!(posted(tui.paste(text.into())), [text]);
    }
    tui.app.set_draft("// from the editor");
    assert_eq!(posted(&mut tui), ["// from the editor"]);
}

#[test]
fn a_pasted_command_still_runs_and_a_typed_slash_keeps_its_meaning() {
    let mut tui = TestTui::new(80, 24);
    assert!(posted(tui.paste("/msg nobody for your\neyes only".into())).is_empty());
    assert!(tui.screen().contains("no peer"));
    tui.app.composer.reset("");

    assert_eq!(posted(tui.paste("/done".into()).press([Home, Char('/')])), ["/done"]);
    assert_eq!(posted(tui.type_text("//").paste("etc".into())), ["/etc"]);
    tui.paste("/task Fix the pump\n".into()).press([Enter]);
    assert!(tui.screen().contains("made this task"));
    tui.paste("/etc".into()).press_ctrl('u').enter(&["/tsak"]);
    assert!(tui.screen().contains("no command /tsak"));
}

#[test]
fn a_pasted_slash_stays_text_after_another_room_a_restart_and_a_recall() {
    let mut tui = TestTui::new(80, 24);
    tui.enter(&["/task Fix the pump"]).paste("// a comment".into()).press([Tab]).restart();
    assert_eq!(posted(tui.press([Tab])), ["// a comment"]);
    assert_eq!(posted(tui.press_alt('p')), ["// a comment"]);
}

#[test]
fn a_pasted_slash_stays_text_when_the_draft_comes_back_unsent() {
    let mut tui = TestTui::new(80, 24);
    tui.paste(format!("// {}", "x".repeat(limits::TEXT_BYTES))).press([Enter]);
    assert!(tui.app.composer.has_pasted_slash());
}

#[test]
fn no_slash_gets_a_secret_into_the_room() {
    let mut tui = TestTui::new(80, 24);
    let secret = Secret(Key::random());
    assert!(posted(tui.paste(format!("// {secret}"))).is_empty());
    tui.press_ctrl('u');
    assert!(posted(tui.type_text("//").paste(format!(" {secret}"))).is_empty());
}

#[test]
fn a_paste_that_does_not_fit_is_left_out_with_a_warning_that_outlasts_enter() {
    let mut tui = TestTui::new(80, 24);
    tui.type_text("see: ").paste("x".repeat(limits::DRAFT_BYTES));
    assert_eq!(tui.app.composer.text(), "see: ");
    assert!(tui.press([Enter]).screen().contains("limit of 256 KiB"));
    assert!(!tui.press([Esc]).screen().contains("limit"));
}

#[test]
fn a_flood_of_characters_is_one_edit_and_not_one_for_each() {
    let mut tui = TestTui::new(80, 24);
    let text = "why? ".repeat(200);
    let keys = text.chars().map(|character| TerminalEvent::Key(Char(character).into()));
    tui.app.handle_all(keys.map(AppEvent::Terminal));
    assert_eq!(tui.app.composer.text(), text);
    assert_eq!(tui.press_ctrl('_').app.composer.text(), "w");
}
