//! Direct messages in the terminal client.

use crate::harness::{Key, Site};

#[test]
fn the_recipient_is_visible_once_there_is_one_and_changes_only_on_request() {
    let site = Site::new();
    let [bob, ana, eve] = site.profiles(["bob", "ana", "eve"]);
    let mut screen = bob.terminal("-i a -o b");
    let _nodes = [ana.headless("-i b -o c"), eve.headless("-i c -o a")];
    screen.shows("2 online: ana, eve");
    assert!(!screen.text().contains("Ctrl+P"));
    screen.types("kept").presses(Key::Ctrl('p')).shows("there is no recipient");
    screen.presses(Key::Ctrl('u')).types("ana").presses(Key::Ctrl('r')).shows("Ctrl+P to ana");

    eve.wait_for_online(&["ana", "bob"]);
    eve.ok(&["send", "--to", "bob", "psst"]);
    screen.shows("@ eve  ");
    screen
        .types("first")
        .presses(Key::Ctrl('p'))
        .presses(Key::Ctrl('r'))
        .types("second")
        .presses(Key::Ctrl('p'))
        .enters("/msg ana third")
        .shows("sent privately to ana");
    screen.shows("Ctrl+P to eve");
    ana.wait_for_texts_in(&["--with", "bob"], &["first", "third"]);
    screen.presses(Key::Tab).enters("fourth").is_in("@eve", "private");
    eve.wait_for_texts_in(&["--with", "bob"], &["psst", "second", "fourth"]);
    assert!(bob.texts(&[]).is_empty());
}
