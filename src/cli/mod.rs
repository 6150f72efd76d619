//! Flags, subcommands and printing. Results go to standard output, all else to standard error.

mod api;
mod args;
mod config;
mod lending;
mod linking;
mod lists;
mod log;
mod logs;
mod members;
mod node;
mod print;
mod progress;
mod records;
mod send;
mod sync;
mod tasks;

use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;
use std::{iter, path};

use anyhow::{Result, bail};
use clap::CommandFactory;
use clap_mangen::Man;
use nix::unistd::{User, getuid};
use signal_hook::consts::SIGXFSZ;

#[cfg(any(test, feature = "fuzzing"))]
pub use records::each_record;

use crate::api::{Command, Failure, Mark, PageQuery, Reply};
use crate::server::Client;
use crate::store::Profile;
use args::{Action, Cli, MarkArgs, MessageArgs, PeerArg, RoomArg, WhoisArgs};
use config::Config;

const WRONG_USAGE: u8 = 2;

/// Runs the program with the arguments of this process, and returns its exit status.
pub fn run() -> ExitCode {
    let cli = match Cli::read() {
        Ok(cli) => cli,
        Err(mistake) if mistake.use_stderr() => {
            // It may quote an argument, which is outside text.
            mistake.to_string().lines().for_each(print::aside);
            return ExitCode::from(WRONG_USAGE);
        }
        Err(help) => return help.print().map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS),
    };
    match execute(cli) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            let Failure { cause, hint, .. } = error.into();
            print::aside(&format!("error: {cause}"));
            if let Some(hint) = hint {
                print::aside(&format!("hint: {hint}"));
            }
            ExitCode::FAILURE
        }
    }
}

fn execute(cli: Cli) -> Result<()> {
    // Caught, a limit on file sizes gives an error like a full disk's. Uncaught, it kills.
    signal_hook::flag::register(SIGXFSZ, Arc::default())?;
    let config = Config::read(cli.config.as_deref())?;
    // Two nodes cannot share a port or a pipe, so the configured links are for one profile.
    let is_configured = cli.data_dir.is_none() && (cli.name.is_none() || cli.name == config.name);
    let name = cli.name.or(config.name.clone()).unwrap_or_else(login_name);
    let profile = || Profile::at(&name, cli.data_dir.as_deref());
    let action = match cli.action {
        None => {
            let links = Some(cli.node.links.links())
                .filter(|links| !links.is_empty() || !is_configured || cli.node.links.stdio)
                .unwrap_or_else(|| config.links());
            return node::run(
                &cli.node,
                cli.node.apply(config.options()),
                links,
                config.settings(!cli.node.no_mouse),
                profile,
            );
        }
        Some(action @ (Action::Completions { .. } | Action::Man)) => {
            return print::until_reader_leaves(describe_self(&action));
        }
        Some(action) => action,
    };
    let profile = profile()?;
    if profile.is_new() {
        print::aside(&format!("note: starting a new profile in {}", profile.folder().display()));
    }
    run_action(&Client::new(profile.clone(), print::aside), &profile, action)
}

fn describe_self(action: &Action) -> Result<()> {
    let (mut command, mut text) = (Cli::command(), Vec::new());
    match action {
        Action::Completions { shell } => {
            clap_complete::generate(*shell, &mut command, "taskchat", &mut text)
        }
        _ => manual(&command, &mut text)?,
    }
    Ok(io::stdout().write_all(&text)?)
}

/// One page, with a section for each subcommand.
fn manual(command: &clap::Command, text: &mut Vec<u8>) -> io::Result<()> {
    Man::new(command.clone()).render(text)?;
    let mut command = command.clone().disable_help_subcommand(true);
    command.build();
    for subcommand in command
        .get_subcommands()
        .flat_map(|subcommand| iter::once(subcommand).chain(subcommand.get_subcommands()))
    {
        let help = subcommand.clone().render_help().to_string();
        let own = help
            .split("\nProfile:")
            .next()
            .unwrap_or_default()
            .replace('\\', "\\e")
            .replace('\n', "\n\\&");
        writeln!(
            text,
            ".SH \"{}\"\n.nf\n{own}\n.fi",
            subcommand.get_bin_name().unwrap_or_default().to_uppercase()
        )?;
    }
    Ok(())
}

