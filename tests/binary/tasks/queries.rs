//! Queries, saved views, the board, and searching for tasks.

use super::{bob_and_ana, column, run};
use crate::harness::{Profile, Site};

fn plan(bob: &Profile<'_>) {
    for task in [
        "release --description shipping",
        "login --parent release --label bug --assign me --priority high --due 2020-01-01",
        "crash --parent login --label bug --label ui --assign ana --status doing --due 2130-01-01",
        "docs --blocked-by login --priority low",
        "party --snooze 2130-01-01 --priority urgent",
        "logo --label ui --status done",
    ] {
        run(bob, &format!("task new --open {task}"));
    }
}

#[test]
fn each_term_of_a_query_finds_its_tasks() {
    let site = Site::new();
    let [bob, ana] = bob_and_ana(&site);
    plan(&bob);
    ana.import_from(&bob);
    run(&ana, "send -r docs news");
    bob.import_from(&ana);
    for (query, titles) in [
        ("status:doing,done", "crash logo"),
        ("priority:urgent,high", "login party"),
        ("label:BUG", "login crash"),
        ("label:bug label:ui", "crash"),
        ("label:bug not:label:ui", "login"),
        ("assignee:me,ana", "login crash"),
        ("assignee:none is:open", "release docs party"),
        ("is:closed", "logo"),
        ("is:ready", "release login crash"),
        ("is:waiting", "docs"),
        ("is:overdue", "login"),
        ("is:snoozed", "party"),
        ("is:unread", "docs"),
        ("under:release", "login crash"),
        ("due-before:2130-01-01", "login"),
        ("due-after:2020-01-01", "crash"),
        ("closed-since:yesterday", "logo"),
        ("updated-since:2d label:ui", "crash logo"),
        ("not:updated-since:2d", ""),
        ("#bug @ana", "crash"),
        ("!high,!low", "login docs"),
        ("LOG", "login logo"),
        ("is:open sort:priority,title", "party login crash release docs"),
        ("label:bug,ui sort:due", "login crash logo"),
    ] {
        let found = column(&bob, &format!("task list {query}"), "title");
        assert_eq!(found.join(" "), titles, "{query}");
    }
}

#[test]
fn a_query_that_is_not_understood_says_why() {
    let site = Site::new();
    let bob = site.profile("bob");
    for (term, words) in [
        ("lable:bug", "label:"),
        ("is:late", "overdue"),
        ("label:bug login", "without quotes"),
        ("label:", "needs a value"),
        ("assignee:nobody", "nobody"),
        ("due-before:03/04", "ambiguous"),
        ("view:none", "no view"),
    ] {
        bob.refuses(&["task", "list", term], 1, &[words]);
    }
}

#[test]
fn a_saved_view_stands_for_its_query_and_outlasts_a_rebuild() {
    let site = Site::new();
    let [bob, _] = bob_and_ana(&site);
    plan(&bob);
    run(&bob, "view save bugs label:bug sort:title");
    run(&bob, "verify --rebuild");
    assert_eq!(column(&bob, "task list view:bugs", "title"), ["crash", "login"]);
    assert_eq!(column(&bob, "board view:bugs", "status"), ["todo", "doing"]);
    bob.refuses(&["view", "save", "bugs", "view:bugs"], 1, &["cannot name another"]);
    bob.refuses(&["view", "save", "broken", "is:late"], 1, &["no state"]);
    assert_eq!(column(&bob, "view list", "query"), ["label:bug sort:title"]);
    run(&bob, "view remove bugs");
    assert!(bob.json(&["view", "list"]).is_empty());
}

#[test]
fn search_with_all_finds_titles_descriptions_labels_phrases_and_dates() {
    let site = Site::new();
    let [bob, _] = bob_and_ana(&site);
    plan(&bob);
    bob.ok(&["send", "the new linker is shipping"]);
    bob.ok(&["send", "the linker is new"]);
    let rooms = |query: &str| column(&bob, &format!("search {query}"), "title");
    assert_eq!(rooms("shipping"), ["lobby"]);
    assert_eq!(rooms("--all shipping"), ["release", "lobby"]);
    assert_eq!(rooms("--all party"), ["party"]);
    assert_eq!(rooms("--all bug ui"), ["crash"]);
    assert_eq!(rooms("--all new linker after:2020-01-01").len(), 2);
    assert_eq!(rooms("--all \"new linker\"").len(), 1);
    assert!(rooms("--all linker before:2020-01-01").is_empty());
}
