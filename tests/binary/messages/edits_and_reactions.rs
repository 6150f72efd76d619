//! Reacting to messages, editing them and deleting them.

use serde_json::json;

use crate::harness::{Key, Peer, Site, id_of};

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
    screen.presses_repeatedly(Key::Up, 3).enters("/delete").shows("(a message that is not sh");
    screen.presses_repeatedly(Key::Up, 3).enters("/edit").shows("> /edit teh plan");
    screen.presses(Key::Ctrl('u')).enters("/edit the plan");
    screen.shows("the plan (edited)");
    ana.wait_for_texts(&["the plan", "what?"]);
    let edited = ana.messages(&[]).remove(0);
    assert_eq!(edited["edited"], true);
    assert_eq!(edited["reactions"], json!({"👍": ["ana"]}));
    assert!(ana.ok(&["export"]).contains("oops"));
}

#[test]
fn a_reaction_is_the_same_in_every_spelling() {
    let site = Site::new();
    let bob = site.profile("bob");
    let message = bob.ok(&["send", "done"]);
    let reactions = || bob.messages(&[]).remove(0)["reactions"].take();

    // Another node signs its reactions as they were typed, and takes one spelling back.
    let peer = Peer::new(1);
    let mut refs = json!({"target": message});
    let mut lines = String::new();
    let given = [("👍\u{fe0f}", true), (":+1:", true), ("👍", true), ("👍", false), ("❤", true)];
    for (position, (emoji, on)) in given.into_iter().enumerate() {
        let entry = peer.sign_entry(json!({
            "head": [peer.key(), "lobby", position], "refs": refs, "type": "react",
            "data": {"emoji": emoji, "on": on}, "meta": {"v": 1, "date": 1},
        }));
        refs["prev"] = id_of(&entry).into();
        lines += &format!("{entry}\n");
    }
    bob.ok_with_input(&["import", "-"], lines.as_bytes());
    let other = &peer.key()[..8];
    assert_eq!(reactions(), json!({"👍": [other], "❤\u{fe0f}": [other]}));

    bob.ok(&["react", &message, ":thumbsup:"]);
    assert_eq!(reactions()["👍"].as_array().unwrap().len(), 2);
    assert!(!bob.ok(&["export"]).contains("thumbsup"));
    bob.ok(&["react", &message, "👍"]);
    assert_eq!(reactions()["👍"], json!([other]));
}

#[test]
#[ignore = "needs the repository's history; run scripts/system-tests.sh"]
fn a_reaction_that_level_1_gave_in_two_spellings_is_taken_back_on_both_versions() {
    let site = Site::new();
    let released = site.level_1_profile("bob");
    let ana = site.level_1_profile("ana");
    let message = released.ok(&["send", "done"]);
    released.ok(&["react", &message, ":+1:"]);
    released.ok(&["react", &message, "👍"]);

    let bob = site.profile("bob");
    assert_eq!(bob.messages(&[])[0]["reactions"], json!({"👍": ["bob"]}));
    bob.ok(&["react", &message, "👍"]);
    ana.import_from(&bob);
    for profile in [bob, ana] {
        assert_eq!(profile.messages(&[])[0]["reactions"], json!({}));
    }
}
