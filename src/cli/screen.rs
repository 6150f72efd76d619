//! Opening the terminal client, and giving it a way to its node.

use anyhow::Result;

use super::args::{NodeArgs, link_flags};
use super::config::Config;
use super::node_plan::NodePlan;
use super::profile_choice::ProfileChoice;
use super::{background, print};
use crate::api::{LinkState, NodePlace, Request};
use crate::server::{self, NodeConnection};
use crate::store::Profile;
use crate::tui::{self, AppEvent, Ending};

struct ScreensNode<'a> {
    connection: NodeConnection,
    profile: &'a Profile,
    args: &'a NodeArgs,
    choice: &'a ProfileChoice,
}

impl tui::NodeHandle for ScreensNode<'_> {
    fn first_place(&self) -> NodePlace {
        self.connection.first_place()
    }

    fn request(&self, request: Request) {
        self.connection.request(request);
    }

    fn start_in_background(&self) -> Result<()> {
        let mut flags = self.args.flags.to_arguments()?;
        match server::ask_for_setup(self.profile)? {
            Some(running) if running.role.is_lasting() => {}
            // It hands its links on.
            Some(_) => _ = background::launch(self.profile, self.choice, flags)?,
            None => {
                let links =
                    self.connection.links_of_last_node().unwrap_or_else(|| self.args.links.links());
                flags.extend(link_flags(&links)?);
                background::launch(self.profile, self.choice, flags)?;
            }
        }
        self.connection.leave_links();
        Ok(())
    }

    fn stop(&self) -> Result<()> {
        server::stop_node(self.profile)?;
        Ok(())
    }
}

pub fn run(
    profile: &Profile,
    plan: NodePlan,
    args: &NodeArgs,
    config: Config,
    choice: &ProfileChoice,
    warning: Option<String>,
) -> Result<()> {
    let mut settings = config.into_tui_settings();
    settings.has_mouse &= !args.no_mouse;

    let (sender, receiver) = crossbeam_channel::unbounded();
    let node_sender = sender.clone();
    let connection = NodeConnection::open(profile, plan.links, plan.options, move |update| {
        _ = node_sender.send(AppEvent::Node(update.into()));
    })?;
    if let Some(warning) = warning {
        _ = sender.send(AppEvent::Warning(warning));
    }
    if connection.first_place() != NodePlace::Here
        && let Some(warning) = args.flags.unused_warning()
    {
        _ = sender.send(AppEvent::Warning(warning.to_owned()));
    }

    let node = ScreensNode { connection, profile, args, choice };
    let outcome = tui::run(settings, profile.folder(), sender, &receiver, &node);
    let farewell = outcome.map(|ending| farewell(&ending, profile));
    for line in node.connection.close().and(farewell)? {
        print::to_stderr(&line);
    }
    Ok(())
}

/// Says whether the user is still online, since the same key can lead to either.
fn farewell(Ending { place, status }: &Ending, profile: &Profile) -> Vec<String> {
    if place.is_lasting() {
        return vec!["the node goes on in the background; `taskchat stop` stops it".to_owned()];
    }
    let is_only_screen =
        || matches!(server::ask_for_setup(profile), Ok(Some(setup)) if setup.screens <= 1);
    let Some(status) = status.as_ref().filter(|status| !status.links.is_empty()) else {
        return Vec::new();
    };
    if *place != NodePlace::Here || !is_only_screen() {
        return Vec::new();
    }
    let mut lines = vec!["you are offline now; /detach quits and stays online".to_owned()];
    let has_port = status.links.iter().any(|link| link.state == LinkState::Listening);
    if has_port && status.online.len() > 1 {
        lines.push(
            "those who reached each other through you are cut off until you are back".to_owned(),
        );
        lines.push("`taskchat start` brings your node back, in the background".to_owned());
    }
    lines
}
