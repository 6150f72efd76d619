//! Writing a draft, in the client and in an editor.

use std::fs;

use crate::harness::{Key, Site};

#[test]
fn a_draft_survives_a_shrunken_window_and_lines_are_added_without_shift() {
    let site = Site::new();
    let bob = site.profile("bob");
    let mut screen = bob.terminal("");
    screen
        .types("one")
        .presses(Key::AltEnter)
        .types("two")
        .presses(Key::Ctrl('j'))
        .types("three")
        .presses(Key::ShiftEnter)
        .types("four")
        .shows("  four");
    screen.resize(5, 20);
    screen.types("!").shows("four!");
    screen.resize(24, 80);
    screen.presses(Key::Enter).presses(Key::F(1)).shows("many terminals cannot tell");
    bob.wait_for_texts(&["one\ntwo\nthree\nfour!"]);
}

#[test]
fn the_editor_gets_the_draft_and_the_keyboard_and_earlier_input_comes_back() {
    let site = Site::new();
    let bob = site.profile("bob");
    fs::write(site.path("editor"), "printf 'editing: '; read -r line; echo \" $line\" >> \"$1\"")
        .unwrap();
    let mut screen = bob.terminal_after("unset VISUAL; export EDITOR='sh editor'", "");
    screen.types("begun").presses(Key::Alt('e')).shows("editing:");
    screen.enters("and ended").shows("> begun and ended");
    screen.presses(Key::Enter).types("next").presses(Key::Alt('p')).shows("> begun and ended");
    screen
        .presses(Key::Alt('n'))
        .presses(Key::Ctrl('w'))
        .presses(Key::Ctrl('_'))
        .types("!")
        .shows("> next!");
    assert_eq!(bob.texts(&[]), ["begun and ended"]);
}

#[test]
fn ctrl_z_in_the_editor_stops_both_and_fg_goes_on_with_it() {
    let site = Site::new();
    fs::write(site.path("editor"), "printf 'editing: '; read -r line; echo \"$line\" > \"$1\"")
        .unwrap();
    let shell =
        r#"unset VISUAL; export EDITOR='sh editor'; set -m; "$0" "$@"; echo has stopped; fg; exit"#;
    let mut screen = site.profile("bob").terminal_after(shell, "");
    screen.presses(Key::Alt('e')).shows("editing:");
    screen.presses(Key::Ctrl('z')).shows("has stopped");
    screen.enters("edited").shows("> edited");
    screen.presses(Key::Ctrl('c')).ends_cleanly();
}
