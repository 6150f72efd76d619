//! What is typed leads to what is meant, whatever its encoding, its accents and its first character.

use serde_json::json;

use crate::harness::{Key, Site};

#[test]
fn a_title_is_found_however_it_is_typed_and_the_closest_wins() {
    let site = Site::new();
    let bob = site.profile("bob");
    let titles = ["Re\u{301}union", "résumé", "resume", "Don’t panic", "Café", "cafe menu"];
    let ids = titles.map(|title| bob.ok(&["task", "new", title]));
    let written =
        [("Réunion", 0), ("REUNION", 0), ("Résumé", 1), ("resume", 2), ("don't panic", 3)];
    for (typed, index) in written {
        bob.ok(&["send", "--room", typed, typed]);
        assert_eq!(bob.texts(&["--room", &ids[index]]).last().unwrap(), typed);
    }
    for (part, index) in
        [("éun", 0), ("sumé", 1), ("sume", 2), ("n't", 3), ("café", 4), ("cafe", 5)]
    {
        assert_eq!(bob.json(&["task", "show", part])[0]["id"], ids[index], "{part}");
    }
    bob.refuses(&["send", "--room", "resumé", "x"], 1, &["ambiguous", "(résumé)", "(resume)"]);
}

#[test]
fn an_open_task_does_not_take_what_is_meant_for_a_private_one_of_another_encoding() {
    let site = Site::new();
    let [bob, eve] = site.profiles(["bob", "eve"]);
    bob.ok(&["task", "new", "Cafe\u{301}"]);
    eve.ok(&["task", "new", "--open", "Café"]);
    bob.import_from(&eve);
    for typed in ["Café", "cafe"] {
        bob.refuses(&["send", "--room", typed, "secret"], 1, &["ambiguous"]);
    }
}

#[test]
fn labels_inputs_and_outputs_are_found_however_they_are_typed() {
    let site = Site::new();
    let bob = site.profile("bob");
    let set = |arguments: &[&str]| {
        bob.ok(&[&["task", "set", "plan"], arguments].concat());
        bob.json(&["task", "show", "plan"]).remove(0)
    };
    bob.ok(&["task", "new", "plan"]);
    set(&["--label", "e\u{301}te\u{301}", "--label", "ui", "--output", "cle\u{301}"]);
    let task = set(&["--label", "été", "--label", "UI", "--output", "clé=1"]);
    assert_eq!(task["labels"], json!(["UI", "e\u{301}te\u{301}", "ui"]));
    assert_eq!(task["outputs"], json!([{"name": "cle\u{301}", "value": "1"}]));
    assert_eq!(set(&["--input", "clé", "--from", "plan"])["inputs"][0]["value"], "1");

    bob.refuses(&["task", "set", "plan", "--unlabel", "Ui"], 1, &["ambiguous", "“UI”, “ui”"]);
    assert_eq!(set(&["--unlabel", "ete", "--unlabel", "UI"])["labels"], json!(["ui"]));
    let task = set(&["--drop-input", "Clé", "--drop-output", "clé"]);
    assert_eq!([&task["inputs"], &task["outputs"]], [&json!([]); 2]);
}

