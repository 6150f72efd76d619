//! The tree of tasks: moving them, and the explorer.

use crate::harness::{Key, Site, wait_for};

#[test]
fn a_move_that_would_widen_who_can_read_asks_first() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    for title in ["shared", "own", "secret"] {
        bob.ok(&["task", "new", title]);
    }
    ana.ok(&["join", &bob.ok(&["invite", "shared"])]);
    let _ana = ana.headless("-i out -o in");
    let mut screen = bob.terminal("-i in -o out");
    wait_for(|| bob.json(&["members", "shared"]).len(), |count| *count == 2);

    bob.ok(&["task", "move", "secret", "own"]);
    bob.refuses(
        &["task", "move", "secret", "shared", "--add"],
        1,
        &["ana and whoever has a code could then read all of “secret”", "--yes"],
    );
    screen.enters("/go secret").enters("/move --add shared");
    screen.shows("! ana and whoever has a code could then read");
    assert_eq!(ana.task_titles().len(), 1);
    screen
        .presses(Key::Enter)
        .presses(Key::Up)
        .presses(Key::Right)
        .shows("moved the task under “own”");

    wait_for(|| ana.ok(&["task", "list"]), |list| list.ends_with("  secret"));
    let log = ana.ok(&["log", "--room", "secret"]);
    assert!(log.contains("under a task that you are not in and “shared”"));
    assert_eq!(bob.ok(&["task", "list"]).matches("secret").count(), 2);
    assert_eq!(bob.task_titles().len(), 3);
}

#[test]
fn the_explorer_shows_state_collapses_and_filters_and_links_lead_both_ways() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    bob.ok_with_input(
        &["task", "import", "-", "--open"],
        b"- top\n  - [x] one\n  - two\n- other\n",
    );
    ana.import_from(&bob);
    ana.ok(&["send", "--room", "two", "needs a logo"]);
    bob.import_from(&ana);
    bob.ok(&["task", "set", "other", "--assign", "me", "--output", "font"]);

    let mut screen = bob.terminal("");
    for row in
        [" ▾ top                 1/2 │", "   ✓ one ", "   ○ two                •1 │", " ○ other "]
    {
        screen.shows(row);
    }
    screen.presses(Key::Tab).is_in("top", "open");
    screen.presses(Key::Left).stops_showing("✓ one");
    screen.presses(Key::Right).enters("/filter mine").shows("mine ─");
    assert!(!screen.shows("○ other").contains("✓ one"));
    screen.enters("/filter unread").shows("○ two");
    screen.enters("/filter").enters("/go two").shows("─ new ─");
    screen.stops_showing("•1");

    screen.presses(Key::Up).enters("/subtask").is_in("two", "open");
    screen.presses(Key::Alt('g')).is_in("needs a logo", "open");
    screen.enters("/input font --from other").shows("font, waiting for “oth");
    screen.presses(Key::Alt('g')).is_in("other", "open");
    screen
        .enters("/go needs a logo")
        .presses(Key::Up)
        .presses(Key::Alt('g'))
        .shows("→ needs a logo");
    screen.is_in("two", "open");
    assert_eq!(bob.json(&["task", "list", "--unread"]).len(), 0);
}
