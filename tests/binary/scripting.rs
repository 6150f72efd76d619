//! Scripts and bots: `api`, `log --follow`, `sync`, snapshots, export and import, the examples.

use std::collections::HashSet;
use std::fs;
use std::io::{BufRead, BufReader, Lines, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use nix::sys::signal::Signal;
use serde_json::{Value, json};

use crate::harness::{Process, Profile, Site, TASKCHAT, id_of, wait_for};

struct Api(Child, Lines<BufReader<ChildStdout>>);

impl Api {
    fn start(profile: &Profile<'_>, options: &[&str]) -> Self {
        let mut child = profile
            .command(&[&["api"], options].concat())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let lines = BufReader::new(child.stdout.take().unwrap()).lines();
        let mut api = Self(child, lines);
        api.next("ready", |_| true);
        api
    }

    fn next(&mut self, event: &str, is_it: impl Fn(&Value) -> bool) -> Value {
        let mut events = self.1.by_ref().map(|line| line.unwrap().parse::<Value>().unwrap());
        events.find(|line| line["event"] == event && is_it(line)).unwrap()
    }

    fn ask(&mut self, line: impl ToString) -> Value {
        writeln!(self.0.stdin.as_ref().unwrap(), "{}", line.to_string()).unwrap();
        self.next("reply", |_| true)
    }
}

impl Drop for Api {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

#[test]
fn a_bot_runs_tasks_members_and_links_and_hears_of_peers_and_errors() {
    let site = Site::new();
    let [bot, ana] = site.profiles(["bot", "ana"]);
    let (node, listener) = (bot.headless(""), ana.headless("--listen 127.0.0.1:0"));
    let (mut api, mut events) = (Api::start(&bot, &[]), Api::start(&bot, &[]));
    events.next("status", |_| true);

    let link =
        api.ask(
            json!({"command": "connect", "link": {"connect": {"address": listener.address()}}}),
        )["ok"]["link"]
            .clone();
    assert_eq!(events.next("presence", |_| true)["online"], true);
    bot.wait_for_online(&["ana"]);
    let made = api.ask(json!({"id": "a", "command": "new_task", "title": "plan"}));
    assert_eq!(made["id"], "a");
    api.ask(json!({"command": "edit_task", "room": "plan", "edits": [{"status": "doing"}]}));
    api.ask(json!({"command": "invite", "room": "plan", "peer": "ana"}));
    wait_for(|| ana.run(&["join", "plan"], b"").status.success(), |has_joined| *has_joined);
    ana.ok(&["send", "--room", "plan", "bot: hello"]);
    let hello = events.next("message", |message| message["type"] == "text");
    assert_eq!(
        [&hello["room"], &hello["label"], &hello["mention"]],
        [&made["ok"]["written"][0], &json!("ana"), &json!(true)]
    );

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
    events.next("presence", |peer| peer["online"] == false);
    wait_for(|| bot.json(&["links"]), Vec::is_empty);
    drop(node);
    events.next("stopped", |_| true);
}

#[test]
fn a_subscriber_resumes_and_misses_nothing_and_a_slow_one_holds_up_nobody() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    ana.ok(&["task", "new", "plan"]);
    ana.ok(&["send", "--room", "plan", "old, and readable only later"]);
    let code = ana.ok(&["invite", "plan"]);
    bob.take_all_from(&ana);
    let _node = bob.headless("");
    let (mut first, mut slow) = (Api::start(&bob, &[]), Api::start(&bob, &[]));
    bob.ok(&["send", "seen"]);
    let position = first.next("message", |_| true)["position"].to_string();
    drop(first);

    let mut texts = Vec::from_iter((0..1500).map(|number| format!("{number:0200}")));
    bob.feed(&["send", "--lines"], texts.join("\n").as_bytes());
    bob.ok(&["join", &code]);
    bob.ok(&["verify", "--rebuild"]);
    texts.push("old, and readable only later".into());
    slow.next("message", |_| true);
    for api in [&mut slow, &mut Api::start(&bob, &["--after", &position])] {
        assert!(
            texts.iter().all(
                |text| api.next("message", |message| message["type"] == "text")["data"]["text"]
                    == *text
            )
        );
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
    assert_eq!(
        Vec::from_iter(log.lines().map(|line| line.rsplit(' ').next().unwrap())),
        ["one", "two", "three"]
    );
}

#[test]
fn sync_ends_when_both_sides_hold_the_same_or_fails_on_a_time_out() {
    let site = Site::new();
    let [bob, ana, eve] = site.profiles(["bob", "ana", "eve"]);
    [&bob, &ana, &eve].iter().for_each(|profile| {
        _ = profile.feed(&["send", "--lines"], "line\n".repeat(300).as_bytes())
    });
    bob.refuses(
        &["sync", "-i", "in", "-o", "out", "--timeout", "1"],
        1,
        &["not in sync after 1 s", "waiting"],
    );
    bob.refuses(&["sync"], 2, &["needs a link"]);

    let mut other = Process::start(&mut ana.command(&["sync", "-i", "out", "-o", "in"]));
    bob.ok(&["sync", "-i", "in", "-o", "out"]);
    assert!(other.wait().success());
    assert_eq!([bob.texts(&[]).len(), ana.texts(&[]).len()], [600; 2]);

    // With a node running, the link is lent to it.
    let (listener, _bob) = (eve.headless("--listen 127.0.0.1:0"), bob.headless(""));
    bob.ok(&["sync", "--connect", &listener.address()]);
    assert_eq!([bob.texts(&[]).len(), eve.texts(&[]).len()], [900; 2]);
    eve.wait_for_online(&[]);
}

fn read_json(path: &Path) -> Value {
    assert_eq!(fs::metadata(path).unwrap().permissions().mode() & 0o777, 0o600);
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

#[track_caller]
fn assert_closed(entries: &[(String, &Value)]) {
    let ids = HashSet::<&str>::from_iter(entries.iter().map(|(id, _)| id.as_str()));
    let refs = entries.iter().flat_map(|(_, entry)| entry["refs"].as_object().unwrap().values());
    assert!(
        refs.flat_map(|target| target
            .as_array()
            .map_or(std::slice::from_ref(target), Vec::as_slice))
            .all(|id| ids.contains(id.as_str().unwrap()))
    );
}

#[test]
fn a_snapshot_of_a_ring_of_five_that_are_all_writing_is_consistent() {
    let site = Site::new();
    let profiles = site.profiles(["n0", "n1", "n2", "n3", "n4"]);
    let _nodes = [0, 1, 2, 3, 4]
        .map(|node| profiles[node].headless(&format!("-i to{node} -o to{}", (node + 1) % 5)));
    profiles[0].wait_for_online(&["n1", "n2", "n3", "n4"]);
    profiles[0].ok(&["delete", &profiles[0].ok(&["send", "deleted"])]);
    let is_done = AtomicBool::new(false);
    thread::scope(|scope| {
        for profile in &profiles {
            scope.spawn(|| {
                (0..2000)
                    .take_while(|_| !is_done.load(Ordering::SeqCst))
                    .for_each(|_| _ = profile.ok(&["send", "busy"]))
            });
        }
        wait_for(|| profiles[0].texts(&[]).len(), |count| *count > 30);
        profiles[0].ok(&["snapshot"]);
        is_done.store(true, Ordering::SeqCst);
    });

    let (snapshot, history) =
        (read_json(&site.path("snapshot.json")), read_json(&site.path("history.json")));
    assert_eq!(
        (list(&snapshot["answered"]).len(), &snapshot["silent"], &snapshot["complete"]),
        (4, &json!([]), &json!(true))
    );
    let entries = Vec::from_iter(
        list(&snapshot["logs"])
            .iter()
            .flat_map(|log| list(&log["entries"]))
            .map(|entry| (id_of(entry), entry)),
    );
    assert_closed(&entries);
    for (author, position) in list(&snapshot["answered"])
        .iter()
        .flat_map(|node| node["positions"]["lobby"].as_object().unwrap())
    {
        assert!(
            entries.iter().any(|(_, entry)| entry["head"] == json!([author, "lobby", position]))
        );
    }
    let lobby =
        ["messages", "unshown"].into_iter().flat_map(|part| list(&history["rooms"][0][part]));
    let lobby =
        Vec::from_iter(lobby.map(|entry| (entry["id"].as_str().unwrap().to_owned(), entry)));
    assert_closed(&lobby);
    assert!(lobby.len() == entries.len() && !history.to_string().contains("deleted"));
}

#[test]
fn a_snapshot_names_who_did_not_answer_and_the_clock_shows_each_position() {
    let site = Site::new();
    let [bob, ana] = site.profiles(["bob", "ana"]);
    ana.ok(&["send", "hi"]);
    let key = ana.ok(&["id"]);
    let (mut screen, stopped) = (bob.terminal("-i in -o out"), ana.headless("-i out -o in"));
    screen.shows("ana#1 hi");
    stopped.signal(Signal::SIGSTOP);
    screen.types("\x13/clock\r").shows(&format!("{key:.16}  ana#1"));
    screen.shows("answer: ana");
    assert_eq!(read_json(&site.path("snapshot.json"))["silent"][0]["name"], "ana");
    assert_eq!(
        Vec::from_iter(bob.json(&["clock"]).iter().map(|log| log["position"].clone())),
        [1, 0]
    );
}

#[test]
fn an_export_imports_in_any_shape_again_and_again_and_a_bad_entry_spoils_no_other() {
    let site = Site::new();
    let bob = site.profile("bob");
    bob.ok(&["task", "new", "plan"]);
    bob.feed(&["send", "--lines"], "Zoë\n".repeat(600).as_bytes());
    bob.ok(&["send", "--room", "plan", "private"]);
    let export = bob.ok(&["export"]);
    let entries = Vec::from_iter(export.lines().map(|line| line.parse::<Value>().unwrap()));
    let forms: [Vec<u8>; 4] = [
        entries.iter().map(|entry| format!("{entry:#}\n")).collect::<String>().into(),
        format!("{:#}", json!(entries)).into(),
        export.lines().rev().collect::<Vec<_>>().join("\r\n\r\n").into(),
        format!("\u{feff}{export}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for (number, form) in forms.iter().enumerate() {
        let profile = site.profile(&number.to_string());
        assert_eq!(profile.feed(&["import", "-"], form), "603 new, 0 known, 0 refused");
        assert_eq!(
            profile.feed(&["import", "-"], export.as_bytes()),
            "0 new, 603 known, 0 refused"
        );
    }

    let damaged = format!("junk\n{}", export.replacen("\"lobby\",599]", "\"lobby\",598]", 1));
    let output = site.profile("ana").run(&["import", "-"], damaged.as_bytes());
    let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert!(
        [
            "601 new, 0 known, 3 refused",
            "line 1: it is not",
            "line 602: its signature",
            "line 603: it refs"
        ]
        .iter()
        .all(|words| said.contains(words)),
        "{said}"
    );
    assert_eq!(output.status.code(), Some(1));

    // The key and an export are a whole backup.
    let restored = bob.namesake("restored");
    fs::create_dir(restored.file("")).unwrap();
    fs::copy(bob.file("identity.key"), restored.file("identity.key")).unwrap();
    restored.feed(&["import", "-"], export.as_bytes());
    assert_eq!(
        (restored.texts(&["--room", "plan"]), restored.ok(&["export"])),
        (vec!["private".into()], export)
    );
}

#[test]
fn the_example_bot_makes_subtasks_also_of_what_came_while_it_was_away() {
    let build = Command::new(env!("CARGO"))
        .args(["build", "--example", "bot", "--message-format", "json"])
        .output()
        .unwrap();
    let built = String::from_utf8(build.stdout).unwrap();
    let executable = built
        .lines()
        .rev()
        .find_map(|line| Some(line.parse::<Value>().ok()?["executable"].as_str()?.to_owned()))
        .unwrap();

    let site = Site::new();
    let bot = site.profile("bot");
    bot.ok(&["task", "new", "plan"]);
    let running = Process::start(site.command(&executable).arg("bot"));
    let position = || fs::read_to_string(site.path("bot.position")).unwrap_or_default();
    wait_for(position, |position| !position.is_empty());
    drop(running);
    bot.ok(&["send", "--room", "plan", "!todo buy milk"]);
    let _running = Process::start(site.command(&executable).arg("bot"));
    wait_for(|| bot.ok(&["task", "list"]), |list| list.ends_with("private    buy milk"));
}

#[test]
fn the_example_script_posts_a_builds_result() {
    let site = Site::new();
    let ci = site.profile("ci");
    ci.ok(&["task", "new", "Fix the build"]);
    let path = format!(
        "{}:{}",
        Path::new(TASKCHAT).parent().unwrap().display(),
        std::env::var("PATH").unwrap()
    );
    for (build, status) in [("true", 0), ("echo broken; exit 3", 3)] {
        let mut script =
            site.command(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/post-build.sh"));
        assert_eq!(
            script
                .env("PATH", &path)
                .args(["ci", "Fix the build", "sh", "-c", build])
                .output()
                .unwrap()
                .status
                .code(),
            Some(status)
        );
    }
    assert_eq!(
        ci.texts(&["--room", "Fix the build"]),
        ["passed: sh -c true", "failed with status 3: sh -c echo broken; exit 3\nbroken"]
    );
    assert_eq!(ci.json(&["task", "list"])[0]["status"], "blocked");
}

#[test]
fn long_work_shows_progress_only_on_a_terminal() {
    let site = Site::new();
    let bob = site.profile("bob");
    bob.ok(&["id"]);
    let screen = bob.start_in_terminal("", "sync -i in -o out");
    screen.shows("syncing");
    assert!(bob.run(&["verify"], b"").stderr.is_empty());
}
