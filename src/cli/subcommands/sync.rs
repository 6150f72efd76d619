//! `taskchat sync`: having some links just until both sides of each hold the same entries.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::api::{Failure, FailureKind};
use crate::cli::args::LinkArgs;
use crate::cli::temporary_links::{OnStdioEnd, TemporaryLinks};
use crate::cli::{progress, requests};
use crate::sanitize;
use crate::server::{Client, NodeOptions};
use crate::store::Profile;

const POLL_INTERVAL: Duration = Duration::from_millis(20);

pub fn run(client: &Client, profile: &Profile, args: &LinkArgs, timeout: Duration) -> Result<()> {
    // A signal must not kill the process, or a running node would keep the links.
    let is_interrupted = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, Arc::clone(&is_interrupted))?;
    }
    let options = NodeOptions::default();
    let mut links = TemporaryLinks::open(client, profile, options, args.links(), |_| {})?;
    if args.stdio {
        links.add_stdio(OnStdioEnd::KeepLink)?;
    }
    wait_until_synced(client, links.ids(), timeout, &is_interrupted)
}

fn wait_until_synced(
    client: &Client,
    ids: &[u32],
    timeout: Duration,
    is_interrupted: &AtomicBool,
) -> Result<()> {
    let started = Instant::now();
    let spinner = progress::spinner("syncing");
    loop {
        let mut links = requests::status(client)?.links;
        links.retain(|link| ids.contains(&link.id));
        if links.len() == ids.len() && links.iter().all(|link| link.has_synced) {
            return Ok(());
        }
        if is_interrupted.load(Ordering::SeqCst) {
            let cause = "interrupted before both sides held the same entries";
            bail!(Failure::new(FailureKind::Link, cause));
        }

        let behind: Vec<String> =
            links.iter().filter(|link| !link.has_synced).map(ToString::to_string).collect();
        let behind = behind.join("; ");
        if started.elapsed() >= timeout {
            let cause = format!("not in sync after {} s: {behind}", timeout.as_secs());
            let hint = "what has arrived is kept; --timeout allows more time";
            bail!(Failure::new(FailureKind::Link, cause).with_hint(hint));
        }
        spinner.set_message(sanitize::line(&behind));
        thread::sleep(POLL_INTERVAL);
    }
}
