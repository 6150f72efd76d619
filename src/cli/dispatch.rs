//! Which function carries out each subcommand.

use std::time::Duration;

use anyhow::Result;

use super::args::Subcommand;
use super::background::daemon;
use super::config::Config;
use super::node_plan::configured_links;
use super::profile_choice::ProfileChoice;
use super::subcommands::{
    api, catching_up, channels, export, import, links, log, manual, members, messages, notify,
    peers, planning, profiles, search, secret, send, start, status, sync, tasks, verify,
};
use super::{completion, print, setbacks};
use crate::api::{Mark, NodeRole, TeamOptions};
use crate::server::Client;
use crate::store::Profile;

pub fn run(subcommand: Subcommand, config: &Config, choice: &ProfileChoice) -> Result<()> {
    // These describe the program and its profiles, so they need none and make none.
    if let Subcommand::Completions { shell } = subcommand {
        return completion::print_script(shell);
    }
    if let Subcommand::Man = subcommand {
        return manual::man_page();
    }
    if let Subcommand::Profiles(format) = subcommand {
        return profiles::list(choice, format);
    }
    let profile = choice.resolve()?;
    let makes_profile = !matches!(subcommand, Subcommand::Status(_) | Subcommand::Stop { .. });
    if makes_profile && profile.is_new() {
        print::note(&format!("starting a new profile in {}", profile.folder().display()));
        if let Some(warning) = choice.typo_warning() {
            print::warning(&warning);
        }
    }
    run_on_profile(subcommand, &profile, config, choice)
}

fn run_on_profile(
    subcommand: Subcommand,
    profile: &Profile,
    config: &Config,
    choice: &ProfileChoice,
) -> Result<()> {
    let client = &Client::new(profile.clone(), print::to_stderr);
    match subcommand {
        Subcommand::Start(args) if args.foreground => daemon::run(&args, config, choice),
        Subcommand::Start(args) => start::start(client, profile, &args, config, choice),
        Subcommand::Stop { at_login } => start::stop(profile, at_login, choice),
        Subcommand::Status(args) => status::run(client, profile, &args),
        Subcommand::Team { listen, merge } => {
            start::team(client, profile, TeamOptions { listen, merge }, choice)
        }

        Subcommand::Send(args) => send::run(client, args),
        Subcommand::Log(args) => log::run(client, args),
        Subcommand::Search(args) => search::run(client, &args),
        Subcommand::Inspect { message, format } => messages::inspect(client, message, format),
        Subcommand::React { message, emoji } => messages::react(client, message, emoji),
        Subcommand::Edit { message, text } => messages::edit(client, message, text),
        Subcommand::Delete(message) => messages::delete(client, message),
        Subcommand::Read(place) => messages::mark_read(client, place),
        Subcommand::Notify(args) => notify::run(client, profile, args),
        Subcommand::Clock { place, format } => messages::clock(client, place, format),

        Subcommand::Task(subcommand) => tasks::run(client, subcommand),
        Subcommand::Channel(subcommand) => channels::run(client, subcommand),
        Subcommand::Agenda(args) => planning::agenda(client, args),
        Subcommand::Board(args) => planning::board(client, &args),
        Subcommand::View(subcommand) => planning::view(client, subcommand),
        Subcommand::Inbox(args) => catching_up::inbox(client, args),
        Subcommand::Activity(args) => catching_up::activity(client, args),
        Subcommand::Stats(args) => catching_up::stats(client, args),

        Subcommand::Invite(args) => members::invite(client, args),
        Subcommand::Join { target, merge } => members::join(client, &target, merge),
        Subcommand::Decline(task) => members::decline(client, task.room),
        Subcommand::Leave(task) => members::leave(client, task.room),
        Subcommand::Remove { room, peer } => members::remove(client, room.room, peer.peer),
        Subcommand::Members { room, format } => members::list(client, room.room, format),

        Subcommand::Secret(subcommand) => secret::run(client, subcommand),

        Subcommand::Addresses { forget, format } => links::addresses(client, forget, format),
        Subcommand::Links(format) => links::list(client, format),
        Subcommand::Connect(args) => links::connect(client, &args),
        Subcommand::Reconnect { link } => links::reconnect(client, link),
        Subcommand::Disconnect { link } => links::disconnect(client, link),
        Subcommand::LeaveRelay { yes } => links::leave_relay(client, yes),
        Subcommand::Pair { code } => links::pair(client, code),
        Subcommand::Sync { timeout, links } => {
            let timeout = Duration::from_secs(timeout);
            let options = config.node_options(NodeRole::Sync);
            let sync = sync::Syncing { client, profile, options, timeout };
            setbacks::note_new_after(client, || {
                if links.is_empty() {
                    sync.over_own_links(configured_links(config, choice))
                } else {
                    sync.over(&links)
                }
            })
        }

        Subcommand::Peers(format) => peers::list(client, format),
        Subcommand::Whois(args) => peers::whois(client, args),
        Subcommand::Nick { nick } => peers::nick(client, nick),
        Subcommand::Block(args) => peers::mark(client, args, Mark::Blocked),
        Subcommand::Unblock(args) => peers::unmark(client, args.peer, Mark::Blocked),
        Subcommand::Ban(args) => peers::mark(client, args, Mark::Banned),
        Subcommand::Unban(args) => peers::unmark(client, args.peer, Mark::Banned),
        Subcommand::Id => peers::own_key(client),

        Subcommand::Snapshot { folder, format } => export::snapshot(client, &folder, format),
        Subcommand::Export => export::entries(client),
        Subcommand::Import { file } => {
            setbacks::note_new_after(client, || import::run(client, &file))
        }
        Subcommand::Verify { salvage: true, .. } => verify::salvage(client, profile),
        Subcommand::Verify { rebuild, salvage: false } => verify::run(client, profile, rebuild),

        Subcommand::Api { after, follow } => api::run(client, after, follow),
        Subcommand::Completions { shell } => completion::print_script(shell),
        Subcommand::Profiles(format) => profiles::list(choice, format),
        Subcommand::Man => manual::man_page(),
    }
}
