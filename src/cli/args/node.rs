//! The flags that start a node, and those that give it links.

use std::path::PathBuf;

use bytesize::ByteSize;
use clap::Args;

use crate::api::Link;

use crate::link::{Address, ListenAddress};
use crate::server::NodeOptions;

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
    /// Keep this much of others' sealed rooms, to pass them on later [default: 256MiB]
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

#[derive(Debug, Default, PartialEq, Eq, Args)]
#[command(next_help_heading = "Links (each repeatable)")]
pub struct LinkArgs {
    /// Read from this named pipe, creating it if it is missing
    #[arg(short, long, value_name = "PATH")]
    input: Vec<PathBuf>,
    /// Write to this named pipe; the nth -o pairs with the nth -i
    #[arg(short, long, value_name = "PATH")]
    output: Vec<PathBuf>,
    /// Take TCP connections; a bare port is on loopback, or everywhere with a secret or --allow-anyone
    #[arg(long, value_name = "[HOST:]PORT", value_parser = check_listen_address)]
    listen: Vec<String>,
    /// Connect over TCP, and reconnect whenever the link drops
    #[arg(long, value_name = "HOST:PORT")]
    connect: Vec<Address>,
    /// Use a command's standard input and output, as in --exec 'ssh host taskchat --stdio'
    #[arg(long, value_name = "COMMAND")]
    exec: Vec<String>,
    /// Use standard input and output, until either closes; joins the profile's node if one runs
    #[arg(long)]
    pub stdio: bool,
    /// Find those on the local network who have the same secret
    #[arg(long)]
    lan: bool,
    /// Use a NATS server as a bus, or several with commas between; needs a secret and the cargo feature nats
    #[arg(long, value_name = "URL")]
    nats: Vec<String>,
    /// Listen beyond loopback with no network secret, so anyone can read and write the open rooms
    #[arg(long)]
    allow_anyone: bool,
}

impl NodeArgs {
    /// Changes what the configuration says.
    pub fn apply(&self, options: NodeOptions) -> NodeOptions {
        NodeOptions {
            carry_quota: self.carry.map_or(options.carry_quota, |size| size.as_u64()),
            has_mesh: options.has_mesh && !self.no_mesh,
            has_webrtc: options.has_webrtc || self.webrtc,
            ..options
        }
    }
}

impl LinkArgs {
    pub(super) fn mistake(&self) -> Option<&'static str> {
        let has_twice = |paths: &[PathBuf]| {
            paths.iter().enumerate().any(|(index, path)| paths[..index].contains(path))
        };
        if self.input.len() != self.output.len() {
            Some(
                "each -i/--input needs an -o/--output: the nth of one pairs with the nth of the \
                 other",
            )
        } else if has_twice(&self.input) || has_twice(&self.output) {
            Some("a pipe can have only one reader and one writer, so no -i or -o may be repeated")
        } else {
            None
        }
    }

    /// Ports come first, since a refused one should leave no new pipes behind.
    pub fn links(&self) -> Vec<Link> {
        let ports = self.listen.iter().map(|address| Link::Listen {
            address: address.clone(),
            allow_anyone: self.allow_anyone,
        });
        let pipes = self
            .input
            .iter()
            .cloned()
            .zip(self.output.iter().cloned())
            .map(|(input, output)| Link::Pipes { input, output });
        ports
            .chain(pipes)
            .chain(
                self.connect.iter().map(|address| Link::Connect { address: address.to_string() }),
            )
            .chain(self.exec.iter().map(|command| Link::Exec { command: command.clone() }))
            .chain(self.lan.then_some(Link::Lan {}))
            .chain(self.nats.iter().map(|url| Link::Nats { url: url.clone() }))
            .collect()
    }
}

fn check_listen_address(text: &str) -> Result<String, String> {
    text.parse::<ListenAddress>().map(|_| text.to_owned())
}
