//! Nodes and subcommands that are killed while they write.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::Write;
use std::process::{Child, Stdio};
use std::thread;
use std::time::Duration;

use crate::harness::{Process, Profile, Site, wait_for};

#[test]
fn after_200_kills_under_load_every_id_that_was_printed_is_there() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    bob.ok(&["task", "new", "work"]);
    let code = bob.ok(&["invite", "work"]);
    ana.import_from(&bob);
    ana.ok(&["join", &code]);

    let mut members = [
        BusyMember::start(&site, &bob, ["-i", "a", "-o", "b"]),
        BusyMember::start(&site, &ana, ["-i", "b", "-o", "a"]),
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        thread::sleep(Duration::from_micros(random.u64(..60_000)));
        let member = &mut members[random.usize(..2)];
        if member.node.is_some() && random.bool() {
            member.node = None;
            // One time in four, the sender goes on alone for a while.
            if random.u8(..4) > 0 {
                member.start_node_if_stopped();
            }
        } else {
            member.replace_sender();
            member.start_node_if_stopped();
        }
    }
    for member in &mut members {
        kill(&mut member.sender);
        member.start_node_if_stopped();
    }

    let printed = fs::read_to_string(site.path("ids")).unwrap();
    assert!(printed.lines().count() > 0);
    let logs = || [&bob, &ana].map(|profile| profile.messages(&["--room", "work"]));
    let [messages, _] = wait_for(logs, |[bobs, anas]| bobs == anas);
    let kept: BTreeSet<&str> =
        messages.iter().map(|message| message["id"].as_str().unwrap()).collect();
    assert!(printed.lines().all(|id| kept.contains(id)));
    assert!(messages.iter().all(|message| message["fork"] == false));
    bob.ok(&["verify"]);
    ana.ok(&["verify"]);
    println!("{} ids were printed, and {} messages kept", printed.lines().count(), kept.len());
}

/// A profile that sends without end, while its node comes and goes.
struct BusyMember<'a> {
    site: &'a Site,
    profile: &'a Profile<'a>,
    links: [&'static str; 4],
    node: Option<Process>,
    sender: Child,
}

impl<'a> BusyMember<'a> {
    fn start(site: &'a Site, profile: &'a Profile<'a>, links: [&'static str; 4]) -> Self {
        let sender = start_sender(site, profile);
        let mut member = Self { site, profile, links, node: None, sender };
        member.start_node_if_stopped();
        member
    }

    /// This does not wait for the node, so kills also strike while it starts, and while a sender
    /// has the store.
    fn start_node_if_stopped(&mut self) {
        if self.node.is_none() {
            let mut command = self.profile.command(&["--headless"]);
            self.node = Some(Process::start(command.args(self.links)));
        }
    }

    fn replace_sender(&mut self) {
        let next = start_sender(self.site, self.profile);
        kill(&mut self.sender);
        self.sender = next;
    }
}

/// A `send --lines` that is fed for as long as it lives, and appends its ids to the file `ids`.
fn start_sender(site: &Site, profile: &Profile<'_>) -> Child {
    let ids = File::options().append(true).create(true).open(site.path("ids")).unwrap();
    let mut command = profile.command(&["send", "--room", "work", "--lines"]);
    let mut child =
        command.stdin(Stdio::piped()).stdout(ids).stderr(Stdio::null()).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    thread::spawn(move || {
        while input.write_all(b"load\n").is_ok() {
            thread::sleep(Duration::from_millis(5));
        }
    });
    child
}

fn kill(child: &mut Child) {
    child.kill().unwrap();
    child.wait().unwrap();
}
