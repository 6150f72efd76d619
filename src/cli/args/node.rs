//! The flags that start a node, and those of `start` and `status`.

use std::ffi::OsString;
use std::io;
use std::path::PathBuf;

use bytesize::ByteSize;
use clap::Args;

use super::flag::{path_flag, value_flag};
use super::format::OutputFormat;
use super::links::LinkArgs;
use crate::api::NodeRole;
use crate::server::{CarryLimit, NodeOptions};

#[derive(Debug, Default, PartialEq, Eq, Args)]
pub struct NodeArgs {
    /// Run the node with no screen, until SIGINT or SIGTERM
    #[arg(long)]
    pub headless: bool,
    /// Leave the mouse to the terminal
    #[arg(long)]
    pub no_mouse: bool,
    #[command(flatten)]
    pub flags: NodeFlags,
    #[command(flatten)]
    pub links: LinkArgs,
}

#[derive(Debug, Default, PartialEq, Eq, Args)]
pub struct NodeFlags {
    /// Append diagnostics to this file
    #[arg(short, long, value_name = "FILE")]
    pub logfile: Option<PathBuf>,
    /// Keep this much of others' sealed rooms, to pass them on later [default: 256MiB, and with
    /// --headless a quarter of the free disk space]
    #[arg(long, value_name = "SIZE")]
    carry: Option<ByteSize>,
    /// In a closed network, neither tell where this node listens nor link to others by itself
    #[arg(long)]
    no_mesh: bool,
    /// Open direct WebRTC channels to those online who have this too; needs the cargo feature webrtc
    #[arg(long)]
    webrtc: bool,
}

impl NodeFlags {
    /// Applies these flags on top of the options that the configuration gives.
    pub fn override_options(&self, configured: NodeOptions) -> NodeOptions {
        let carry_limit = match self.carry {
            Some(size) => CarryLimit::Bytes(size.as_u64()),
            None if configured.role == NodeRole::Headless => CarryLimit::ShareOfDisk,
            None => configured.carry_limit,
        };
        NodeOptions {
            carry_limit,
            has_mesh: configured.has_mesh && !self.no_mesh,
            has_webrtc: configured.has_webrtc || self.webrtc,
            ..configured
        }
    }

    /// The same flags for another process.
    pub fn to_arguments(&self) -> io::Result<Vec<OsString>> {
        let mut arguments = Vec::new();
        if let Some(file) = &self.logfile {
            arguments.push(path_flag("logfile", file)?);
        }
        if let Some(size) = self.carry {
            arguments.push(value_flag("carry", size.as_u64().to_string()));
        }
        arguments.extend(self.no_mesh.then(|| "--no-mesh".into()));
        arguments.extend(self.webrtc.then(|| "--webrtc".into()));
        Ok(arguments)
    }

    /// What the user is told if the node that these flags were for is running already.
    pub fn unused_warning(&self) -> Option<&'static str> {
        (*self != Self::default()).then_some(
            "the running node keeps its own --logfile, --carry, --no-mesh and --webrtc until it is \
             stopped",
        )
    }
}

#[derive(Debug, Args)]
pub struct StartArgs {
    /// Also start it whenever you log in, by a systemd user unit or a launchd agent
    #[arg(long)]
    pub at_login: bool,
    /// Drop the links that the profile has kept from an earlier start
    #[arg(long)]
    pub forget_links: bool,
    /// Stay in the foreground, as a service manager expects, and keep no links
    #[arg(long, conflicts_with_all = ["at_login", "forget_links"])]
    pub foreground: bool,
    /// Leave the terminal's session, and say on standard output how the start has gone
    #[arg(long, hide = true, requires = "foreground")]
    pub detached: bool,
    #[command(flatten)]
    pub flags: NodeFlags,
    #[command(flatten)]
    pub links: LinkArgs,
}

#[derive(Debug, Args)]
pub struct StatusArgs {
    /// Print only one line of unread counts, as for a prompt
    #[arg(long, conflicts_with = "json")]
    pub short: bool,
    #[command(flatten)]
    pub format: OutputFormat,
}
