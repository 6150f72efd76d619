//! A hundred nodes from `launch-network.sh`, all in one private task and all writing at once.

use std::fs;
use std::path::{Path, PathBuf};
use std::thread;
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use taskchat::api::Command;

use crate::corpus::{self, ROOM};
use crate::process::Process;
use crate::profile::Profile;
use crate::report;
use crate::setup::{scratch_folder, wait_until};

const NODES: usize = 100;
const MESSAGES_EACH: usize = 10;
const MESSAGES: usize = NODES * MESSAGES_EACH;

pub fn run() -> Result<()> {
    measure("ring")?;
    measure("star")
}

fn measure(topology: &str) -> Result<()> {
    let folder = scratch_folder()?;
    let _script = launch(topology, folder.path())?;
    let nodes = wait_for_nodes(folder.path())?;
    let room = join_one_task(&nodes)?;
    let readable_before = nodes[0].readable_entries()?;
    let sent_before = sent_bytes(&nodes)?;

    let started = Instant::now();
    write_at_once(&nodes, &room)?;
    wait_for_each(&nodes, "the messages", |node| {
        Ok(node.readable_entries()? >= readable_before + MESSAGES as u64)
    })?;
    let seconds = started.elapsed().as_secs_f64();
    let sent = sent_bytes(&nodes)? - sent_before;

    check_same_view(&nodes, &room)?;
    let bytes_each = sent / (MESSAGES * (NODES - 1)) as u64;
    report::figure(
        &format!("{NODES} nodes as a {topology} write {MESSAGES} messages"),
        format!("one view in {seconds:.1} s; {bytes_each} bytes an entry and reader"),
    );
    Ok(())
}

/// Starts the script, which makes a folder for its profiles inside `parent`.
fn launch(topology: &str, parent: &Path) -> Result<Process> {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/launch-network.sh");
    let mut command = std::process::Command::new(script);
    command.args([&NODES.to_string(), "--release", "--headless", "--topology", topology]);
    Process::start(command.env("TMPDIR", parent))
}

/// The folder that the script has made inside `parent`, once it has the first profile.
fn profiles_folder(parent: &Path) -> Result<Option<PathBuf>> {
    for entry in fs::read_dir(parent)? {
        let folder = entry?.path();
        if folder.join("bob").exists() {
            return Ok(Some(folder));
        }
    }
    Ok(None)
}

/// Waits until each node sees all the others online.
fn wait_for_nodes(parent: &Path) -> Result<Vec<Profile>> {
    wait_until("the script", || Ok(profiles_folder(parent)?.is_some()))?;
    let folder = profiles_folder(parent)?.context("the script has ended")?;
    let mut nodes = vec![Profile::at(&folder, "bob"), Profile::at(&folder, "ana")];
    for number in 3..=NODES {
        nodes.push(Profile::at(&folder, &format!("node{number}")));
    }
    wait_for_each(&nodes, "the nodes", |node| {
        Ok(node.is_running() && node.status()?.online.len() == NODES - 1)
    })?;
    Ok(nodes)
}

/// The first node makes a task, and the others join it. Returns its id.
fn join_one_task(nodes: &[Profile]) -> Result<String> {
    let room = nodes[0].run(&["task", "new", ROOM])?;
    let code = nodes[0].run(&["invite", ROOM])?;
    for node in &nodes[1..] {
        node.run(&["join", &code])?;
    }
    wait_for_each(nodes, "the joins", |node| {
        Ok(node.run(&["members", &room]).is_ok_and(|list| list.lines().count() == NODES))
    })?;
    Ok(room)
}

fn write_at_once(nodes: &[Profile], room: &str) -> Result<()> {
    thread::scope(|scope| {
        let writers: Vec<_> =
            nodes.iter().map(|node| scope.spawn(|| write_messages(node, room))).collect();
        for writer in writers {
            let Ok(written) = writer.join() else { bail!("a writing thread panicked") };
            written.context("a node could not write")?;
        }
        Ok(())
    })
}

fn write_messages(node: &Profile, room: &str) -> Result<()> {
    for text in corpus::texts(MESSAGES_EACH).lines() {
        node.execute(Command::post(room, text))?;
    }
    Ok(())
}

fn check_same_view(nodes: &[Profile], room: &str) -> Result<()> {
    let view = |node: &Profile| node.run(&["log", "--room", room, "--json"]);
    let first = view(&nodes[0])?;
    for node in nodes {
        ensure!(view(node)? == first, "{} has another view", node.name());
    }
    Ok(())
}

fn sent_bytes(nodes: &[Profile]) -> Result<u64> {
    nodes.iter().map(Profile::sent_bytes).sum()
}

fn wait_for_each(
    nodes: &[Profile],
    what: &str,
    is_done: impl Fn(&Profile) -> Result<bool>,
) -> Result<()> {
    for node in nodes {
        wait_until(what, || is_done(node))?;
    }
    Ok(())
}
