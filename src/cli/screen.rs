//! Opening the terminal client, and giving it a way to its node.

use anyhow::Result;

use super::args::{NodeArgs, link_flags};
use super::config::Config;
use super::node_plan::NodePlan;
use super::profile_choice::ProfileChoice;
use super::{background, print};
use crate::api::{NodePlace, Request};
use crate::server::{self, Client, NodeConnection};
use crate::store::Profile;
use crate::tui::{self, AppEvent};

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
        // A node that is running has the screen's links, and hands them on.
        if !Client::new(self.profile.clone(), |_| {}).is_node_running() {
            flags.extend(link_flags(&self.args.links.links())?);
        }
        background::launch(self.profile, self.choice, flags)?;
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
) -> Result<()> {
    let mut settings = config.into_tui_settings();
    settings.has_mouse &= !args.no_mouse;

    let (sender, receiver) = crossbeam_channel::unbounded();
    let node_sender = sender.clone();
    let connection = NodeConnection::open(profile, plan.links, plan.options, move |update| {
        _ = node_sender.send(AppEvent::Node(update.into()));
    })?;
    if connection.first_place() != NodePlace::Here
        && let Some(warning) = args.flags.unused_warning()
    {
        _ = sender.send(AppEvent::Warning(warning.to_owned()));
    }

    let node = ScreensNode { connection, profile, args, choice };
    let outcome = tui::run(settings, profile.folder(), sender, &receiver, &node);
    let farewell = node.connection.close().and(outcome)?;
    if let Some(farewell) = farewell {
        print::to_stderr(farewell);
    }
    Ok(())
}
