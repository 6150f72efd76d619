//! `taskchat sync`: having some links just until both sides of each hold the same entries.
//!
//! They never will if one side is full, and so keeps no more of others' sealed rooms. Such a link
//! counts as finished once the node has gone quiet, and the other side is then asked what it lacks.
//!
//! With no link named, the profile's own are used. Those may be several ways to the same team, of
//! which some are down. So then one link that is in step will do, if all others have failed.

use std::collections::BTreeMap;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};

use crate::api::{
    Command, Failure, FailureKind, Link, LinkState, LinkStatus, Reconnection, Status,
};
use crate::cli::args::LinkArgs;
use crate::cli::process::StopRequests;
use crate::cli::temporary_links::{OnStdioEnd, TemporaryLinks};
use crate::cli::{print, progress, requests};
use crate::sanitize;
use crate::server::{self, Client, NodeOptions, kept_links};
use crate::store::Profile;

const POLL_INTERVAL: Duration = Duration::from_millis(20);
/// A peer that still wants something asks for it again within half of this.
const QUIET_TIME: Duration = Duration::from_millis(1500);
/// Asking every node what it lacks is costly, so it is not repeated at once.
const RECHECK_PAUSE: Duration = Duration::from_millis(200);
/// Rooms past this many are only counted.
const ROOMS_LISTED: usize = 20;

pub struct Syncing<'a> {
    pub client: &'a Client,
    pub profile: &'a Profile,
    /// For the node that is started, if none is running.
    pub options: NodeOptions,
    pub timeout: Duration,
}

/// The links that are waited for.
struct Awaited<'a> {
    ids: &'a [u32],
    /// Whether one that has failed may be passed over.
    may_fail: bool,
    /// Whether some were there before this command, and may have fallen behind since they synced.
    are_old: bool,
}

impl Syncing<'_> {
    pub fn over(self, args: &LinkArgs) -> Result<()> {
        // A signal must not kill the process, or a running node would keep the links.
        let stop = StopRequests::listen()?;
        let mut links = self.open(args.links(), &stop)?;
        if args.stdio {
            links.add_stdio(OnStdioEnd::KeepLink)?;
        }
        let awaited = Awaited { ids: links.ids(), may_fail: false, are_old: false };
        wait_until_synced(self.client, &awaited, self.timeout, &stop)
    }

    /// Uses the links of the running node, or else those that a node would start with.
    pub fn over_own_links(self, configured: Vec<Link>) -> Result<()> {
        let stop = StopRequests::listen()?;
        let mut own = [configured, kept_links::read(self.profile)?].concat();
        let addresses = requests::addresses(self.client, None)?;
        // A port would be waited on in vain, while another link leads to a peer.
        if !addresses.is_empty() || !own.iter().all(Link::is_port) {
            own.retain(|link| !link.is_port());
        }

        let are_old = self.client.is_node_running();
        let mut links = self.open(Vec::new(), &stop)?;
        for link in own {
            if !self.node_links()?.values().any(|known| link.is_same_as(known)) {
                links.add(link)?;
            }
        }
        let mut named = self.node_links()?;
        if !named.values().all(Link::is_port) {
            named.retain(|_, link| !link.is_port());
        }
        if named.is_empty() {
            let hint = "name one, such as --connect HOST:PORT, or join a team by its code";
            bail!(Failure::not_found("this profile has no link of its own").with_hint(hint));
        }
        if are_old {
            // It is refused if the node has no link that reconnects.
            _ = self.client.execute(Command::Reconnect(Reconnection::default()));
        }
        let ids: Vec<u32> = named.into_keys().collect();
        let awaited = Awaited { ids: &ids, may_fail: true, are_old };
        wait_until_synced(self.client, &awaited, self.timeout, &stop)
    }

    fn open(&self, links: Vec<Link>, stop: &StopRequests) -> Result<TemporaryLinks<'_>> {
        let options = NodeOptions { has_mesh: false, has_webrtc: false, ..self.options.clone() };
        TemporaryLinks::open(self.client, self.profile, options, links, stop.on_update())
    }

    fn node_links(&self) -> Result<BTreeMap<u32, Link>> {
        Ok(server::ask_for_setup(self.profile)?.map(|setup| setup.links).unwrap_or_default())
    }
}

impl Awaited<'_> {
    fn is_in_step(&self, link: &LinkStatus, status: &Status) -> bool {
        if !self.are_old {
            return link.has_synced;
        }
        let has_peer = match link.state {
            LinkState::Connected | LinkState::OneWay => true,
            LinkState::Listening => !status.online.is_empty(),
            LinkState::Connecting
            | LinkState::Waiting
            | LinkState::Looped
            | LinkState::NoReader
            | LinkState::CatchingUp => false,
        };
        link.has_synced && has_peer && link.backlog == 0
    }
}

fn wait_until_synced(
    client: &Client,
    awaited: &Awaited<'_>,
    timeout: Duration,
    stop: &StopRequests,
) -> Result<()> {
    let started = Instant::now();
    let spinner = progress::spinner("syncing");
    let mut traffic = Traffic { sent_bytes: 0, last_at: started };
    loop {
        let status = requests::status(client)?;
        let links: Vec<&LinkStatus> =
            status.links.iter().filter(|link| awaited.ids.contains(&link.id)).collect();
        let behind: Vec<&LinkStatus> =
            links.iter().copied().filter(|link| !awaited.is_in_step(link, &status)).collect();
        let has_all_links = links.len() == awaited.ids.len();
        let have_the_rest_failed = awaited.may_fail
            && behind.len() < links.len()
            && behind.iter().all(|link| link.trouble.is_some());
        if has_all_links && (behind.is_empty() || have_the_rest_failed) {
            if !awaited.are_old || requests::missing(client)?.is_empty() {
                drop(spinner);
                for link in behind {
                    print::note(&format!("left out: {link}"));
                }
                return Ok(());
            }
            thread::sleep(RECHECK_PAUSE);
        }
        if stop.has_come() {
            let cause = "interrupted before both sides held the same entries";
            bail!(Failure::new(FailureKind::Link, cause));
        }

        traffic.update(&status);
        let is_stuck = |link: &&LinkStatus| link.is_full || (status.is_full && link.peer.is_some());
        let is_quiet = traffic.last_at.elapsed() >= QUIET_TIME;
        let is_any_full = status.is_full || !status.full.is_empty();
        let is_held_up = if behind.is_empty() { is_any_full } else { behind.iter().all(is_stuck) };
        if has_all_links && is_quiet && is_held_up {
            drop(spinner);
            bail!(explain_full(client, &status)?);
        }

        let behind: Vec<String> = behind.iter().map(ToString::to_string).collect();
        let behind = if behind.is_empty() { "a peer lacks entries" } else { &behind.join("; ") };
        if started.elapsed() >= timeout {
            let cause = format!("not in sync after {} s: {behind}", timeout.as_secs());
            let hint = "what has arrived is kept; --timeout allows more time";
            bail!(Failure::new(FailureKind::Link, cause).with_hint(hint));
        }
        spinner.set_message(sanitize::line(behind));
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
    let mut missing = requests::missing(client)?;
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
