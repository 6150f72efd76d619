//! A hundred nodes from `launch-network.sh`, all in one private task and all writing at once.

use std::fs;
use std::process;
use std::thread;
use std::time::Instant;

use anyhow::{Result, ensure};
use taskchat::api::Command;

use crate::corpus::{self, ROOM};
use crate::profile::{Process, Profile, scratch, wait_until};
use crate::report;

const NODES: usize = 100;
const MESSAGES_EACH: usize = 10;

pub fn run() -> Result<()> {
    ["ring", "star"].into_iter().try_for_each(write_at_once)
}

fn write_at_once(topology: &str) -> Result<()> {
    let folder = scratch()?;
    let mut script =
        process::Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/launch-network.sh"));
    script
        .args([&NODES.to_string(), "--headless", "--topology", topology])
        .env("TMPDIR", folder.path());
    let _script = Process::start(&mut script)?;
    let mut launched = None;
    wait_until("the script", || {
        launched = fs::read_dir(folder.path())?
            .next()
            .transpose()?
            .map(|inner| inner.path())
            .filter(|inner| inner.join("bob").exists());
        Ok(launched.is_some())
    })?;
    let names = ["bob".to_owned(), "ana".to_owned()]
        .into_iter()
        .chain((3..=NODES).map(|number| format!("node{number}")));
    let launched = launched.unwrap_or_default();
    let nodes: Vec<Profile> = names.map(|name| Profile::at(&launched, &name)).collect();
    let all = |what: &str, is_done: &dyn Fn(&Profile) -> Result<bool>| {
        nodes.iter().try_for_each(|node| wait_until(what, || is_done(node)))
    };
    all("the nodes", &|node| {
        Ok(node.folder.join("node.sock").exists() && node.status()?.online.len() == NODES - 1)
    })?;
    let (room, code) = (nodes[0].run(&["task", "new", ROOM])?, nodes[0].run(&["invite", ROOM])?);
    nodes[1..].iter().try_for_each(|node| node.run(&["join", &code]).map(drop))?;
    all("the joins", &|node| {
        Ok(node.run(&["members", &room]).is_ok_and(|list| list.lines().count() == NODES))
    })?;

    let sent = || nodes.iter().map(Profile::sent_bytes).sum::<Result<u64>>();
    let (entries, before, sent_before, started) =
        (NODES * MESSAGES_EACH, nodes[0].readable()?, sent()?, Instant::now());
    let write = |node: &Profile| {
        corpus::texts(MESSAGES_EACH)
            .lines()
            .try_for_each(|text| node.ask(Command::post(&room, text)).map(drop))
    };
    let has_all_written = thread::scope(|scope| {
        let writers = Vec::from_iter(nodes.iter().map(|node| scope.spawn(|| write(node))));
        writers.into_iter().all(|writer| matches!(writer.join(), Ok(Ok(()))))
    });
    ensure!(has_all_written, "a node could not write");
    all("the messages", &|node| Ok(node.readable()? >= before + entries as u64))?;
    let (time, bytes) = (started.elapsed().as_secs_f64(), sent()? - sent_before);
    let view = |node: &Profile| node.run(&["log", "--room", &room, "--json"]);
    let first = view(&nodes[0])?;
    for node in &nodes {
        ensure!(view(node)? == first, "{} has another view", node.name);
    }
    let each = bytes / (entries * (NODES - 1)) as u64;
    report::note(
        &format!("{NODES} nodes as a {topology} write {entries} messages"),
        format!("one view in {time:.1} s; {each} bytes an entry and reader"),
    );
    Ok(())
}
