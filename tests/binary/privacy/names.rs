//! Two people with the same name, or with names that look alike.

use serde_json::json;

use crate::harness::{Key, Site, wait_for};

#[test]
fn two_people_of_one_name_are_shown_with_their_keys_and_must_be_told_apart() {
    let site = Site::new();
    let one = site.profile("builder");
    let other = one.in_folder("other");
    let labels = [&one, &other].map(|profile| format!("builder~{:.8}", profile.ok(&["id"])));
    other.ok(&["send", "from the other"]);
    let screen = one.terminal("-i in -o out");
    let _other = other.headless("-i out -o in");
    screen.shows(&format!("{} │ from the other", labels[1].replace("builder", "bui…")));
    screen.shows(&format!(" {} · ", labels[0]));
    one.refuses(&["log", "--author", "builder"], 1, &["say which", &labels[0], &labels[1]]);
    assert_eq!(one.texts(&["--author", &labels[1]]), ["from the other"]);
}

#[test]
fn a_second_key_with_a_known_name_is_warned_of_and_gets_nothing_by_accident() {
    let site = Site::new();
    let [bob, ana, eve] = site.profiles(["bob", "ana", "eve"]);
    let mut screen = bob.terminal("-i a -o b");
    let _nodes = [ana.headless("-i b -o c"), eve.headless("-i c -o a")];
    screen.shows("2 online: ana, eve");
    let key = ana.ok(&["id"]);
    screen.enters("/whois ana").shows(&format!("{} {} {}", &key[..4], &key[4..8], &key[8..12]));
    screen.enters("/verify ana").shows("ana: online, verified");
    screen.types("ana").presses(Key::Ctrl('r')).shows("Ctrl+P to ana");

    // The first letter is Cyrillic.
    eve.ok(&["nick", "аna"]);
    screen.shows("more than one key has had the name");
    screen.shows(&format!("Ctrl+P to ana~{key:.8}"));
    screen.enters("/msg ana secret").shows("ambiguous");
    screen.presses(Key::Ctrl('u')).types("for the real one").presses(Key::Ctrl('p'));
    wait_for(|| ana.texts(&["--with", "bob"]), |texts| texts == &["for the real one"]);

    bob.ok(&["task", "new", "plan"]);
    bob.refuses(&["invite", "plan", "ana"], 1, &["ambiguous", &key]);
    let card = bob.json(&["whois", &key[..8]]).remove(0);
    assert_eq!(card["marks"], json!({"verified": null}));
    assert_eq!(card["contested"], true);
    assert!(eve.texts(&["--with", "bob"]).is_empty());
}
