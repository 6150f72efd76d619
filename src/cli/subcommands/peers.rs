//! The subcommands about people: `peers`, `whois`, `nick`, `id`, and those that block and ban.

use anyhow::Result;
use jiff::tz::TimeZone;

use crate::api::{Command, Mark};
use crate::cli::args::{MarkArgs, OutputFormat, WhoisArgs};
use crate::cli::{print, requests};
use crate::server::Client;

pub fn list(client: &Client, format: OutputFormat) -> Result<()> {
    let peers = requests::peers(client, Command::Peers)?;
    let zone = TimeZone::system();
    print::list(&peers, format, |peer| peer.line(&zone))
}

pub fn whois(client: &Client, args: WhoisArgs) -> Result<()> {
    let command = match args.peer {
        Some(peer) if args.verify => Command::Mark { peer, mark: Mark::Verified, seconds: None },
        Some(peer) if args.unverify => Command::Unmark { peer, mark: Mark::Verified },
        peer => Command::Whois { peer },
    };
    let peer = requests::peer(client, command)?;
    let zone = TimeZone::system();
    print::item(&peer, args.format, |peer| peer.details(&zone))
}

pub fn nick(client: &Client, name: String) -> Result<()> {
    client.execute(Command::Nick { name })?;
    Ok(())
}

pub fn mark(client: &Client, args: MarkArgs, mark: Mark) -> Result<()> {
    client.execute(Command::Mark { peer: args.peer, mark, seconds: args.seconds })?;
    Ok(())
}

pub fn unmark(client: &Client, peer: String, mark: Mark) -> Result<()> {
    client.execute(Command::Unmark { peer, mark })?;
    Ok(())
}

pub fn own_key(client: &Client) -> Result<()> {
    let me = requests::peer(client, Command::Whois { peer: None })?;
    print::line(&me.key.to_string())
}
