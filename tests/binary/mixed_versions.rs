//! The current binary in one network with level 1, the first release.
//!
//! Each version takes each role in turn. For a level-1 member in any other
//! system test, use `site.level_1_profile(name)`.

use std::fs;

use crate::harness::{LEVEL_1, Process, Profile, Site, TASKCHAT, share_a_secret, wait_for};

/// Runs `scenario` with the first profile on the current binary and the second on level 1, and then
/// in a new folder the other way round. The profiles are called bob and ana.
fn both_ways(scenario: impl Fn(&Site, &Profile<'_>, &Profile<'_>)) {
    println!("bob is current, and ana is level 1");
    let site = Site::new();
    scenario(&site, &site.profile("bob"), &site.level_1_profile("ana"));

    println!("bob is level 1, and ana is current");
    let site = Site::new();
    scenario(&site, &site.level_1_profile("bob"), &site.profile("ana"));
}

/// Links bob and ana with these flags, and checks that old and new messages pass both ways.
/// `anas_links` is given bob's running node.
fn assert_they_chat(
    bob: &Profile<'_>,
    bobs_links: &str,
    ana: &Profile<'_>,
    anas_links: impl Fn(&Process) -> String,
) {
    bob.ok(&["send", "stored by bob"]);
    ana.ok(&["send", "stored by ana"]);
    let bobs_node = bob.headless(bobs_links);
    let _anas_node = ana.headless(&anas_links(&bobs_node));
    bob.wait_for_online(&["ana"]);
    ana.wait_for_online(&["bob"]);
    bob.wait_for_texts(&["stored by bob", "stored by ana"]);
    ana.wait_for_texts(&["stored by bob", "stored by ana"]);

    bob.ok(&["send", "live from bob"]);
    ana.wait_for_texts(&["stored by bob", "stored by ana", "live from bob"]);
    ana.ok(&["send", "live from ana"]);
    bob.wait_for_texts(&["stored by bob", "stored by ana", "live from bob", "live from ana"]);

    bob.ok(&["send", "--to", "ana", "just for ana"]);
    ana.wait_for_texts_in(&["--with", "bob"], &["just for ana"]);

    for profile in [bob, ana] {
        profile.ok(&["verify"]);
        for link in profile.json(&["links"]) {
            assert_eq!(link["bad_lines"], 0, "{link}");
        }
    }
}

fn connect_to(node: &Process) -> String {
    format!("--connect {}", node.address())
}

#[test]
#[ignore = "needs Linux and the repository's history; run scripts/system-tests.sh"]
fn a_level_1_profile_runs_the_released_binary_and_not_the_current_one() {
    let site = Site::new();
    let current = site.profile("bob").headless("");
    let released = site.level_1_profile("ana").headless("");
    let [current, released] = [&current, &released].map(|node| format!("/proc/{}/exe", node.id()));
    assert_eq!(fs::read_link(&current).unwrap(), fs::canonicalize(TASKCHAT).unwrap());
    assert_eq!(fs::read_link(&released).unwrap(), fs::canonicalize(&*LEVEL_1).unwrap());

    // A binary's debugging information names the folder that its code was compiled in.
    let is_built_from_history = |binary: &str| {
        String::from_utf8_lossy(&fs::read(binary).unwrap()).contains("/released/4a6cef4/source.")
    };
    assert!(is_built_from_history(&released));
    assert!(!is_built_from_history(&current));
}

#[test]
#[ignore = "needs the repository's history; run scripts/system-tests.sh"]
fn the_versions_chat_over_pipes() {
    both_ways(|_, bob, ana| assert_they_chat(bob, "-i in -o out", ana, |_| "-i out -o in".into()));
}

#[test]
#[ignore = "needs the repository's history; run scripts/system-tests.sh"]
fn the_versions_chat_over_tcp() {
    both_ways(|_, bob, ana| assert_they_chat(bob, "--listen 127.0.0.1:0", ana, connect_to));
}

#[test]
#[ignore = "needs the repository's history; run scripts/system-tests.sh"]
fn the_versions_chat_in_a_closed_network() {
    both_ways(|_, bob, ana| {
        share_a_secret(&[bob, ana]);
        assert_they_chat(bob, "--listen 127.0.0.1:0", ana, connect_to);
    });
}

