//! What a node notifies of.
//!
//! That something raises no notification is shown by the next one, which is awaited: they come in
//! order, so the first would have come before it.

use std::fs;

use crate::harness::{Peer, Process, Profile, Site, wait_for};

/// Bob's node has a recording notifier, and is linked to ana's.
struct Pair<'a> {
    site: &'a Site,
    bob: Profile<'a>,
    ana: Profile<'a>,
    _ana_node: Process,
}

impl<'a> Pair<'a> {
    fn new(site: &'a Site) -> Self {
        let [bob, ana] = site.profiles(["bob", "ana"]);
        let notifier = site.recording_program("notify");
        fs::write(site.path("bob.toml"), format!("[notifications]\ncommand = [{notifier:?}]"))
            .unwrap();
        bob.start("--config bob.toml -i in -o out");
        let ana_node = ana.headless("-i out -o in");
        ana.wait_for_online(&["bob"]);
        Self { site, bob, ana, _ana_node: ana_node }
    }

    /// Ana does something, and bob's only notification since the last is `expected`.
    #[track_caller]
    fn notifies(&self, arguments: &[&str], expected: &str) {
        self.ana.ok(arguments);
        let last_line = format!("{}\n", expected.lines().last().unwrap());
        let log =
            wait_for(|| self.site.recorded_arguments("notify"), |log| log.contains(&last_line));
        assert_eq!(log.trim_end(), expected);
        fs::remove_file(self.site.path("notify.log")).unwrap();
    }

    fn wait_for_tasks(&self, count: usize) {
        for profile in [&self.bob, &self.ana] {
            wait_for(|| profile.task_titles(), |titles| titles.len() == count);
        }
    }
}

#[test]
fn each_kind_of_message_for_someone_notifies_them_and_no_other_does() {
    let site = Site::new();
    let pair = Pair::new(&site);
    let Pair { bob, ana, .. } = &pair;
    let question = bob.ok(&["send", "bob asks @all"]);
    bob.ok(&["task", "new", "--open", "his"]);
    ana.ok(&["task", "new", "--open", "hers"]);
    pair.wait_for_tasks(2);

    let chatter = ana.ok(&["send", "all is well"]);
    ana.ok(&["send", "--reply", &chatter, "to herself"]);
    ana.ok(&["react", &question, "+1"]);
    ana.ok(&["task", "set", "hers", "--status", "doing"]);
    pair.notifies(&["send", "hi bob"], "ana in lobby\nhi bob");
    pair.notifies(&["send", "@all lunch"], "ana in lobby\n@all lunch");
    pair.notifies(&["send", "--to", "bob", "psst"], "ana in @ana\npsst");
    pair.notifies(&["send", "--reply", &question, "yes, bob"], "ana in lobby\nyes, bob");
    pair.notifies(&["send", "--reply", &question, "no"], "ana in lobby\nno");
    let reply = ana.messages(&["--tail", "1"]).remove(0);
    ana.ok(&["edit", reply["id"].as_str().unwrap(), "no, bob"]);
    pair.notifies(
        &["task", "new", "--parent", "his", "step"],
        "ana in his\nadded the subtask “step”",
    );
    pair.notifies(
        &["task", "set", "his", "--status", "blocked"],
        "ana in his\nset the status to blocked",
    );
    pair.notifies(&["task", "set", "hers", "--assign", "bob"], "ana in hers\nassigned bob");
    pair.notifies(
        &["task", "set", "hers", "--status", "done"],
        "ana in hers\nset the status to done",
    );
}

#[test]
fn a_room_notifies_of_all_or_of_nothing_and_a_name_can_need_its_at_sign() {
    let site = Site::new();
    let pair = Pair::new(&site);
    let Pair { bob, ana, .. } = &pair;
    for title in ["loud", "quiet"] {
        ana.ok(&["task", "new", "--open", title]);
    }
    pair.wait_for_tasks(2);
    bob.ok(&["notify", "all", "--room", "loud"]);
    bob.ok(&["notify", "nothing", "--room", "quiet"]);
    let settings = bob.ok(&["notify", "--needs-at", "on"]);
    for line in ["all       loud", "nothing   quiet", "only behind an @"] {
        assert!(settings.contains(line), "{settings}");
    }

    ana.ok(&["send", "--room", "quiet", "@bob"]);
    ana.ok(&["send", "a bob haircut"]);
    pair.notifies(&["send", "--room", "loud", "anything"], "ana in loud\nanything");
    pair.notifies(&["send", "@bob now"], "ana in lobby\n@bob now");
    assert_eq!(bob.status()["mentions"], 1);
    bob.ok(&["notify", "--needs-at", "off"]);
    assert_eq!(bob.status()["mentions"], 2);
}

#[test]
fn a_restart_repeats_no_notification_and_a_flood_shares_one() {
    let site = Site::new();
    let pair = Pair::new(&site);
    pair.notifies(&["send", "bob, once"], "ana in lobby\nbob, once");
    pair.bob.ok(&["stop"]);
    pair.bob.ok(&["verify", "--rebuild"]);
    pair.bob.start("--config bob.toml");
    pair.notifies(&["send", "bob, twice"], "ana in lobby\nbob, twice");

    pair.ana.ok_with_input(&["send", "--lines"], "bob\n".repeat(200).as_bytes());
    let counted = |log: &String| -> usize {
        let count = |title: &str| {
            title.strip_suffix(" new for you").map_or(1, |count| count.parse().unwrap())
        };
        log.lines().step_by(2).map(count).sum()
    };
    let log = wait_for(|| site.recorded_arguments("notify"), |log| counted(log) == 200);
    assert!(log.lines().count() < 60, "{log}");
}

#[test]
fn what_was_written_while_the_node_was_off_notifies_unless_it_is_over_a_week_old() {
    let site = Site::new();
    let pair = Pair::new(&site);
    pair.bob.ok(&["stop"]);
    let day = 86_400_000;
    for (seed, text, age) in [(1, "bob, long ago", 8 * day), (2, "bob, overnight", day / 2)] {
        let entry = Peer::new(seed).first_text(text, jiff::Timestamp::now().as_millisecond() - age);
        pair.ana.ok_with_input(&["import", "-"], entry.to_string().as_bytes());
    }
    pair.bob.start("--config bob.toml");
    let log = wait_for(|| site.recorded_arguments("notify"), |log| log.contains("overnight"));
    assert_eq!(log, "8139770e in lobby\nbob, overnight\n");
}

#[test]
fn a_room_that_the_first_release_has_muted_is_muted_for_the_node() {
    let site = Site::new();
    let bob = site.profile("bob");
    bob.ok(&["send", "hi"]);
    fs::write(bob.file("terminal.json"), r#"{"muted": ["lobby"], "drafts": {"lobby": "kept"}}"#)
        .unwrap();
    bob.start("");
    assert_eq!(bob.json(&["notify"])[0]["rooms"][0]["level"], "nothing");

    bob.ok(&["notify", "mentions"]);
    assert!(!bob.terminal("").shows("> kept").contains("muted"));
}
