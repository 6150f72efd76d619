//! Rooms for talk.

use super::{bob_and_ana, column, run};
use crate::harness::Site;

#[test]
fn a_channel_is_private_or_open_and_stands_apart_from_the_tasks() {
    let site = Site::new();
    let [bob, ana] = bob_and_ana(&site);
    run(&bob, "channel new random --open");
    run(&bob, "channel new leads");
    run(&bob, "send -r #random lunch?");
    ana.import_from(&bob);
    assert_eq!(column(&bob, "channel list", "title"), ["random", "leads"]);
    assert_eq!(column(&ana, "channel list", "title"), ["random"]);
    assert_eq!(ana.texts(&["--room", "random"]), ["lunch?"]);
    for list in [&["task", "list", "--all"][..], &["agenda"], &["board"]] {
        assert!(bob.json(list).is_empty(), "{list:?}");
    }
    bob.refuses(&["task", "done", "random"], 1, &["channel"]);
}

#[test]
fn an_open_task_cannot_take_the_name_or_the_path_of_a_private_room() {
    let site = Site::new();
    let [bob, ana] = bob_and_ana(&site);
    run(&bob, "channel new leads");
    run(&bob, "task new Team");
    run(&bob, "task new Salaries --parent Team");
    for name in ["#leads", "Team/Salaries"] {
        ana.ok(&["task", "new", "--open", name]);
        bob.import_from(&ana);
        bob.refuses(&["send", "--room", name, "secret"], 1, &["ambiguous"]);
    }
}
