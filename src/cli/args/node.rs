//! The flags that start a node.

use std::path::PathBuf;

use bytesize::ByteSize;
use clap::Args;

use super::links::LinkArgs;
use crate::server::{CarryLimit, NodeOptions};

#[derive(Debug, Default, PartialEq, Eq, Args)]
pub struct NodeArgs {
    /// Run the node with no screen, until SIGINT or SIGTERM
    #[arg(long)]
    pub headless: bool,
    /// Leave the mouse to the terminal
    #[arg(long)]
    pub no_mouse: bool,
    /// Append diagnostics to this file
    #[arg(short, long, value_name = "FILE")]
    pub logfile: Option<PathBuf>,
    /// Keep this much of others' sealed rooms, to pass them on later [default: 256MiB, and with
    /// --headless a quarter of the free disk space]
    #[arg(long, value_name = "SIZE")]
    carry: Option<ByteSize>,
    /// In a closed network, neither tell where this node listens nor link to others by itself
    #[arg(long)]
    pub no_mesh: bool,
    /// Open direct WebRTC channels to those online who have this too; needs the cargo feature webrtc
    #[arg(long)]
    pub webrtc: bool,
    #[command(flatten)]
    pub links: LinkArgs,
}

impl NodeArgs {
    /// Applies these flags on top of the options that the configuration gives.
    pub fn override_options(&self, configured: NodeOptions) -> NodeOptions {
        let carry_limit = match self.carry {
            Some(size) => CarryLimit::Bytes(size.as_u64()),
            None if self.headless => CarryLimit::ShareOfDisk,
            None => configured.carry_limit,
        };
        NodeOptions {
            carry_limit,
            has_mesh: configured.has_mesh && !self.no_mesh,
            has_webrtc: configured.has_webrtc || self.webrtc,
            ..configured
        }
    }
}
