//! The flags that describe links, for a new node and for `start`, `connect` and `sync`.

use std::ffi::OsString;
use std::io;
use std::path::PathBuf;

use clap::Args;

use super::flag::{path_flag, value_flag};
use crate::api::Link;
use crate::link::{Address, ListenAddress};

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
    /// Use a command's standard input and output, as in
    /// --exec 'ssh -o BatchMode=yes host taskchat --stdio'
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

impl LinkArgs {
    /// Whether no link at all is asked for, not even `--stdio`.
    pub fn is_empty(&self) -> bool {
        !self.stdio && self.links().is_empty()
    }

    /// The links that a node can make by itself, which are all but `--stdio`.
    ///
    /// Ports come first, since a refused one should leave no new pipes behind.
    pub fn links(&self) -> Vec<Link> {
        let mut links = Vec::new();
        for address in &self.listen {
            links.push(Link::Listen { address: address.clone(), allow_anyone: self.allow_anyone });
        }
        for (input, output) in self.input.iter().zip(&self.output) {
            links.push(Link::Pipes { input: input.clone(), output: output.clone() });
        }
        for address in &self.connect {
            links.push(Link::Connect { address: address.to_string() });
        }
        for command in &self.exec {
            links.push(Link::Exec { command: command.clone() });
        }
        if self.lan {
            links.push(Link::Lan {});
        }
        for url in &self.nats {
            links.push(Link::Nats { url: url.clone() });
        }
        links
    }

    pub(super) fn check(&self) -> Result<(), &'static str> {
        if self.input.len() != self.output.len() {
            return Err("each -i/--input needs an -o/--output: the nth of one pairs with the nth \
                        of the other");
        }
        if has_duplicate(&self.input) || has_duplicate(&self.output) {
            return Err("a pipe can have only one reader and one writer, so no -i or -o may be \
                        repeated");
        }
        Ok(())
    }
}

/// The flags that [`LinkArgs::links`] reads as `links`.
pub fn link_flags(links: &[Link]) -> io::Result<Vec<OsString>> {
    let mut flags = Vec::new();
    for link in links {
        match link {
            Link::Pipes { input, output } => {
                flags.extend([path_flag("input", input)?, path_flag("output", output)?]);
            }
            Link::Listen { address, .. } => flags.push(value_flag("listen", address)),
            Link::Connect { address } => flags.push(value_flag("connect", address)),
            Link::Exec { command } => flags.push(value_flag("exec", command)),
            Link::Lan {} => flags.push("--lan".into()),
            Link::Nats { url } => flags.push(value_flag("nats", url)),
        }
    }
    if links.iter().any(|link| matches!(link, Link::Listen { allow_anyone: true, .. })) {
        flags.push("--allow-anyone".into());
    }
    Ok(flags)
}

fn has_duplicate(paths: &[PathBuf]) -> bool {
    paths.iter().enumerate().any(|(index, path)| paths[..index].contains(path))
}

/// Gives the text back as it is, since the node decides which interfaces a bare port stands for.
fn check_listen_address(text: &str) -> Result<String, String> {
    text.parse::<ListenAddress>()?;
    Ok(text.to_owned())
}
