//! Writing a draft, in the client and in an editor.

use std::fs;

use crate::harness::{Key, Site, wait_for};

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
    screen
        .presses(Key::Enter)
        .presses(Key::F(1))
        .presses(Key::PageDown)
        .shows("many terminals cannot tell");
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

#[test]
fn the_editor_may_have_arguments_and_may_save_in_another_encoding() {
    let site = Site::new();
    let bob = site.profile("bob");
    let utf_16 = "\u{feff}thé\r\nvert\r\n".encode_utf16().flat_map(u16::to_le_bytes);
    fs::write(site.path("my text"), utf_16.collect::<Vec<u8>>()).unwrap();
    let mut screen = bob.terminal_after("export VISUAL=\"cp -f 'my text'\"", "");
    screen.presses(Key::Alt('e')).shows("> thé");
    screen.presses(Key::Enter);
    bob.wait_for_texts(&["thé\nvert"]);

    fs::write(site.path("my text"), b"caf\xe9\rnoir\r").unwrap();
    screen.presses(Key::Alt('e')).shows("read as windows-1252");
    screen.presses(Key::Enter);
    bob.wait_for_texts(&["thé\nvert", "café\nnoir"]);
}

#[test]
fn what_cannot_become_the_draft_is_refused_and_neither_it_nor_the_draft_is_lost() {
    let site = Site::new();
    let bob = site.profile("bob");
    site.write_program("my editor", ". ./next-edit");
    let mut screen = bob.terminal_after("export VISUAL='./my editor'", "");
    screen.types("mine");
    let edits = [
        ("rm \"$1\"; mkfifo \"$1\"", "it is a pipe"),
        ("ln -sf /dev/zero \"$1\"", "it is a device"),
        ("yes | head -c 300000 > \"$1\"", "limit of 256 KiB"),
        ("echo saved > \"$1\"; exit 1", "exit status: 1"),
        ("exit 2", "exit status: 2"),
    ];
    for (edit, cause) in edits {
        fs::write(site.path("next-edit"), edit).unwrap();
        screen.presses(Key::Alt('e')).shows(cause);
        screen.shows("> mine");
    }
    let files = fs::read_dir(bob.file("")).unwrap().map(|entry| entry.unwrap().path());
    let kept = files.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let mut sizes: Vec<u64> = kept.map(|path| path.metadata().unwrap().len()).collect();
    sizes.sort_unstable();
    assert_eq!(sizes, [6, 300_000]);
}

#[test]
fn every_command_that_takes_a_path_takes_it_in_quotes() {
    let site = Site::new();
    fs::write(site.path("my plan.md"), "- [ ] Fix the pump\n").unwrap();
    fs::create_dir(site.path("my copies")).unwrap();
    let mut screen = site.profile("bob").terminal("");
    screen.enters("/import 'my plan.md'").is_in("Fix the pump", "private");
    screen.enters(r"/export my\ export.md").shows("wrote");
    assert!(site.path("my export.md").exists());
    screen.enters("/snapshot 'my copies'");
    wait_for(|| fs::read_dir(site.path("my copies")).unwrap().count(), |files| *files == 2);
}
