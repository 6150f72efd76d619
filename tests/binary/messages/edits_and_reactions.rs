//! Reacting to messages, editing them and deleting them.

use serde_json::json;

use crate::harness::{Key, Site};

#[test]
fn reactions_edits_and_deletions_reach_everyone_and_only_the_author_amends() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    let typo = bob.ok(&["send", "teh plan"]);
    let oops = bob.ok(&["send", "oops"]);
    ana.import_from(&bob);
    ana.refuses(&["edit", &typo, "mine"], 1, &["only its author"]);
    ana.refuses(&["delete", &typo], 1, &["only its author"]);
    for emoji in ["👍", "👀", "👀"] {
        ana.ok(&["react", &typo, emoji]);
    }
    ana.ok(&["send", "--reply", &oops, "what?"]);

    let mut screen = bob.terminal("-i in -o out");
    let _ana = ana.headless("-i out -o in");
    screen.shows("👍 ana");
    screen.shows("what?");
    screen.presses_repeatedly(Key::Up, 3).enters("/delete").shows("(a message that is not shown)");
    screen.presses_repeatedly(Key::Up, 3).enters("/edit").shows("> /edit teh plan");
    screen.presses(Key::Ctrl('u')).enters("/edit the plan");
    screen.shows("edited · 👍 ana");
    ana.wait_for_texts(&["the plan", "what?"]);
    let edited = ana.messages(&[]).remove(0);
    assert_eq!(edited["edited"], true);
    assert_eq!(edited["reactions"], json!({"👍": ["ana"]}));
    assert!(ana.ok(&["export"]).contains("oops"));
}
