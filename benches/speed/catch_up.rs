//! A member who has none of a long history fetches it over TCP. Both nodes share this machine.

use std::hint::black_box;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use ed25519_dalek::{Signer, SigningKey};

use crate::corpus::{self, ROOM, Team};
use crate::process::peak_resident_mib;
use crate::report;
use crate::setup::{free_address, scratch_folder, wait_until};
use crate::terminal::{Key, Terminal};

const BASELINE_CHECKS: u32 = 10_000;

struct Measurement {
    messages_per_second: f64,
    /// The baseline: a loop on one core that only checks signatures.
    checks_per_second: f64,
    peak_mib: f64,
}

impl Measurement {
    fn ratio(&self) -> f64 {
        self.messages_per_second / self.checks_per_second
    }

    fn report(&self, what: &str) {
        let baseline_name = "bare `verify_strict`";
        report::compare_rates(
            what,
            self.messages_per_second,
            self.checks_per_second,
            baseline_name,
        );
    }
}

/// The median of five catch-ups of a shorter history, and one of a longer.
pub fn rate() -> Result<()> {
    let mut runs = Vec::new();
    for _ in 0..5 {
        runs.push(measure_catch_up(100_000, 1)?);
    }
    runs.sort_by(|a, b| a.ratio().total_cmp(&b.ratio()));
    let short = &runs[runs.len() / 2];
    short.report("catch-up of 100,000 entries");

    let long = measure_catch_up(1_000_000, 10_000)?;
    long.report("catch-up of 1,000,000 entries");
    report::compare_rates(
        "the same",
        long.messages_per_second,
        short.messages_per_second,
        "at 100,000",
    );
    report::figure("memory at the peak of that", format!("{:.1} MiB", long.peak_mib));
    Ok(())
}

/// Times the client from its start until all is readable and the last message is on its screen.
/// The baseline runs before and after, since a machine's speed drifts.
fn measure_catch_up(messages: usize, tasks: usize) -> Result<Measurement> {
    let team = Team::with_history(messages, tasks)?;
    let folder = scratch_folder()?;
    let address = free_address()?;
    let _bobs_node = team.bob.start_headless(&["--listen", &address])?;
    let ana = team.ana.copy_into(folder.path())?;
    let baseline_before = signature_checks_per_second()?;
    let readable_before = ana.readable_entries()?;

    let started = Instant::now();
    let mut terminal = Terminal::start_in_room(&ana, &["--connect", &address])?;
    let time = terminal.wait_for(&corpus::marker(messages - 1))? - started;
    ensure!(
        ana.readable_entries()? >= readable_before + messages as u64,
        "some of {ROOM} is not readable"
    );

    wait_until("the other tasks", || ana.has_synced())?;
    let peak_mib = peak_resident_mib(terminal.pid()?)?;
    drop(terminal);
    let baseline_after = signature_checks_per_second()?;
    Ok(Measurement {
        messages_per_second: messages as f64 / time.as_secs_f64(),
        checks_per_second: baseline_before.midpoint(baseline_after),
        peak_mib,
    })
}

fn signature_checks_per_second() -> Result<f64> {
    let key = SigningKey::from_bytes(&[1; 32]);
    let public_key = key.verifying_key();
    let texts = (0..BASELINE_CHECKS).map(|number| format!("taskchat/1:{number:064x}"));
    let signed: Vec<_> = texts.map(|text| (key.sign(text.as_bytes()), text)).collect();

    let started = Instant::now();
    for (signature, text) in &signed {
        black_box(&public_key).verify_strict(text.as_bytes(), signature)?;
    }
    Ok(f64::from(BASELINE_CHECKS) / started.elapsed().as_secs_f64())
}

/// How soon a typed letter shows, in the room that is being fetched.
pub fn key_echo() -> Result<()> {
    let team = Team::with_history(1_000_000, 10_000)?;
    let folder = scratch_folder()?;
    let address = free_address()?;
    let _bobs_node = team.bob.start_headless(&["--listen", &address])?;
    let ana = team.ana.copy_into(folder.path())?;
    let mut terminal = Terminal::start_in_room(&ana, &["--connect", &address])?;
    terminal.wait_for("catching up")?;

    let mut times = Vec::new();
    for _ in 0..20 {
        for length in 1..=25 {
            let typed = terminal.type_text("Z")?;
            times.push(terminal.wait_for(&"Z".repeat(length))? - typed);
            thread::sleep(Duration::from_millis(15));
        }
        terminal.press(Key::CtrlU)?;
        terminal.wait_until(|text| !text.contains('Z'))?;
    }
    ensure!(terminal.text().contains("catching up"), "the catch-up ended too soon");
    let slow = report::percentile(times, 99);
    report::figure("a key's echo in a catch-up, 99th percentile", report::milliseconds(slow));
    Ok(())
}
