//! `taskchat sync`: having some links just until both sides of each hold the same entries.
//!
//! They never will if one side is full, and so keeps no more of others' sealed rooms. Such a link
//! counts as finished once the node has gone quiet, and the other side is then asked what it lacks.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::api::{Command, Failure, FailureKind, LinkState, LinkStatus, Reply, Status};
use crate::cli::args::LinkArgs;
use crate::cli::temporary_links::{OnStdioEnd, TemporaryLinks};
use crate::cli::{print, progress, requests};
use crate::sanitize;
use crate::server::{Client, NodeOptions};
use crate::store::Profile;

const POLL_INTERVAL: Duration = Duration::from_millis(20);
/// A peer that still wants something asks for it again within half of this.
const QUIET_TIME: Duration = Duration::from_millis(1500);
/// Rooms past this many are only counted.
const ROOMS_LISTED: usize = 20;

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
    let mut traffic = Traffic { sent_bytes: 0, last_at: started };
    loop {
        let status = requests::status(client)?;
        let links: Vec<&LinkStatus> =
            status.links.iter().filter(|link| ids.contains(&link.id)).collect();
        let behind: Vec<&LinkStatus> =
            links.iter().copied().filter(|link| !link.has_synced).collect();
        let has_all_links = links.len() == ids.len();
        if has_all_links && behind.is_empty() {
            return Ok(());
        }
        if is_interrupted.load(Ordering::SeqCst) {
            let cause = "interrupted before both sides held the same entries";
            bail!(Failure::new(FailureKind::Link, cause));
        }

        traffic.update(&status);
        let is_stuck = |link: &&LinkStatus| link.is_full || (status.is_full && link.peer.is_some());
        let is_quiet = traffic.last_at.elapsed() >= QUIET_TIME;
        if has_all_links && is_quiet && behind.iter().all(is_stuck) {
            drop(spinner);
            bail!(explain_full(client, &status)?);
        }

        let behind: Vec<String> = behind.iter().map(ToString::to_string).collect();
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

/// When the node last had anything to send or to fetch.
struct Traffic {
    sent_bytes: u64,
    last_at: Instant,
}

impl Traffic {
    fn update(&mut self, status: &Status) {
        let sent_bytes = status.links.iter().map(|link| link.sent_bytes).sum();
        let is_busy = |link: &LinkStatus| link.state == LinkState::CatchingUp || link.backlog > 0;
        if sent_bytes != self.sent_bytes || status.links.iter().any(is_busy) {
            self.sent_bytes = sent_bytes;
            self.last_at = Instant::now();
        }
    }
}

/// Prints what the full nodes have not taken, and gives the error with which the sync ends.
fn explain_full(client: &Client, status: &Status) -> Result<Failure> {
    let Reply::Missing(mut missing) = client.execute(Command::Missing)? else {
        bail!(Failure::unexpected_reply());
    };
    missing.retain(|entries| status.full.contains(&entries.peer));
    // This profile's own rooms come first.
    missing.sort_by_key(|entries| entries.title.is_none() && entries.with.is_none());
    for entries in missing.iter().take(ROOMS_LISTED) {
        print::to_stderr(&entries.to_string());
    }
    if missing.len() > ROOMS_LISTED {
        print::to_stderr(&format!("and of {} more rooms", missing.len() - ROOMS_LISTED));
    }

    let mut full = status.full.clone();
    if status.is_full {
        full.push("this node".to_owned());
    }
    let verb = if full.len() == 1 { "is" } else { "are" };
    let cause = format!(
        "not in sync: {} {verb} full, and no more of others' sealed rooms is kept there",
        full.join(" and ")
    );
    let hint = "all else has been exchanged. A full node needs more disk or a higher --carry; until \
                then those rooms reach only members who are online at the same time";
    Ok(Failure::new(FailureKind::Link, cause).with_hint(hint))
}
