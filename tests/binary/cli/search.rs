//! Finding messages.

use crate::harness::{Key, Site};

#[test]
fn search_finds_any_part_of_a_word_in_any_script_and_takes_nothing_for_syntax() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    bob.ok(&["task", "new", "Fix it"]);
    ana.ok(&["send", "deploy from ana"]);
    bob.import_from(&ana);
    let lines =
        "filler\n".repeat(2500) + "Die STRASSE\nПривет 東京都\n\"a\" OR 50%_x* NEAR(\ncafe\u{301}";
    bob.ok_with_input(&["send", "--lines"], lines.as_bytes());
    bob.ok(&["send", "--room", "Fix it", "redeploying"]);
    let typo = bob.ok(&["send", "teh"]);
    let gone = bob.ok(&["send", "gone"]);
    let count_hits = |query: &str| {
        let hits = bob.json(&["search", query]);
        assert!(hits.iter().all(|hit| hit["data"]["text"].is_string()), "{hits:?}");
        hits.len()
    };
    assert_eq!(count_hits("teh"), 1);
    assert_eq!(count_hits("gone"), 1);
    bob.ok(&["edit", &typo, "mended"]);
    bob.ok(&["delete", &gone]);

    let cases = [
        ("straß", 1),
        ("РИВ", 1),
        ("京", 1),
        ("東京", 1),
        ("CAFÉ", 1),
        ("\"a\"", 1),
        ("OR 50%_x* NEAR(", 1),
        ("%", 1),
        ("5_%", 0),
        ("ploy", 2),
        ("ploy from:ana", 1),
        ("in:\"Fix it\" ploy", 1),
        ("in:lobby from:me ploy", 0),
        ("teh", 0),
        ("mended", 1),
        ("gone", 0),
    ];
    for (query, count) in cases {
        assert_eq!(count_hits(query), count, "{query}");
    }
    bob.refuses(&["search", "from:nobody x"], 1, &["no peer"]);

    let mut screen = bob.terminal("");
    screen.presses(Key::Ctrl('f')).enters("from ana");
    screen.shows("ana#1 ┃ deploy from ana");
    screen.shows("bob │ filler");
    assert!(
        bob.ok(&["inspect", "ana#1"]).starts_with("refs:\n  prev ana#0: joined\nreplies: none\n{")
    );
}
