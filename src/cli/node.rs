//! Running a node, with the terminal client, without a screen, or on standard input and output.

use std::fs::OpenOptions;
use std::io::{self, IsTerminal};
use std::os::unix::fs::OpenOptionsExt;
use std::sync::Arc;
use std::{panic, process, thread};

use anyhow::{Context, Result, bail};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::iterator::Signals;
use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::writer::{BoxMakeWriter, MakeWriterExt};
use tracing_subscriber::prelude::*;

use super::args::NodeArgs;
use super::lending::Loan;
use super::print;
use crate::api::{Event, Link, Update};
use crate::failure::{self, Failure};
use crate::sanitize;
use crate::server::{Client, Node, NodeOptions};
use crate::store::Profile;
use crate::tui;

pub fn run(
    args: &NodeArgs,
    options: NodeOptions,
    links: Vec<Link>,
    settings: tui::Settings,
    profile: impl FnOnce() -> Result<Profile>,
) -> Result<()> {
    if !args.headless && !args.links.stdio && !io::stdout().is_terminal() {
        bail!(Failure::new(
            "standard output is not a terminal",
            "use --headless for a node with no screen, or a subcommand such as send or log",
        ));
    }
    start_diagnostics(args)?;
    exit_on_panic();
    let profile = profile()?;
    if args.links.stdio {
        run_stdio(&profile, options, links)
    } else if args.headless {
        run_headless(&profile, options, links)
    } else {
        run_terminal(&profile, options, links, settings)
    }
}

fn run_stdio(profile: &Profile, options: NodeOptions, links: Vec<Link>) -> Result<()> {
    let (client, (tx, rx)) =
        (Client::new(profile.clone(), print::aside), crossbeam_channel::unbounded());
    let (mut signals, signal_tx) = (Signals::new([SIGINT, SIGTERM])?, tx.clone());
    thread::Builder::new().spawn(move || signals.forever().next().map(|_| signal_tx.send(())))?;
    let node_tx = tx.clone();
    let on_update = move |update| {
        if matches!(update, Update::Event(Event::Stopped)) {
            _ = node_tx.send(());
        }
    };
    let mut loan = Loan::new(
        &client,
        profile,
        NodeOptions { is_stand_in: true, ..options },
        links,
        on_update,
    )?;
    loan.add_stdio(Some(tx))?;
    Ok(rx.recv()?)
}

fn run_headless(profile: &Profile, options: NodeOptions, links: Vec<Link>) -> Result<()> {
    // SIGHUP keeps its disposition, so that `nohup` works.
    let mut signals = Signals::new([SIGINT, SIGTERM])?;
    let node = Node::start(profile, links, options, |_| {})?;
    tracing::info!("running with no screen; SIGINT or SIGTERM stops it");
    signals.forever().next();
    node.stop()
}

fn run_terminal(
    profile: &Profile,
    options: NodeOptions,
    links: Vec<Link>,
    settings: tui::Settings,
) -> Result<()> {
    let (tx, rx) = crossbeam_channel::unbounded();
    let node_tx = tx.clone();
    let node = Node::start(profile, links, options, move |update| {
        _ = node_tx.send(tui::Input::Node(update.into()))
    })?;
    let outcome = tui::run(settings, profile.folder(), tx, &rx, |request| node.request(request));
    node.stop().and(outcome)
}

/// A node that has lost a thread would look alive and do nothing.
fn exit_on_panic() {
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        if failure::is_thread_expendable() {
            return tracing::error!("{}", sanitize::line(&info.to_string()));
        }
        report(info);
        process::exit(1);
    }));
}

fn start_diagnostics(args: &NodeArgs) -> Result<()> {
    let open = |path| {
        let file = OpenOptions::new().append(true).create(true).mode(0o600).open(path);
        file.map(Arc::new)
            .with_context(|| format!("cannot open the log file {}", std::path::Path::display(path)))
    };
    let writer = match (args.logfile.as_deref().map(open).transpose()?, args.headless) {
        (Some(file), true) => BoxMakeWriter::new(file.and(io::stderr)),
        (Some(file), false) => BoxMakeWriter::new(file),
        (None, true) => BoxMakeWriter::new(io::stderr),
        (None, false) => return Ok(()),
    };
    tracing_subscriber::fmt()
        .with_writer(writer)
        .with_target(false)
        .log_internal_errors(false)
        .finish()
        // What libraries say is not made inert, and may quote a peer or a server.
        .with(Targets::new().with_target(env!("CARGO_CRATE_NAME"), Level::INFO))
        .init();
    Ok(())
}
