//! Entries that contradict each other, from a copied profile or a wrong clock.

use std::fs;

use crate::harness::{Key, Peer, Site, entry_frame};

#[test]
fn a_copied_profile_makes_a_fork_that_is_kept_and_marked_everywhere() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    bob.ok(&["id"]);
    let copy = bob.copy_to("copy");
    bob.ok(&["send", "from the original"]);
    copy.ok(&["send", "from the copy"]);
    let _nodes = [bob.headless("-i a -o b"), copy.headless("-i b -o c")];
    let mut screen = ana.terminal("-i c -o a");
    for profile in [&bob, &copy, &ana] {
        profile.wait_for_texts(&["from the original", "from the copy"]);
        assert!(profile.messages(&[]).iter().all(|message| message["fork"] == true));
    }
    ana.refuses(
        &["send", "--reply", "bob#1", "which?"],
        1,
        &["ambiguous", "from the original", "from the copy"],
    );

    bob.ok(&["send", "going on"]);
    screen.shows("bob │ going on");
    screen.shows("bob │ ‡ from the copy");
    assert_eq!(screen.colour_of("from the copy"), vt100::Color::Idx(5));
    screen.presses_repeatedly(Key::Up, 3).shows("‡ fork: its author wrote two entries");
}

#[test]
fn the_answer_follows_a_question_from_an_hour_ahead_and_is_marked_as_a_conflict() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    let mut screen = bob.terminal("-i in -o out -i side -o unread");
    let _ana = ana.headless("-i out -o in");
    let in_an_hour = jiff::Timestamp::now().as_millisecond() + 3_600_000;
    fs::write(site.path("side"), entry_frame(&Peer::new(1).first_text("question", in_an_hour)))
        .unwrap();

    screen.shows("question");
    screen.enters("answer").shows("bob │ ↯ answer");
    assert_eq!(screen.colour_of("answer"), vt100::Color::Idx(1));
    screen.presses(Key::Up).shows("↯ conflict: it is dated before");
    for profile in [&bob, &ana] {
        profile.wait_for_texts(&["question", "answer"]);
        let messages = profile.messages(&[]);
        assert_eq!(messages[0]["conflict"], false);
        assert_eq!(messages[1]["conflict"], true);
    }
}
