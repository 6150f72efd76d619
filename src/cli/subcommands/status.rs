//! `taskchat status`: whether the node runs, how its links are doing, and what is unread.

use anyhow::{Result, bail};
use serde::Serialize;

use crate::api::{NodeRole, Status, Unread};
use crate::cli::args::StatusArgs;
use crate::cli::{print, requests};
use crate::server::{self, Client};
use crate::store::Profile;

/// Gives the exit status 1 with no message, since the result has said it already.
#[derive(Debug, thiserror::Error)]
#[error("no node is running")]
pub struct NotRunning;

/// The line of `status --json`.
#[derive(Serialize)]
struct Overview {
    running: bool,
    unread: u64,
    mentions: u64,
    #[serde(flatten)]
    node: Option<RunningNode>,
}

#[derive(Serialize)]
struct RunningNode {
    role: NodeRole,
    pid: u32,
    screens: usize,
    #[serde(flatten)]
    status: Status,
}

pub fn run(client: &Client, profile: &Profile, args: &StatusArgs) -> Result<()> {
    let is_running;
    let printed = if args.short {
        is_running = client.is_node_running();
        print::line(&short_line(client.total_unread()?, is_running))
    } else {
        let overview = Overview::of(client, profile)?;
        is_running = overview.running;
        print::item(&overview, args.format, Overview::lines)
    };
    print::ignore_broken_pipe(printed)?;
    if !is_running {
        bail!(NotRunning);
    }
    Ok(())
}

pub fn print_in_full(client: &Client, profile: &Profile) -> Result<()> {
    print::lines(Overview::of(client, profile)?.lines())
}

fn short_line(unread: Unread, is_running: bool) -> String {
    let mut line = format!("{} unread", unread.count);
    if unread.mentions > 0 {
        line += &format!(" @{}", unread.mentions);
    }
    if is_running { line } else { line + " (off)" }
}

impl Overview {
    fn of(client: &Client, profile: &Profile) -> Result<Self> {
        let mut node = None;
        if let Some(setup) = server::ask_for_setup(profile)? {
            let status = requests::status(client)?;
            node = Some(RunningNode {
                role: setup.role,
                pid: setup.pid,
                screens: setup.screens,
                status,
            });
        }
        let Unread { count, mentions, .. } = client.total_unread()?;
        Ok(Self { running: node.is_some(), unread: count, mentions, node })
    }

    fn lines(&self) -> Vec<String> {
        let mut lines = match &self.node {
            Some(node) => node.lines(),
            None => vec!["no node is running; `taskchat start` starts one".to_owned()],
        };
        lines.push(format!("unread:  {}, of which {} for you", self.unread, self.mentions));
        lines
    }
}

impl RunningNode {
    fn lines(&self) -> Vec<String> {
        let Self { role, pid, screens, status } = self;
        let mut lines = vec![
            format!(
                "the node of {} is running {}, as process {pid}",
                status.name,
                role.description()
            ),
            format!("network: {}", if status.is_closed { "closed" } else { "open" }),
        ];
        for link in &status.links {
            lines.push(format!("link:    {link}"));
        }
        if status.links.is_empty() {
            lines.push("link:    none; `taskchat team` or `taskchat join -` makes one".to_owned());
        }
        let online = if status.online.is_empty() { "nobody" } else { &status.online.join(", ") };
        lines.extend([format!("online:  {online}"), format!("screens: {screens}")]);
        lines
    }
}