#[test]
fn search_ignores_accents_and_typography_and_a_limit_keeps_the_exact_matches() {
    let site = Site::new();
    let zoe = site.profile("Zoe\u{308}");
    let lines = "la réunion\nthe reunion\ndon’t\ndon't\nŁódź 1–2\nかぎ\nre\u{301}unions";
    zoe.ok_with_input(&["send", "--lines"], lines.as_bytes());
    let found = |arguments: &[&str]| {
        let hits = zoe.json(&[&["search"], arguments].concat());
        let mut texts = Vec::from_iter(hits.iter().map(|hit| hit["data"]["text"].to_string()));
        texts.sort();
        texts.join(" ").replace('"', "")
    };
    for query in ["reunion", "RÉUNION", "union from:zoë", "union from:zoe"] {
        assert_eq!(found(&[query]), "la réunion re\u{301}unions the reunion", "{query}");
    }
    for query in ["don't", "don’t"] {
        assert_eq!(found(&[query]), "don't don’t", "{query}");
    }
    assert_eq!(found(&["lodz", "1-2"]), "Łódź 1–2");
    assert_eq!(found(&["かき"]), "");
    zoe.ok(&["send", "fo\x1b[31mot"]);
    assert_eq!([found(&["foot"]), found(&["31m"])], ["fo\\u001b[31mot", ""]);
    assert_eq!(found(&["reunion", "--limit", "1"]), "the reunion");
    assert_eq!(found(&["reunion", "--limit", "2"]), "re\u{301}unions the reunion");
    assert_eq!(found(&["réunion", "--limit", "2"]), "la réunion re\u{301}unions");
    zoe.refuses(&["search", "\u{200b}"], 1, &["nothing to search for"]);
}

#[test]
fn a_name_in_another_encoding_gets_the_configured_links() {
    let site = Site::new();
    site.write_config(
        "name = \"Zoe\u{308}\"\n[links]\npipes = [{ input = \"in\", output = \"out\" }]",
    );
    let zoe = site.profile("Zoë");
    let _node = zoe.headless("");
    assert_eq!(zoe.json(&["links"]).len(), 1);
}

#[test]
fn completion_and_the_switcher_find_a_title_without_its_accents() {
    let site = Site::new();
    let bob = site.profile("bob");
    for title in ["Łódź", "Re\u{301}sume\u{301}s", "resume"] {
        bob.ok(&["task", "new", title]);
    }
    let mut screen = bob.terminal("");
    // Tab would change the room while there is no list of tasks to complete from.
    screen.shows("○ resume");
    screen.types("see #lod").presses(Key::Tab).shows("see #Łódź");
    screen.types(" #resu").presses(Key::Tab).shows("see #Łódź #resume");
    screen.presses(Key::Ctrl('u')).presses(Key::Ctrl('k')).enters("lodz");
    screen.is_in("Łódź", "private");
}

#[test]
fn text_may_begin_with_a_dash_and_a_date_with_any_separator() {
    let site = Site::new();
    let bob = site.profile("bob");
    let title = "-O2 breaks it";
    bob.ok(&["task", "new", title, "--open"]);
    bob.ok(&["task", "set", title, "--description", "- step one", "--due", "2027/03/04"]);
    let task = bob.json(&["task", "show", title]).remove(0);
    assert_eq!([&task["description"], &task["due"]], ["- step one", "2027-03-04"]);

    bob.ok(&["send", "- fixed it", "--room", title]);
    bob.refuses(&["send", "--rom", "x"], 2, &["--rom", "--room"]);
    assert_eq!(bob.texts(&["--room", title]), ["- fixed it"]);
    assert!(bob.texts(&[]).is_empty());
}

#[test]
fn the_tip_for_text_that_looks_like_a_flag_can_be_pasted_into_a_shell() {
    let site = Site::new();
    let bob = site.profile("bob");
    let follow_tip = |arguments: &[&str]| {
        let said = String::from_utf8(bob.run(arguments, b"").stderr).unwrap();
        assert_eq!(said.matches("tip: to pass").count(), 0, "{said}");
        let line = said.lines().find_map(|line| line.split_once("run: ")).unwrap().1;
        assert!(site.command("sh").args(["-c", line]).output().unwrap().status.success(), "{line}");
    };
    bob.ok(&["task", "new", "bob's plan"]);
    follow_tip(&["send", "-wip", "--room", "bob's plan"]);
    follow_tip(&["task", "set", "bob's plan", "--description", "--force"]);
    assert_eq!(bob.texts(&["--room", "bob's plan"]), ["-wip"]);
    assert_eq!(bob.json(&["task", "show", "plan"])[0]["description"], "--force");
}
