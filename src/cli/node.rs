//! What the command line does with no subcommand: it opens a screen, or runs a node without one.

use anyhow::Result;

use super::args::NodeArgs;
use super::config::Config;
use super::node_plan::NodePlan;
use super::process::{self, StopRequests};
use super::profile_choice::ProfileChoice;
use super::temporary_links::{OnStdioEnd, TemporaryLinks};
use super::{old_mutes, print, screen};
use crate::api::NodeRole;
use crate::server::{Client, Node};
use crate::store::Profile;
use crate::tui;

pub fn run(args: &NodeArgs, config: Config, choice: &ProfileChoice) -> Result<()> {
    if !args.headless && !args.links.stdio {
        tui::check_terminal()?;
    }
    let _diagnostics = process::prepare(args.flags.logfile.as_deref(), args.headless)?;
    let typo_warning = choice.typo_warning();
    let profile = choice.resolve()?;
    old_mutes::move_into_store(&profile);

    let role = if args.headless { NodeRole::Headless } else { NodeRole::Terminal };
    let mut plan = NodePlan::new(role, &args.flags, &args.links, &config, choice);
    if let Some(warning) = &typo_warning {
        print::warning(warning);
    }
    if args.links.stdio {
        plan.options.role = NodeRole::Stdio;
        run_on_stdio(&profile, plan)
    } else if args.headless {
        run_headless(&profile, plan)
    } else {
        screen::run(&profile, plan, args, config, choice, typo_warning)
    }
}

/// Runs until the link on standard input and output closes, a signal comes, or a node that this
/// has started must give way to another.
fn run_on_stdio(profile: &Profile, plan: NodePlan) -> Result<()> {
    let client = Client::new(profile.clone(), print::to_stderr);
    let stop = StopRequests::listen()?;
    let mut links =
        TemporaryLinks::open(&client, profile, plan.options, plan.links, stop.on_update())?;
    links.add_stdio(OnStdioEnd::CloseLink { closed: stop.sender() })?;
    stop.wait();
    Ok(())
}

fn run_headless(profile: &Profile, plan: NodePlan) -> Result<()> {
    let stop = StopRequests::listen()?;
    let node = Node::start(profile, plan.links, plan.options, stop.on_update())?;
    tracing::info!("running with no screen; SIGINT, SIGTERM or `taskchat stop` stops it");
    stop.wait();
    node.stop()
}
