//! Long files that nobody wrote for a test, sent line by line through a ring of nodes.

use std::fs::{self, File};
use std::io::Write;
use std::process::{Child, Stdio};

use crate::harness::{Profile, Site, wait_for};

/// A `send --lines` that is given a file a third at a time.
struct Sender {
    author: &'static str,
    text: String,
    child: Child,
}

impl Sender {
    fn start(site: &Site, author: &'static str, path: &str) -> Self {
        let ids = File::create(site.path(&format!("ids-of-{author}"))).unwrap();
        let mut command = site.profile(author).command(&["send", "--lines"]);
        let child = command.stdin(Stdio::piped()).stdout(ids).spawn().unwrap();
        Self { author, text: fs::read_to_string(path).unwrap(), child }
    }

    /// `index` is 0, 1 or 2. A third may end in the middle of a line, or of a character.
    fn write_third(&self, index: usize) {
        let length = self.text.len().div_ceil(3);
        let third = self.text.as_bytes().chunks(length).nth(index).unwrap();
        self.child.stdin.as_ref().unwrap().write_all(third).unwrap();
    }

    fn expected_messages(&self) -> Vec<&str> {
        self.text.lines().filter(|line| !line.trim().is_empty()).collect()
    }
}

/// Waits until the lobby has that many entries, checks the store, and returns the log as JSON.
fn complete_log(profile: &Profile<'_>, entries: usize) -> String {
    wait_for(|| profile.json(&["log"]).len(), |count| *count == entries);
    profile.ok(&["verify"]);
    profile.ok(&["log", "--json"])
}

#[test]
#[ignore = "needs unicode-data; run scripts/system-tests.sh"]
fn real_text_goes_whole_through_a_ring_of_five_while_one_is_killed() {
    let site = Site::new();
    let profiles = site.profiles(["n0", "n1", "n2", "n3", "n4"]);
    let start_node =
        |node: usize| profiles[node].headless(&format!("-i to{node} -o to{}", (node + 1) % 5));
    let _other_nodes = [0, 1, 3, 4].map(start_node);
    let middle_node = start_node(2);
    let middle = &profiles[2];

    let mut senders = [
        Sender::start(&site, "n0", "/usr/share/common-licenses/GPL-3"),
        Sender::start(&site, "n3", "/usr/share/unicode/emoji/emoji-test.txt"),
    ];
    let write_thirds = |index: usize| {
        for sender in &senders {
            sender.write_third(index);
        }
    };
    write_thirds(0);
    wait_for(|| middle.texts(&["--tail", "9"]), |texts| !texts.is_empty());
    drop(middle_node);
    write_thirds(1);
    let _middle_node = start_node(2);
    write_thirds(2);
    for sender in &mut senders {
        assert!(sender.child.wait().unwrap().success());
    }

    // Besides the messages, each profile has an entry that gives its name.
    let messages: usize = senders.iter().map(|sender| sender.expected_messages().len()).sum();
    let logs = profiles.each_ref().map(|profile| complete_log(profile, profiles.len() + messages));
    // These are too long for `assert_eq!` to print.
    assert!(logs.iter().all(|log| *log == logs[0]));
    for sender in &senders {
        assert!(middle.texts(&["--author", sender.author]) == sender.expected_messages());
    }
}
