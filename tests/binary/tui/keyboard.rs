//! What different terminals and keyboards send, and terminals that cannot show the screen.

use crate::harness::{Key, Site, wait_for};

#[test]
fn shortcuts_work_on_other_layouts_whether_or_not_the_terminal_says_where_the_key_is() {
    let site = Site::new();
    let bob = site.profile("bob");
    for (typed, base) in [('с', None), ('с', Some('c')), ('ב', None), ('չ', Some('c'))] {
        bob.terminal("").presses(Key::KittyCtrl { typed, base }).ends_cleanly();
    }

    let mut screen = bob.terminal("");
    screen.enters("привет").types("один два").presses(Key::KittyCtrl { typed: 'ς', base: None });
    screen.types("три").shows("> один три");
    screen.presses(Key::Alt('з')).shows("> привет");
}

#[test]
fn on_a_layout_that_nobody_knows_the_terminal_is_left_to_map_the_shortcuts() {
    let site = Site::new();
    let mut screen = site.profile("bob").terminal("");
    assert!(screen.output().contains("\x1b[>5u"));
    screen.presses(Key::KittyCtrl { typed: 'չ', base: None }).shows("press that again");
    assert!(screen.output().contains("\x1b[>0u"));
}

#[test]
fn a_letter_that_the_user_has_bound_is_not_taken_for_another() {
    let site = Site::new();
    site.write_config("[keys]\n\"ctrl+с\" = \"help\"");
    let mut screen = site.profile("bob").terminal("");
    screen.presses(Key::KittyCtrl { typed: 'с', base: Some('c') }).shows("taskchat help");
}

#[test]
fn ctrl_with_backspace_or_delete_deletes_a_word() {
    let site = Site::new();
    let mut screen = site.profile("bob").terminal("");
    screen.types("one two three").presses(Key::CtrlBackspace).types("four");
    screen.presses(Key::Home).presses(Key::CtrlDelete).types("zero").shows("> zero two four");
}

#[test]
fn text_from_a_latin_1_terminal_is_kept_with_a_warning_that_names_the_locale() {
    let site = Site::new();
    let bob = site.profile("bob");
    let mut screen = bob.terminal_after("export LC_ALL=POSIX", "");
    screen.sends_bytes(b"caf\xe9 au lait").presses(Key::Enter);
    screen.sends_bytes(b"\x1b[200~th\xe9\x1b[201~").presses(Key::Enter);
    bob.wait_for_texts(&["café au lait", "thé"]);
    screen.sends_bytes(b"ol\xe9").shows("> olé");
    screen.shows("LC_ALL=POSIX");
    screen.presses(Key::Ctrl('c')).ends_cleanly();

    bob.terminal_after("export LC_ALL=de_DE.ISO-8859-1", "").shows("de_DE.ISO-8859-1 is not UTF-8");
}

#[test]
fn a_terminal_that_cannot_show_the_screen_is_pointed_to_the_subcommands() {
    let site = Site::new();
    for setup in ["export TERM=dumb", "unset TERM"] {
        let screen = site.profile("bob").start_in_terminal(setup, "");
        let output = wait_for(|| screen.output(), |output| output.contains("send or log"));
        assert!(output.contains("TERM") && !output.contains('\x1b'), "{output:?}");
    }
}

#[test]
fn a_resize_is_drawn_at_once_after_an_unknown_or_unfinished_sequence() {
    let site = Site::new();
    let mut screen = site.profile("bob").terminal("");
    let sequences: [&[u8]; 3] = [b"\x1b[200;1;1z", b"\x1b[1;", b"\x1b[200~no end"];
    for (sequence, rows) in sequences.into_iter().zip([20, 16, 12]) {
        screen.sends_bytes(sequence).resize(rows, 80);
        wait_for(|| screen.position_of("Ctrl+C quit").row, |row| *row == rows - 1);
    }
}

#[test]
fn a_huge_paste_is_refused_before_it_ends_and_none_of_it_is_sent() {
    let site = Site::new();
    let bob = site.profile("bob");
    let mut screen = bob.terminal("");
    screen.pastes("// a comment\nrun();").sends_bytes(b"\x1b[200~");
    screen.sends_bytes("line\r".repeat(100_000).as_bytes()).shows("limit of 256 KiB");
    screen.sends_bytes(b"\x1b[201~").presses(Key::Enter);
    bob.wait_for_texts(&["// a comment\nrun();"]);
}
