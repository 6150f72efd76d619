//! Following a profile and giving it commands: `api` and `log --follow`.

use std::fmt::Display;
use std::io::{BufRead, BufReader, Lines, Write};
use std::process::{Child, ChildStdout, Stdio};

use serde_json::{Value, json};

use crate::harness::{Process, Profile, Site, wait_for};

/// A running `taskchat api`.
struct Api {
    process: Child,
    lines: Lines<BufReader<ChildStdout>>,
}

impl Api {
    fn start(profile: &Profile<'_>, options: &[&str]) -> Self {
        let mut command = profile.command(&["api"]);
        command.args(options).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut process = command.spawn().unwrap();
        let lines = BufReader::new(process.stdout.take().unwrap()).lines();
        let mut api = Self { process, lines };
        api.next("ready");
        api
    }

    /// The next event of this kind. Others are passed over.
    fn next(&mut self, kind: &str) -> Value {
        self.next_where(kind, |_| true)
    }

    fn next_text(&mut self) -> Value {
        self.next_where("message", |message| message["type"] == "text")
    }

    fn next_where(&mut self, kind: &str, is_wanted: impl Fn(&Value) -> bool) -> Value {
        let mut events = self.lines.by_ref().map(|line| line.unwrap().parse::<Value>().unwrap());
        events.find(|event| event["event"] == kind && is_wanted(event)).unwrap()
    }

    /// Writes a line, and returns the reply.
    fn ask(&mut self, line: impl Display) -> Value {
        writeln!(self.process.stdin.as_ref().unwrap(), "{line}").unwrap();
        self.next("reply")
    }
}

impl Drop for Api {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

#[test]
fn a_bot_runs_tasks_members_and_links_and_is_told_of_peers_and_errors() {
    let site = Site::new();
    let [bot, ana] = site.profiles(["bot", "ana"]);
    let node = bot.headless("");
    let listener = ana.headless("--listen 127.0.0.1:0");
    let mut api = Api::start(&bot, &[]);
    let mut events = Api::start(&bot, &[]);
    events.next("status");

    let connect =
        json!({"command": "connect", "link": {"connect": {"address": listener.address()}}});
    let link = api.ask(connect)["ok"]["link"].clone();
    assert_eq!(events.next("presence")["online"], true);
    bot.wait_for_online(&["ana"]);
    let made = api.ask(json!({"id": "a", "command": "new_task", "title": "plan"}));
    assert_eq!(made["id"], "a");
    api.ask(json!({"command": "edit_task", "room": "plan", "edits": [{"status": "doing"}]}));
    api.ask(json!({"command": "invite", "room": "plan", "peer": "ana"}));
    wait_for(|| ana.run(&["join", "plan"], b"").status.success(), |has_joined| *has_joined);
    ana.ok(&["send", "--room", "plan", "bot: hello"]);
    let hello = events.next_text();
    assert_eq!(hello["room"], made["ok"]["written"][0]);
    assert_eq!(hello["label"], "ana");
    assert_eq!(hello["mention"], true);

    let repeated = json!({"command": "post", "token": "1".repeat(32), "text": "once"});
    assert_eq!(api.ask(&repeated), api.ask(&repeated));
    for (line, words) in [
        ("nonsense", "not JSON"),
        (r#"{"command":"fly"}"#, "unknown variant"),
        (r#"{"command":"leave","room":"x"}"#, "no room"),
    ] {
        assert!(api.ask(line)["error"]["cause"].as_str().unwrap().contains(words), "{line}");
    }
    api.ask(json!({"command": "disconnect", "link": link}));
    events.next_where("presence", |peer| peer["online"] == false);
    wait_for(|| bot.json(&["links"]), Vec::is_empty);
    drop(node);
    events.next("stopped");
}

#[test]
fn a_subscriber_resumes_and_misses_nothing_and_a_slow_one_holds_up_nobody() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    ana.ok(&["task", "new", "plan"]);
    ana.ok(&["send", "--room", "plan", "old, and readable only later"]);
    let code = ana.ok(&["invite", "plan"]);
    bob.import_from(&ana);
    let _node = bob.headless("");
    let mut first = Api::start(&bob, &[]);
    let mut slow = Api::start(&bob, &[]);
    bob.ok(&["send", "seen"]);
    let position = first.next("message")["position"].to_string();
    drop(first);

    let mut texts: Vec<_> = (0..1500).map(|number| format!("{number:0200}")).collect();
    bob.ok_with_input(&["send", "--lines"], texts.join("\n").as_bytes());
    bob.ok(&["join", &code]);
    bob.ok(&["verify", "--rebuild"]);
    texts.push("old, and readable only later".into());
    slow.next("message");
    for api in [&mut slow, &mut Api::start(&bob, &["--after", &position])] {
        for text in &texts {
            assert_eq!(api.next_text()["data"]["text"], *text);
        }
    }
}

#[test]
fn log_follow_prints_each_message_once_with_and_without_a_node() {
    let site = Site::new();
    let bob = site.profile("bob");
    bob.ok(&["task", "new", "elsewhere"]);
    bob.ok(&["send", "one"]);
    let follower = Process::start(&mut bob.command(&["log", "--follow", "--tail", "1"]));
    follower.wait_for_log(": one");
    bob.ok(&["send", "two"]);
    let _node = bob.headless("");
    bob.ok(&["send", "--room", "elsewhere", "not here"]);
    bob.ok(&["send", "three"]);
    let log = follower.wait_for_log(": three\n");
    let texts: Vec<&str> = log.lines().map(|line| line.rsplit(' ').next().unwrap()).collect();
    assert_eq!(texts, ["one", "two", "three"]);
}
