//! The terminal client from start to end: chatting, suspending, quitting and starting again.

use std::fs;

use nix::sys::signal::Signal;

use crate::harness::{Key, Site, Terminal, wait_for};

#[test]
fn two_terminals_chat_in_the_lobby_and_a_task_in_either_order_and_keep_it_all() {
    for is_bob_first in [true, false] {
        let site = Site::new();
        let [bob, ana] = site.profiles(["bob", "ana"]);
        let start = || {
            if is_bob_first {
                [bob.terminal("-i in -o out"), ana.terminal("-i out -o in")]
            } else {
                let anas = ana.terminal("-i out -o in");
                [bob.terminal("-i in -o out"), anas]
            }
        };
        let [mut bob, mut ana] = start();
        bob.shows("bob · open network · online: ana");
        bob.enters("hello ana").enters("/task --open Fix the build").enters("is it green?");
        ana.shows("bob │ hello ana");
        ana.shows("○ Fix the build        •");
        ana.presses(Key::Tab).shows("bob │ is it green?");
        ana.presses(Key::Up).enters("tests pass now");
        bob.shows("↱ bob: is it green?");
        bob.shows("ana │ tests pass now");

        bob.presses(Key::Ctrl('c')).ends_cleanly();
        ana.shows("out→in waiting");
        ana.presses(Key::Ctrl('c')).ends_cleanly();
        for mut screen in start() {
            screen.shows("bob made this task");
            screen.shows("ana │ tests pass now");
            screen.presses(Key::Tab).shows("bob │ hello ana");
        }
    }
}

#[test]
fn alone_the_client_says_that_it_waits_takes_messages_and_quits() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    let mut screen = bob.terminal("-i in -o out");
    screen.shows("in→out waiting");
    screen.enters("one").enters("two").presses(Key::Ctrl('c')).ends_cleanly();

    let _nodes = [bob.headless("-i in -o out"), ana.headless("-i out -o in")];
    ana.wait_for_texts(&["one", "two"]);
}

#[test]
fn a_first_start_explains_how_to_reach_someone_and_has_help() {
    let site = Site::new();
    let mut screen = site.profile("bob").terminal("");
    screen.shows("To begin a team");
    for (open, close) in [(Key::Char('?'), Key::Esc), (Key::F(1), Key::F(1))] {
        screen.presses(open).shows("Follow a thread");
        screen.presses(close).shows("No link yet");
    }
    screen.types("really?").shows("> really?");
    screen.presses(Key::Ctrl('u')).stops_showing("really");
    screen.signal(Signal::SIGTERM);
    screen.ends_cleanly();
}

#[test]
fn ctrl_z_gives_the_terminal_back_and_fg_draws_it_whole() {
    let site = Site::new();
    let mut screen = site.profile("bob").terminal("");
    screen.types("draft").shows("> draft");

    screen.presses(Key::Ctrl('z')).wait_until_restored();
    resume(&screen);
    screen.signal(Signal::SIGTSTP);
    screen.wait_until_restored();
    resume(&screen);
    screen.types("!").shows("> draft!");
}

/// Does what `fg` does until the whole screen is back. The client restores the terminal before it
/// stops, so the first signal may come too early.
fn resume(screen: &Terminal) {
    let signal_and_look = || {
        screen.signal(Signal::SIGCONT);
        screen.text()
    };
    wait_for(signal_and_look, |text| text.contains("> draft") && text.contains("bob joined"));
}

#[test]
fn the_room_its_place_the_drafts_and_what_is_unread_come_back_after_a_restart() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    ana.ok_with_input(&["task", "import", "-", "--open"], b"- plan\n  - step\n- quiet\n");
    ana.ok(&["send", "--room", "quiet", "old but late"]);
    let export = ana.ok(&["export"]);
    let (all_but_the_last, _) = export.rsplit_once('\n').unwrap();
    bob.ok_with_input(&["import", "-"], all_but_the_last.as_bytes());
    let lines: String = (0..99).map(|number| format!("m{number}\n")).collect();
    bob.ok_with_input(&["send", "--room", "plan", "--lines"], lines.as_bytes());
    bob.ok(&["send", "--room", "quiet", "read already"]);

    let mut screen = bob.terminal("");
    screen.shows("step");
    screen.types("for the lobby").presses(Key::Tab).shows("m98");
    screen.presses(Key::Left).presses(Key::Home).types("for the plan").shows("bob │ m0");
    wait_for(
        || fs::read_to_string(bob.file("terminal.json")).unwrap_or_default(),
        |saved| saved.contains("for the plan"),
    );
    drop(screen);
    bob.import_from(&ana);

    let mut screen = bob.terminal("");
    for words in ["> for the plan", "bob │ m0", "▸ plan", "○ quiet                •1"] {
        screen.shows(words);
    }
    screen.presses(Key::Ctrl('n')).shows("─ new ─");
    let rows =
        ["─ new ─", "old but late", "read already"].map(|words| screen.position_of(words).row);
    assert!(rows.is_sorted());
    screen.presses(Key::Ctrl('k')).enters("lob").shows("> for the lobby");
}