#[test]
#[ignore = "needs the repository's history; run scripts/system-tests.sh"]
fn either_version_invites_the_other_to_a_private_task_and_removes_them() {
    both_ways(|_, bob, ana| {
        let node = bob.headless("--listen 127.0.0.1:0");
        let _anas_node = ana.headless(&connect_to(&node));
        bob.wait_for_online(&["ana"]);
        let room = bob.ok(&["task", "new", "plan"]);
        bob.ok(&["task", "new", "step", "--parent", "plan"]);
        bob.ok(&["send", "--room", "step", "history"]);
        bob.ok(&["invite", "plan", "ana"]);

        wait_for(|| ana.run(&["join", "plan"], b"").status, |status| status.success());
        ana.wait_for_texts_in(&["--room", "step"], &["history"]);
        ana.ok(&["task", "set", "plan", "--status", "doing", "--assign", "me"]);
        ana.ok(&["send", "--room", "plan", "on it"]);
        bob.wait_for_texts_in(&["--room", "plan"], &["on it"]);
        let task = &bob.json(&["task", "show", "plan"])[0];
        assert_eq!(task["status"], "doing");
        assert_eq!(task["assignee_names"][0], "ana");

        bob.ok(&["remove", "plan", "ana"]);
        bob.ok(&["send", "--room", "plan", "after the removal"]);
        bob.ok(&["send", "done"]);
        ana.wait_for_texts(&["done"]);
        assert_eq!(ana.json(&["task", "list", "--all"])[0]["standing"], "removed");
        assert_eq!(ana.texts(&["--room", &room]), ["on it"]);
    });
}

#[test]
#[ignore = "needs the repository's history; run scripts/system-tests.sh"]
fn a_code_of_either_version_takes_the_other_into_the_network_and_the_task() {
    both_ways(|_, bob, ana| {
        bob.ok(&["secret", "new"]);
        bob.ok(&["task", "new", "plan"]);
        bob.ok(&["send", "--room", "plan", "welcome"]);
        let node = bob.headless("--listen 127.0.0.1:0");
        let code = bob.ok(&["invite", "plan", "--with-secret", "--address", &node.address()]);

        ana.ok_with_input(&["join", "-"], code.as_bytes());
        let _anas_node = ana.headless("");
        ana.wait_for_texts_in(&["--room", "plan"], &["welcome"]);
        ana.ok(&["send", "--room", "plan", "thanks"]);
        bob.wait_for_texts_in(&["--room", "plan"], &["welcome", "thanks"]);
    });
}

/// Checks that `relay` keeps a private task that it cannot read for one who comes later, and then
/// passes messages on as they come. Nobody else listens, so the relay is the only way.
fn assert_it_relays(relay: &Profile<'_>, bob: &Profile<'_>, ana: &Profile<'_>) {
    share_a_secret(&[relay, bob, ana]);
    let relay_node = relay.headless("--listen 127.0.0.1:0");
    let link = connect_to(&relay_node);
    bob.ok(&["task", "new", "plan"]);
    let code = bob.ok(&["invite", "plan"]);
    bob.ok(&["send", "--room", "plan", "kept"]);
    bob.ok(&["sync", "--connect", &relay_node.address()]);

    ana.ok(&["join", &code]);
    let _anas_node = ana.headless(&link);
    ana.wait_for_texts_in(&["--room", "plan"], &["kept"]);

    let _bobs_node = bob.headless(&link);
    bob.wait_for_online(&["ana", "relay"]);
    bob.wait_for_direct(&["relay"]);
    ana.ok(&["send", "--room", "plan", "live"]);
    bob.wait_for_texts_in(&["--room", "plan"], &["kept", "live"]);
    assert_eq!(relay.ok(&["task", "list", "--all"]), "");
}

#[test]
#[ignore = "needs the repository's history; run scripts/system-tests.sh"]
fn a_level_1_relay_serves_both_versions() {
    both_ways(|site, bob, ana| assert_it_relays(&site.level_1_profile("relay"), bob, ana));
}

#[test]
#[ignore = "needs the repository's history; run scripts/system-tests.sh"]
fn a_current_relay_serves_both_versions() {
    both_ways(|site, bob, ana| assert_it_relays(&site.profile("relay"), bob, ana));
}

#[test]
#[ignore = "needs the repository's history; run scripts/system-tests.sh"]
fn a_relay_of_either_version_serves_two_members_of_the_other() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    assert_it_relays(&site.level_1_profile("relay"), &bob, &ana);

    let site = Site::new();
    let [bob, ana] = ["bob", "ana"].map(|name| site.level_1_profile(name));
    assert_it_relays(&site.profile("relay"), &bob, &ana);
}

#[test]
#[ignore = "needs the repository's history; run scripts/system-tests.sh"]
fn current_subcommands_work_through_a_level_1_node_that_is_still_running() {
    let site = Site::new();
    let _node = site.level_1_profile("bob").headless("");
    let bob = site.profile("bob");
    bob.ok(&["send", "hello"]);
    assert_eq!(bob.texts(&[]), ["hello"]);
    bob.refuses(&["send", "--room", "nowhere", "hello"], 1, &["there is no room \"nowhere\""]);
}

/// Everyone takes what everyone has, often enough for a call to an owner to be answered.
fn exchange(profiles: &[&Profile<'_>]) {
    for _ in 0..3 {
        for (index, profile) in profiles.iter().enumerate() {
            profiles[(index + 1) % profiles.len()].import_from(profile);
        }
    }
}

/// bob makes the task "plan", and the others join it.
fn share_a_task(bob: &Profile<'_>, others: &[&Profile<'_>]) {
    bob.ok(&["task", "new", "plan"]);
    let code = bob.ok(&["invite", "plan"]);
    for other in others {
        other.ok(&["join", &code]);
    }
    exchange(&[&[bob], others].concat());
}

