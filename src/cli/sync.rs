//! `taskchat sync`: having some links just until both sides of each hold the same entries.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::args::LinkArgs;
use super::lending::Loan;
use super::progress;
use crate::api::{Command, Failure, LinkStatus, Reply};
use crate::sanitize;
use crate::server::{Client, NodeOptions};
use crate::store::Profile;

const LOOK_AGAIN: Duration = Duration::from_millis(20);

pub fn run(client: &Client, profile: &Profile, links: &LinkArgs, patience: Duration) -> Result<()> {
    let is_interrupted = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, is_interrupted.clone())?;
    }
    let mut loan = Loan::new(client, profile, NodeOptions::default(), links.links(), |_| {})?;
    if links.stdio {
        loan.add_stdio(None)?;
    }
    wait(client, &loan.ids, patience, &is_interrupted)
}

fn wait(
    client: &Client,
    ids: &[u32],
    patience: Duration,
    is_interrupted: &AtomicBool,
) -> Result<()> {
    let (started, spinner) = (Instant::now(), progress::spinner("syncing"));
    loop {
        let Reply::Status(status) = client.execute(Command::Status)? else {
            bail!(Failure::unexpected_reply())
        };
        let own: Vec<&LinkStatus> =
            status.links.iter().filter(|link| ids.contains(&link.id)).collect();
        let behind: Vec<String> =
            own.iter().filter(|link| !link.has_synced).map(ToString::to_string).collect();
        if own.len() == ids.len() && behind.is_empty() {
            return Ok(());
        } else if is_interrupted.load(Ordering::SeqCst) {
            bail!("interrupted before both sides held the same entries");
        } else if started.elapsed() >= patience {
            let cause =
                format!("not in sync after {} s: {}", patience.as_secs(), behind.join("; "));
            bail!(Failure::new(cause, "what has arrived is kept; --timeout allows more time"));
        }
        spinner.set_message(sanitize::line(&behind.join("; ")));
        thread::sleep(LOOK_AGAIN);
    }
}