fn run_action(client: &Client, profile: &Profile, action: Action) -> Result<()> {
    let quietly = |command| Ok(client.execute(command).map(drop)?);
    let show = |command, format| lists::show(client, command, format);
    match action {
        Action::Send(args) => send::run(client, args),
        Action::Log(args) => print::until_reader_leaves(log::run(client, args)),
        Action::React { message: MessageArgs { place, id }, emoji } => {
            write(client, Command::React { place: place.into(), message: id, emoji })
        }
        Action::Edit { message: MessageArgs { place, id }, text } => {
            write(client, Command::EditMessage { place: place.into(), message: id, text })
        }
        Action::Delete(MessageArgs { place, id }) => {
            write(client, Command::DeleteMessage { place: place.into(), message: id })
        }
        Action::Search { words, limit, format } => {
            print::until_reader_leaves(log::search(client, &words.join(" "), limit, format))
        }
        Action::Inspect { message: MessageArgs { place, id }, format } => {
            show(Command::Inspect { place: place.into(), message: id }, format)
        }
        Action::Completions { .. } | Action::Man => describe_self(&action),
        Action::Read(place) => quietly(Command::MarkRead { place: place.into() }),
        Action::Task(action) => tasks::run(client, action),
        Action::Invite(args) => members::invite(client, args),
        Action::Join { target, merge } => members::join(client, &target, merge),
        Action::Decline(RoomArg { room }) => quietly(Command::Decline { room }),
        Action::Leave(RoomArg { room }) => quietly(Command::Leave { room }),
        Action::Remove { room: RoomArg { room }, peer: PeerArg { peer } } => {
            quietly(Command::Remove { room, peer })
        }
        Action::Members { room: RoomArg { room }, format } => {
            show(Command::Members { room }, format)
        }
        Action::Secret(action) => members::secret(client, action),
        Action::Addresses { forget, format } => show(Command::Addresses { forget }, format),
        Action::Links(format) => show(Command::Status, format),
        Action::Connect(links) => linking::connect(client, &links),
        Action::Disconnect { link } => quietly(Command::Disconnect { link, avoid: true }),
        Action::LeaveRelay { yes } => linking::leave_relay(client, yes),
        Action::Pair { code } => linking::pair(client, code),
        Action::Peers(format) => show(Command::Peers, format),
        Action::Whois(WhoisArgs { peer, verify, unverify, format }) => {
            let command = match peer {
                Some(peer) if verify => Command::Mark { peer, mark: Mark::Verified, seconds: None },
                Some(peer) if unverify => Command::Unmark { peer, mark: Mark::Verified },
                peer => Command::Whois { peer },
            };
            show(command, format)
        }
        Action::Nick { nick } => quietly(Command::Nick { name: nick }),
        Action::Block(MarkArgs { peer, seconds }) => {
            quietly(Command::Mark { peer, mark: Mark::Blocked, seconds })
        }
        Action::Unblock(PeerArg { peer }) => quietly(Command::Unmark { peer, mark: Mark::Blocked }),
        Action::Ban(MarkArgs { peer, seconds }) => {
            quietly(Command::Mark { peer, mark: Mark::Banned, seconds })
        }
        Action::Unban(PeerArg { peer }) => quietly(Command::Unmark { peer, mark: Mark::Banned }),
        Action::Id => match client.execute(Command::Whois { peer: None })? {
            Reply::Peer(me) => print::line(&me.key.to_string()),
            _ => bail!(Failure::unexpected_reply()),
        },
        Action::Clock { place, format } => show(
            Command::Page(PageQuery { wants_logs: true, ..PageQuery::of(place.into()) }),
            format,
        ),
        Action::Snapshot { folder, format } => {
            show(Command::Snapshot { folder: path::absolute(folder)? }, format)
        }
        Action::Export => print::until_reader_leaves(logs::export(client)),
        Action::Import { file } => logs::import(client, &file),
        Action::Sync { timeout, links } => {
            sync::run(client, profile, &links, Duration::from_secs(timeout))
        }
        Action::Api { after, follow } => {
            print::until_reader_leaves(api::run(client, after, follow))
        }
        Action::Verify { rebuild } => logs::verify(client, rebuild),
    }
}

fn login_name() -> String {
    let from_environment = |variable| std::env::var(variable).ok().filter(|name| !name.is_empty());
    (from_environment("USER").or_else(|| from_environment("LOGNAME")))
        .or_else(|| Some(User::from_uid(getuid()).ok()??.name))
        .unwrap_or_else(|| format!("user{}", getuid()))
}

/// Runs a command that writes entries, and prints their ids.
fn write(client: &Client, command: Command) -> Result<()> {
    print_ids(client.execute(command)?)
}

fn print_ids(reply: Reply) -> Result<()> {
    let Reply::Written(ids) = reply else { bail!(Failure::unexpected_reply()) };
    ids.iter().try_for_each(|id| print::line(&id.to_string()))
}
