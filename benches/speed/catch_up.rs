//! A member who has none of a long history fetches it over TCP. Both nodes share this machine.

use std::hint::black_box;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use ed25519_dalek::{Signer, SigningKey};

use crate::corpus::{ROOM, Team};
use crate::profile::{Process, Profile, free_address, mebibytes, scratch, wait_until};
use crate::report::{self, Goal};
use crate::screen::Screen;

const BARE_CHECKS: u32 = 10_000;

/// Messages or checks a second, and MiB.
#[derive(Clone, Copy)]
struct Outcome {
    rate: f64,
    bare_rate: f64,
    peak: f64,
}

impl Outcome {
    fn ratio(&self) -> f64 {
        self.rate / self.bare_rate
    }

    fn report(&self, what: &str, least: f64) {
        let (ours, baseline) = (
            format!("{:.0}/s", self.rate),
            format!("{:.0}/s bare `verify_strict`", self.bare_rate),
        );
        report::ratio(what, ours, baseline, self.ratio(), Goal::AtLeast(least));
    }
}

pub fn run() -> Result<()> {
    let mut tries = (0..5).map(|_| catch_up(100_000, 1)).collect::<Result<Vec<_>>>()?;
    tries.sort_by(|a, b| a.ratio().total_cmp(&b.ratio()));
    let short = tries[tries.len() / 2];
    short.report("catch-up of 100,000 entries", 1.0);
    let long = catch_up(1_000_000, 10_000)?;
    long.report("catch-up of 1,000,000 entries", 0.7);
    let (ours, baseline) =
        (format!("{:.0}/s", long.rate), format!("{:.0}/s at 100,000", short.rate));
    report::ratio("the same", ours, baseline, long.rate / short.rate, Goal::AtLeast(0.7));
    report::within("memory at the peak of that", long.peak, 96.0, "MiB");
    Ok(())
}

fn bare_rate() -> Result<f64> {
    let key = SigningKey::from_bytes(&[1; 32]);
    let texts = (0..BARE_CHECKS).map(|number| format!("taskchat/1:{number:064x}"));
    let signed: Vec<_> = texts.map(|text| (key.sign(text.as_bytes()), text)).collect();
    let (public, started) = (key.verifying_key(), Instant::now());
    for (signature, text) in &signed {
        black_box(&public).verify_strict(text.as_bytes(), signature)?;
    }
    Ok(f64::from(BARE_CHECKS) / started.elapsed().as_secs_f64())
}

/// Starts bob's node, and gives its address.
fn serve(bob: &Profile) -> Result<(Process, String)> {
    let address = free_address()?;
    Ok((bob.headless(&["--listen", &address])?, address))
}

/// From the client's start until all is readable and the last message is on its screen. The bare
/// loop runs before and after, since a machine's speed drifts.
fn catch_up(messages: usize, tasks: usize) -> Result<Outcome> {
    let (team, folder) = (Team::with(messages, tasks)?, scratch()?);
    let ((_bob, address), ana) = (serve(&team.bob)?, team.ana.copy_into(folder.path())?);
    let (bare_before, before, started) = (bare_rate()?, ana.readable()?, Instant::now());
    let mut screen = Screen::in_room(&ana, &["--connect", &address])?;
    let time = screen.shows(&format!("<{}>", messages - 1))? - started;
    ensure!(ana.readable()? >= before + messages as u64, "some of {ROOM} is not readable");
    wait_until("the rest", || Ok(ana.status()?.links.iter().all(|link| link.has_synced)))?;
    let peak = mebibytes(screen.process()?, "VmHWM")?;
    drop(screen);
    Ok(Outcome {
        rate: messages as f64 / time.as_secs_f64(),
        bare_rate: bare_before.midpoint(bare_rate()?),
        peak,
    })
}

/// Types in the room that is being fetched.
pub fn echo() -> Result<()> {
    let (team, folder) = (Team::with(1_000_000, 10_000)?, scratch()?);
    let ((_bob, address), ana) = (serve(&team.bob)?, team.ana.copy_into(folder.path())?);
    let mut screen = Screen::in_room(&ana, &["--connect", &address])?;
    screen.shows("catching up")?;
    let mut times = Vec::new();
    for _ in 0..20 {
        for length in 1..=25 {
            let pressed = screen.press("Z")?;
            times.push(screen.shows(&"Z".repeat(length))? - pressed);
            thread::sleep(Duration::from_millis(15));
        }
        screen.press("\x15")?;
        screen.until(|text| !text.contains('Z'))?;
    }
    ensure!(screen.text().contains("catching up"), "the catch-up ended too soon");
    let slow = report::percentile(times, 99).as_secs_f64() * 1000.0;
    report::within("a key's echo in a catch-up, 99th percentile", slow, 16.7, "ms");
    Ok(())
}