fn standing(profile: &Profile<'_>, title: &str) -> String {
    let tasks = profile.json(&["task", "list", "--all"]);
    let task = tasks.iter().find(|task| task["title"] == title).unwrap();
    task["standing"].as_str().unwrap().to_owned()
}

#[test]
#[ignore = "needs the repository's history; run scripts/system-tests.sh"]
fn either_version_calls_an_owner_of_the_other_to_a_subtask_that_owes_a_removal() {
    both_ways(|site, bob, ana| {
        let eve = site.level_1_profile("eve");
        share_a_task(bob, &[ana, &eve]);
        eve.ok(&["task", "new", "unseen", "--parent", "plan"]);
        exchange(&[ana, &eve]);
        bob.ok(&["remove", "plan", "eve"]);
        exchange(&[bob, ana, &eve]);

        ana.ok(&["send", "--room", "unseen", "after"]);
        exchange(&[bob, ana, &eve]);
        assert_eq!(bob.texts(&["--room", "unseen"]), ["after"]);
        assert_eq!(standing(&eve, "unseen"), "removed");
        assert!(eve.texts(&["--room", "unseen"]).is_empty());
    });
}

#[test]
#[ignore = "needs the repository's history; run scripts/system-tests.sh"]
fn an_owner_who_has_left_stays_out_when_a_level_1_member_calls() {
    let site = Site::new();
    let bob = site.profile("bob");
    let [ana, eve] = ["ana", "eve"].map(|name| site.level_1_profile(name));
    share_a_task(&bob, &[&ana, &eve]);
    eve.ok(&["task", "new", "unseen", "--parent", "plan"]);
    exchange(&[&ana, &eve]);
    bob.ok(&["remove", "plan", "eve"]);
    bob.ok(&["leave", "plan"]);
    exchange(&[&bob, &ana, &eve]);

    ana.ok(&["send", "--room", "unseen", "after"]);
    bob.import_from(&ana);
    assert_eq!([standing(&bob, "unseen"), standing(&eve, "unseen")], ["left", "removed"]);
    assert!(bob.texts(&["--room", "unseen"]).is_empty());
}

#[test]
#[ignore = "needs the repository's history; run scripts/system-tests.sh"]
fn level_1_follows_a_run_of_removals_and_makes_the_new_key() {
    let site = Site::new();
    let bob = site.profile("bob");
    let [ana, eve, rob] = ["ana", "eve", "rob"].map(|name| site.level_1_profile(name));
    share_a_task(&bob, &[&ana, &eve, &rob]);
    for name in ["eve", "rob"] {
        bob.ok(&["remove", "plan", name]);
    }
    ana.import_from(&bob);
    ana.ok(&["send", "--room", "plan", "after"]);
    for profile in [&bob, &eve, &rob] {
        profile.import_from(&ana);
    }
    assert_eq!(bob.texts(&["--room", "plan"]), ["after"]);
    for removed in [&eve, &rob] {
        assert_eq!(standing(removed, "plan"), "removed");
        assert!(removed.texts(&["--room", "plan"]).is_empty());
    }
}

#[test]
#[ignore = "needs the repository's history; run scripts/system-tests.sh"]
fn a_level_1_member_sees_the_fields_that_it_knows_and_reads_the_others_as_words() {
    let site = Site::new();
    let bob = site.profile("bob");
    let ana = site.level_1_profile("ana");
    let node = bob.headless("--listen 127.0.0.1:0");
    let _anas_node = ana.headless(&connect_to(&node));
    bob.wait_for_online(&["ana"]);
    bob.ok(&["channel", "new", "random", "--open"]);
    bob.ok(&["task", "new", "other", "--open"]);
    bob.ok(&["task", "new", "plan", "--label", "ci", "--due", "2130-01-01", "--repeat", "1w"]);
    bob.ok(&["task", "set", "plan", "--priority", "high", "--snooze", "2130-01-02"]);
    bob.ok(&["task", "set", "plan", "--blocked-by", "other"]);
    bob.ok(&["task", "done", "plan"]);
    bob.ok(&["task", "archive", "plan"]);
    bob.ok(&["invite", "plan", "ana"]);
    wait_for(|| ana.run(&["join", "plan"], b"").status, |status| status.success());
    let log = || ana.ok(&["log", "--room", "plan"]);
    wait_for(log, |log| log.contains("(archived this room)"));

    assert!(log().contains("(set the priority to high)") && !log().contains("cannot show"));
    assert_eq!(ana.task_titles(), ["random", "other", "plan"]);
    ana.ok(&["task", "set", "plan", "--status", "doing"]);
    let show = |profile: &Profile<'_>| profile.json(&["task", "show", "plan"]).remove(0);
    wait_for(|| show(&bob), |task| task["status"] == "doing");
    let [new, old] = [show(&bob), show(&ana)];
    for (field, value) in old.as_object().unwrap() {
        assert_eq!(new[field], *value, "{field}");
    }
    assert_eq!([&old["due"], &new["priority"]], ["2130-01-08", "high"]);
}
