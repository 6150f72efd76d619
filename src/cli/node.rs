//! Running a node: with the terminal client, with no screen, or on standard input and output.

use std::{panic, process, thread};

use anyhow::Result;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

use super::args::NodeArgs;
use super::config::Config;
use super::diagnostics::Diagnostics;
use super::print;
use super::profile_choice::ProfileChoice;
use super::temporary_links::{OnStdioEnd, TemporaryLinks};
use crate::api::{Event, Link, Update};
use crate::server::{Client, Node, NodeOptions};
use crate::store::Profile;
use crate::{failure, sanitize, tui};

pub fn run(args: &NodeArgs, config: Config, choice: &ProfileChoice) -> Result<()> {
    if !args.headless && !args.links.stdio {
        tui::check_terminal()?;
    }
    let _diagnostics = Diagnostics::start(args.logfile.as_deref(), args.headless)?;
    exit_on_panic();

    let profile = choice.resolve()?;
    let options = args.override_options(config.node_options());
    // Two nodes cannot share a port or a pipe, so the configured links are for one profile only.
    let links = if args.links.is_empty() && choice.is_configured() {
        config.links()
    } else {
        args.links.links()
    };
    if args.links.stdio {
        run_on_stdio(&profile, options, links)
    } else if args.headless {
        run_headless(&profile, options, links)
    } else {
        let mut settings = config.into_tui_settings();
        settings.has_mouse &= !args.no_mouse;
        run_in_terminal(&profile, options, links, settings)
    }
}

/// Runs until the link on standard input and output closes, a signal comes, or a node that this
/// has started must give way to another.
fn run_on_stdio(profile: &Profile, options: NodeOptions, links: Vec<Link>) -> Result<()> {
    let client = Client::new(profile.clone(), print::to_stderr);
    let (stop, stop_requests) = crossbeam_channel::unbounded();

    let mut signals = Signals::new([SIGINT, SIGTERM])?;
    let stop_on_signal = stop.clone();
    thread::Builder::new().spawn(move || {
        if signals.forever().next().is_some() {
            _ = stop_on_signal.send(());
        }
    })?;

    let stop_with_node = stop.clone();
    let on_update = move |update| {
        if matches!(update, Update::Event(Event::Stopped)) {
            _ = stop_with_node.send(());
        }
    };
    let options = NodeOptions { is_stand_in: true, ..options };
    let mut links = TemporaryLinks::open(&client, profile, options, links, on_update)?;
    links.add_stdio(OnStdioEnd::CloseLink { closed: stop })?;
    stop_requests.recv()?;
    Ok(())
}

fn run_headless(profile: &Profile, options: NodeOptions, links: Vec<Link>) -> Result<()> {
    // SIGHUP keeps its disposition, so that `nohup` works.
    let mut signals = Signals::new([SIGINT, SIGTERM])?;
    let node = Node::start(profile, links, options, |_| {})?;
    tracing::info!("running with no screen; SIGINT or SIGTERM stops it");
    signals.forever().next();
    node.stop()
}

fn run_in_terminal(
    profile: &Profile,
    options: NodeOptions,
    links: Vec<Link>,
    settings: tui::Settings,
) -> Result<()> {
    let (sender, receiver) = crossbeam_channel::unbounded();
    let node_sender = sender.clone();
    let node = Node::start(profile, links, options, move |update| {
        _ = node_sender.send(tui::AppEvent::Node(update.into()));
    })?;
    let send_request = |request| node.request(request);
    let outcome = tui::run(settings, profile.folder(), sender, &receiver, send_request);
    node.stop().and(outcome)
}

/// Makes a panic end the process, since a node that has lost a thread would look alive and do
/// nothing. The exception is a thread whose loss only ends its own link.
fn exit_on_panic() {
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        if failure::is_thread_expendable() {
            tracing::error!("{}", sanitize::line(&info.to_string()));
        } else {
            report(info);
            process::exit(1);
        }
    }));
}
