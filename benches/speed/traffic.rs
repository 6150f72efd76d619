//! What two nodes write when they meet again, with 100,000 entries in 1,000 rooms.

use std::thread;
use std::time::Duration;

use anyhow::{Result, bail};
use taskchat::api::{Command, Reply};

use crate::corpus::{self, ROOM, Team};
use crate::profile::{Profile, free_address, scratch, wait_until};
use crate::report;

/// From the first agreement until nothing but keepalives follows.
const AFTERMATH: Duration = Duration::from_secs(3);

pub fn run() -> Result<()> {
    let team = Team::kept("100000-across-1000", |Team { bob, ana, .. }| {
        bob.feed(&["task", "import", "-", "--parent", ROOM], &corpus::checklist(999))?;
        rooms(bob)?.iter().try_for_each(|room| post(bob, room, 100))?;
        ana.take_all_from(bob)?;
        bob.take_all_from(ana)?;
        ana.take_all_from(bob)
    })?;
    let folder = scratch()?;
    let (bob, ana) = (team.bob.copy_into(folder.path())?, team.ana.copy_into(folder.path())?);
    report::within("reconnecting, if nothing differs", meet(&bob, &ana)?, 4.0, "KiB");
    for (room, writer) in rooms(&bob)?.iter().step_by(100).zip([&bob, &ana].into_iter().cycle()) {
        post(writer, room, 1)?;
    }
    report::within("if ten entries in ten rooms differ", meet(&bob, &ana)?, 256.0, "KiB");
    ana.feed(&["secret", "set", "--merge"], &bob.run(&["secret", "new", "--merge"])?)?;
    report::note(
        "if nothing differs, in a closed network",
        format!("{:.1} KiB", meet(&bob, &ana)?),
    );
    Ok(())
}

fn rooms(profile: &Profile) -> Result<Vec<String>> {
    let Reply::Tasks(tasks) = profile.ask(Command::Tasks { only: None, oldest: None })? else {
        bail!("no tasks")
    };
    Ok(tasks.iter().map(|task| task.id.to_string()).collect())
}

fn post(writer: &Profile, room: &str, count: usize) -> Result<()> {
    writer.feed(&["send", "--room", room, "--lines"], &corpus::texts(count)).map(drop)
}

/// Gives the KiB of both directions together.
fn meet(bob: &Profile, ana: &Profile) -> Result<f64> {
    let address = free_address()?;
    let _nodes = [bob.headless(&["--listen", &address])?, ana.headless(&["--connect", &address])?];
    wait_until("agreement", || Ok(ana.status()?.links.iter().all(|link| link.has_synced)))?;
    thread::sleep(AFTERMATH);
    Ok((bob.sent_bytes()? + ana.sent_bytes()?) as f64 / 1024.0)
}
