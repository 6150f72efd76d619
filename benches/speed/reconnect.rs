//! How much two nodes send when they connect again, with 100,000 entries in 1,000 rooms.

use std::thread;
use std::time::Duration;

use anyhow::{Result, bail};
use taskchat::api::{Command, Reply};

use crate::corpus::{self, ROOM, Team};
use crate::profile::Profile;
use crate::report;
use crate::setup::{free_address, scratch_folder, wait_until};

/// Time enough after the nodes first agree for all but keepalives to end.
const SETTLING_TIME: Duration = Duration::from_secs(3);

pub fn run() -> Result<()> {
    let team = Team::cached("100000-across-1000", write_shared_history)?;
    let folder = scratch_folder()?;
    let bob = team.bob.copy_into(folder.path())?;
    let ana = team.ana.copy_into(folder.path())?;
    measure("reconnecting, if nothing differs", &bob, &ana)?;

    for (index, room) in room_ids(&bob)?.iter().step_by(100).enumerate() {
        let writer = if index.is_multiple_of(2) { &bob } else { &ana };
        writer.send_lines(room, &corpus::texts(1))?;
    }
    measure("if ten entries in ten rooms differ", &bob, &ana)?;

    let secret = bob.run(&["secret", "new", "--merge"])?;
    ana.run_with_input(&["secret", "set", "--merge"], &secret)?;
    measure("if nothing differs, in a closed network", &bob, &ana)
}

/// Leaves bob and ana with the same hundred messages in each of a thousand rooms.
fn write_shared_history(Team { bob, ana, .. }: &Team) -> Result<()> {
    bob.run_with_input(&["task", "import", "-", "--parent", ROOM], &corpus::checklist(999))?;
    for room in room_ids(bob)? {
        bob.send_lines(&room, &corpus::texts(100))?;
    }
    ana.import_all_from(bob)?;
    bob.import_all_from(ana)?;
    ana.import_all_from(bob)
}

fn room_ids(profile: &Profile) -> Result<Vec<String>> {
    let Reply::Tasks(tasks) = profile.execute(Command::Tasks { only: None, oldest: None })? else {
        bail!("no tasks")
    };
    Ok(tasks.iter().map(|task| task.id.to_string()).collect())
}

/// Connects the two over TCP, and reports what they send in both directions together.
fn measure(what: &str, bob: &Profile, ana: &Profile) -> Result<()> {
    let address = free_address()?;
    let _bobs_node = bob.start_headless(&["--listen", &address])?;
    let _anas_node = ana.start_headless(&["--connect", &address])?;
    wait_until("agreement", || ana.has_synced())?;
    thread::sleep(SETTLING_TIME);
    let kib = (bob.sent_bytes()? + ana.sent_bytes()?) as f64 / 1024.0;
    report::figure(what, format!("{kib:.1} KiB"));
    Ok(())
}
