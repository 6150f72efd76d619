//! The process of a node in the background: `start --foreground`.

use anyhow::Result;
use nix::unistd::setsid;

use super::report::{Report, Started};
use crate::api::{Failure, FailureKind, Link, NodeRole};
use crate::cli::args::StartArgs;
use crate::cli::config::Config;
use crate::cli::diagnostics::Diagnostics;
use crate::cli::node_plan::NodePlan;
use crate::cli::process::{self, StopRequests};
use crate::cli::profile_choice::ProfileChoice;
use crate::cli::{old_mutes, print};
use crate::sanitize;
use crate::server::{self, Client, Node};
use crate::store::Profile;

/// What this process has to keep for as long as it runs.
#[derive(Default)]
struct Held {
    /// `None` if the node is another process, or has failed to start.
    node: Option<Node>,
    diagnostics: Option<Diagnostics>,
}

pub fn run(args: &StartArgs, config: &Config, choice: &ProfileChoice) -> Result<()> {
    if args.detached {
        setsid()?;
    }
    let stop = StopRequests::listen()?;
    let mut held = Held::default();
    let report: Report = start(args, config, choice, &stop, &mut held).map_err(Failure::from);
    if args.detached {
        // Whoever has launched this may have been interrupted, and the node is no worse for that.
        _ = print::json(&report);
    }

    let Some(node) = held.node else {
        report?;
        print::note("the profile's node is running already");
        return Ok(());
    };
    // Having taken over from a screen, it goes on even if a further link has failed.
    if let Err(failure) = report {
        tracing::warn!("{}", sanitize::line(&failure.sentence()));
    }
    tracing::info!("running in the background; `taskchat stop` stops it");
    stop.wait();
    node.stop()
}

fn start(
    args: &StartArgs,
    config: &Config,
    choice: &ProfileChoice,
    stop: &StopRequests,
    held: &mut Held,
) -> Result<Started> {
    held.diagnostics = Some(process::prepare(args.flags.logfile.as_deref(), true)?);
    let profile = choice.resolve()?;
    old_mutes::move_into_store(&profile);
    let named = args.links.links();
    let mut plan = NodePlan::new(NodeRole::Background, &args.flags, &args.links, config, choice);

    let mut started = Started::Anew;
    if let Some(running) = server::ask_for_setup(&profile)? {
        if running.role.is_lasting() {
            return add_lacking(&profile, &named).and(Ok(Started::Already));
        }
        server::stop_node(&profile)?;
        if running.role == NodeRole::Terminal {
            started = Started::FromScreen;
            plan.links = running.links();
            plan.options = args.flags.override_options(plan.options.succeeding(&running));
        }
    }

    match Node::start(&profile, plan.links, plan.options, stop.on_update()).map_err(Failure::from) {
        Ok(node) => held.node = Some(node),
        // Another start has been quicker.
        Err(failure) if failure.kind == FailureKind::Busy && has_lasting_node(&profile) => {
            started = Started::Already;
        }
        Err(failure) => return Err(failure.into()),
    }
    if started != Started::Anew {
        add_lacking(&profile, &named)?;
    }
    Ok(started)
}

fn has_lasting_node(profile: &Profile) -> bool {
    matches!(server::ask_for_setup(profile), Ok(Some(setup)) if setup.role.is_lasting())
}

fn add_lacking(profile: &Profile, links: &[Link]) -> Result<()> {
    let client = Client::new(profile.clone(), |_| {});
    if let Some(setup) = server::ask_for_setup(profile)? {
        for link in links.iter().filter(|link| !setup.has(link)) {
            client.add_link(link.clone())?;
        }
    }
    Ok(())
}
