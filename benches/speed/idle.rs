//! What a client costs while nothing happens.

use std::thread;
use std::time::Duration;

use anyhow::Result;

use crate::corpus::Team;
use crate::process::{processor_time, resident_mib};
use crate::report;
use crate::setup::{free_address, pipe_path, scratch_folder};
use crate::terminal::Terminal;

const IDLE_PERIOD: Duration = Duration::from_secs(60);

pub fn memory() -> Result<()> {
    let team = Team::with_history(1_000_000, 10_000)?;
    let mut terminal = Terminal::start_in_room(&team.bob, &[])?;
    terminal.settle(Duration::from_secs(2));
    let size = resident_mib(terminal.pid()?)?;
    report::figure("memory at rest, with 1,000,000 messages", format!("{size:.1} MiB"));
    Ok(())
}

/// The client has one peer over pipes and one over TCP.
pub fn processor_use() -> Result<()> {
    let folder = scratch_folder()?;
    let address = free_address()?;
    let Team { bob, ana, eve } = Team::create(folder.path())?;
    let to_bob = pipe_path(folder.path(), "to-bob");
    let to_ana = pipe_path(folder.path(), "to-ana");
    let bobs_links = ["-i", &to_bob, "-o", &to_ana, "--listen", &address];
    let mut terminal = Terminal::start_in_room(&bob, &bobs_links)?;
    let _anas_node = ana.start_headless(&["-i", &to_ana, "-o", &to_bob])?;
    let _eves_node = eve.start_headless(&["--connect", &address])?;
    terminal.wait_for("2 online")?;
    terminal.settle(Duration::from_secs(3));

    let before = processor_time(terminal.pid()?)?;
    thread::sleep(IDLE_PERIOD);
    let used = processor_time(terminal.pid()?)? - before;
    let percent = 100.0 * used.div_duration_f64(IDLE_PERIOD);
    report::figure("idle with two peers", format!("{percent:.3} % of a core"));
    Ok(())
}
