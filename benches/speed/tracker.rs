//! The tracker's commands with 10,000 tasks and a million messages.
//!
//! Each is timed as a whole command with no node running, since Taskwarrior has none either. The
//! two sides of a comparison take turns, and each output is checked.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use jiff::Timestamp;
use serde_json::{Value, json};

use crate::corpus::{ROOM, Team};
use crate::profile::Profile;
use crate::report;
use crate::setup::scratch_folder;

const MESSAGES: usize = 1_000_000;
const TASKS: usize = 10_000;
const RUNS: usize = 101;
/// An open task from the middle of the list.
const TITLE: &str = "task 5005";
/// How many messages are written on the day whose activity is read. Every tenth is a mention.
const DAYS_MESSAGES: usize = 200;

/// A command, and what its output must have.
struct Timed {
    command: Command,
    expected: &'static str,
}

/// `commands` gives both sides for each run.
fn compare(what: &str, baseline_name: &str, commands: impl Fn(usize) -> [Timed; 2]) -> Result<()> {
    let mut times = [Vec::new(), Vec::new()];
    for run in 0..RUNS {
        for (Timed { mut command, expected }, times) in commands(run).into_iter().zip(&mut times) {
            let started = Instant::now();
            let output = command.output().with_context(|| format!("cannot run {command:?}"))?;
            times.push(started.elapsed());
            let is_right =
                output.status.success() && String::from_utf8(output.stdout)?.contains(expected);
            ensure!(is_right, "{command:?} did not print \"{expected}\"");
        }
    }
    let [own, baseline] = times.map(report::median);
    report::compare_times(what, own, baseline, baseline_name);
    Ok(())
}

pub fn beside_taskwarrior() -> Result<()> {
    let folder = scratch_folder()?;
    let bob = Team::with_history(MESSAGES, TASKS)?.bob.copy_into(folder.path())?;
    let taskwarrior = Taskwarrior::with_tasks_of(&bob, folder.path())?;
    let own = |arguments: &[&str], expected| Timed { command: bob.command(arguments), expected };
    let theirs =
        |arguments: &[&str], expected| Timed { command: taskwarrior.command(arguments), expected };
    // Taskwarrior is quickest with a task's number, so it is given that and not the title.
    let number = taskwarrior.command(&[&format!("description.is:{TITLE}"), "ids"]).output()?.stdout;
    let number = str::from_utf8(&number)?.trim();
    ensure!(number.parse::<usize>().is_ok(), "Taskwarrior has no number for {TITLE}");

    compare("the agenda", "`task next`", |_| {
        [own(&["agenda"], "Overdue"), theirs(&["next"], "task ")]
    })?;
    compare("a label query", "`task +label7 list`", |_| {
        [
            own(&["task", "list", "label:label7", "is:open"], "#label7"),
            theirs(&["+label7", "list"], "label7"),
        ]
    })?;
    compare("showing a task by its title", "`task N info`", |_| {
        [own(&["task", "show", TITLE], TITLE), theirs(&[number, "info"], TITLE)]
    })?;
    compare("changing a task by its title", "`task N modify`", |run| {
        let [priority, letter] = [["high", "priority:H"], ["low", "priority:L"]][run % 2];
        [
            own(&["task", "set", TITLE, "--priority", priority], "\n"),
            theirs(&[number, "modify", letter], "Modified 1"),
        ]
    })
}

pub fn beside_a_short_history() -> Result<()> {
    let folders = [scratch_folder()?, scratch_folder()?];
    let profiles = [
        with_a_new_day(&Team::with_history(MESSAGES, TASKS)?, folders[0].path())?,
        with_a_new_day(&Team::with_history(1000, 10)?, folders[1].path())?,
    ];
    let both = |arguments: &[&str], expected| {
        profiles.each_ref().map(|bob| Timed { command: bob.command(arguments), expected })
    };
    compare("the inbox", "at 1,000", |_| both(&["inbox"], "bob, look at 190"))?;
    compare("a day's activity", "at 1,000", |_| {
        both(&["activity", "--since", "24h"], "today's 199")
    })
}

/// A copy of bob two days on, with an inbox that he has cleared, and then a day of ana's messages.
fn with_a_new_day(team: &Team, folder: &Path) -> Result<Profile> {
    let bob = team.bob.copy_into(folder)?.days_later(2)?;
    let ana = team.ana.copy_into(folder)?.days_later(2)?;
    bob.run(&["inbox", "clear", "--all"])?;
    let line = |number: usize| {
        format!("{} {number}\n", if number.is_multiple_of(10) { "bob, look at" } else { "today's" })
    };
    ana.send_lines(ROOM, &String::from_iter((0..DAYS_MESSAGES).map(line)))?;
    bob.import_all_from(&ana)?;
    Ok(bob)
}

struct Taskwarrior {
    configuration: PathBuf,
}

impl Taskwarrior {
    fn with_tasks_of(profile: &Profile, folder: &Path) -> Result<Self> {
        let taskwarrior = Self { configuration: folder.join("taskrc") };
        fs::write(
            &taskwarrior.configuration,
            format!("data.location={}\n", folder.join("task").display()),
        )?;
        let mut records = String::new();
        for line in profile.run(&["task", "list", "--json"])?.lines() {
            records += &format!("{}\n", record_of(&serde_json::from_str(line)?)?);
        }
        let file = folder.join("tasks.json");
        fs::write(&file, records)?;
        let imported = taskwarrior
            .command(&["import"])
            .arg(file)
            .output()
            .context("Taskwarrior is not installed")?;
        ensure!(imported.status.success(), "{}", String::from_utf8_lossy(&imported.stderr));
        // Its first report moves the closed tasks into a file of their own.
        taskwarrior.command(&["list"]).output()?;
        Ok(taskwarrior)
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new("task");
        command.env("TASKRC", &self.configuration).args(arguments);
        command
    }
}

/// A line of `task list --json` as Taskwarrior imports it.
fn record_of(task: &Value) -> Result<Value> {
    let uuid = |id: &Value| {
        let id = id.as_str().unwrap_or_default();
        [&id[..8], &id[8..12], &id[12..16], &id[16..20], &id[20..32]].join("-")
    };
    let time = |date: i64| {
        Timestamp::from_millisecond(date).map(|time| time.strftime("%Y%m%dT%H%M%SZ").to_string())
    };
    let mut record = json!({
        "uuid": uuid(&task["id"]),
        "description": task["title"],
        "status": if task["closed"].is_null() { "pending" } else { "completed" },
        "entry": time(task["created"].as_i64().context("a task has no date")?)?,
        "tags": task["labels"],
    });
    if let Some(closed) = task["closed"].as_i64() {
        record["end"] = time(closed)?.into();
    }
    if let Some(due) = task["due"].as_str() {
        record["due"] = format!("{}T000000Z", due.replace('-', "")).into();
    }
    if task["priority"] == "high" {
        record["priority"] = "H".into();
    }
    if let Some(blocker) = task["blocked_by"].get(0) {
        record["depends"] = json!([uuid(blocker)]);
    }
    Ok(record)
}
