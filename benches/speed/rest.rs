//! What a client costs while nothing happens.

use std::fs;
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result};

use crate::corpus::Team;
use crate::profile::{free_address, mebibytes, scratch};
use crate::report;
use crate::screen::Screen;

const WATCH: Duration = Duration::from_secs(60);

pub fn memory() -> Result<()> {
    let mut screen = Screen::in_room(&Team::with(1_000_000, 10_000)?.bob, &[])?;
    screen.settle(Duration::from_secs(2));
    let size = mebibytes(screen.process()?, "VmRSS")?;
    report::within("memory at rest, with 1,000,000 messages", size, 32.0, "MiB");
    Ok(())
}

/// With one peer over pipes and one over TCP.
pub fn idle() -> Result<()> {
    let (folder, address) = (scratch()?, free_address()?);
    let Team { bob, ana, eve } = Team::found(folder.path())?;
    let [a, b] = ["a", "b"].map(|pipe| folder.path().join(pipe).display().to_string());
    let mut screen = Screen::in_room(&bob, &["-i", &a, "-o", &b, "--listen", &address])?;
    let _peers = [ana.headless(&["-i", &b, "-o", &a])?, eve.headless(&["--connect", &address])?];
    screen.shows("2 online")?;
    screen.settle(Duration::from_secs(3));
    let before = time_on_processor(screen.process()?)?;
    thread::sleep(WATCH);
    let share = (time_on_processor(screen.process()?)? - before).div_duration_f64(WATCH);
    report::within("idle with two peers", 100.0 * share, 0.05, "% of a core");
    Ok(())
}

/// From the scheduler, since the usual count of ticks is too coarse for this.
fn time_on_processor(process: u32) -> Result<Duration> {
    let of_thread = |thread: std::io::Result<fs::DirEntry>| {
        let figures = fs::read_to_string(thread?.path().join("schedstat"))?;
        Ok(Duration::from_nanos(figures.split(' ').next().context("no time")?.parse()?))
    };
    fs::read_dir(format!("/proc/{process}/task"))?.map(of_thread).sum()
}
