//! `taskchat start`, `stop` and `team`.

use anyhow::Result;

use super::{members, status};
use crate::api::{Command, Link, TeamOptions};
use crate::cli::args::{StartArgs, link_flags};
use crate::cli::background::{self, Started, login};
use crate::cli::config::Config;
use crate::cli::node_plan::configured_links;
use crate::cli::profile_choice::ProfileChoice;
use crate::cli::{print, requests};
use crate::server::{self, Client, kept_links};
use crate::store::Profile;

pub fn start(
    client: &Client,
    profile: &Profile,
    args: &StartArgs,
    config: &Config,
    choice: &ProfileChoice,
) -> Result<()> {
    if args.forget_links {
        kept_links::replace(profile, &[])?;
    }
    let links = args.links.links();
    if links.is_empty() {
        // The node would start without them, and say why only in its log.
        kept_links::read(profile)?;
    }
    let flags = [args.flags.to_arguments()?, link_flags(&links)?].concat();
    let started = background::launch(profile, choice, flags)?;
    match started {
        Started::Anew => {}
        Started::FromScreen => print::note("it takes over from the screen that was the node"),
        Started::Already => {
            print::note("the node is running already");
            if let Some(warning) = args.flags.unused_warning() {
                print::note(warning);
            }
        }
    }
    if !links.is_empty() {
        keep(profile, &links, started)?;
    }
    if args.at_login {
        keep_running_links(profile, &configured_links(config, choice))?;
        let file = login::install(profile, choice, &args.flags)?;
        print::note(&format!("{} starts it whenever you log in", file.display()));
    }
    status::print_in_full(client, profile)
}

/// A node that starts anew has only `links`, so they replace those that are kept.
fn keep(profile: &Profile, links: &[Link], started: Started) -> Result<()> {
    if started == Started::Anew {
        // A file that cannot be read is replaced too.
        let before = kept_links::read(profile).unwrap_or_default();
        kept_links::replace(profile, links)?;
        let after = kept_links::read(profile)?;
        if before.iter().any(|link| !after.contains(link)) {
            print::note("these links replace the ones that the profile had kept");
        }
    } else {
        kept_links::add(profile, links)?;
    }
    print::note("later starts with no link have these again; `start --forget-links` drops them");
    Ok(())
}

/// The node at the next login is to have what this one has, which may have come from a screen.
fn keep_running_links(profile: &Profile, configured: &[Link]) -> Result<()> {
    let mut links = server::ask_for_setup(profile)?.map(|setup| setup.links()).unwrap_or_default();
    links.retain(|link| !configured.iter().any(|other| other.is_same_as(link)));
    kept_links::add(profile, &links)
}

pub fn stop(profile: &Profile, at_login: bool, choice: &ProfileChoice) -> Result<()> {
    if at_login {
        match login::uninstall(profile, choice)? {
            Some(file) => print::note(&format!("removed {}", file.display())),
            None => print::note("it was not set to start at login"),
        }
    }
    if !server::stop_node(profile)? {
        print::note("no node was running");
    }
    Ok(())
}

pub fn team(
    client: &Client,
    profile: &Profile,
    options: TeamOptions,
    choice: &ProfileChoice,
) -> Result<()> {
    if !client.is_node_running() {
        background::launch(profile, choice, Vec::new())?;
        print::note("started the node in the background; `taskchat stop` stops it");
    }
    members::print_newcomer_code(&requests::code(client, Command::BeginTeam(options))?)
}
