//! The subcommands about people: `peers`, `whois`, `nick`, `id`, and those that block and ban.

use anyhow::Result;
use jiff::tz::TimeZone;

use crate::api::{Command, Mark, Peer};
use crate::cli::args::{MarkArgs, OutputFormat, WhoisArgs};
use crate::cli::print::{self, Part, Tone};
use crate::cli::requests;
use crate::cli::table::Table;
use crate::server::Client;

pub fn list(client: &Client, format: OutputFormat) -> Result<()> {
    let peers = requests::peers(client, Command::Peers)?;
    let zone = TimeZone::system();
    Table::print_list_or_lines(
        &peers,
        format,
        |peer| peer.line(&zone),
        |peer| cells(peer, peer.route(), &zone),
    )
}

/// A person as a row of a table, with a word for their route or their role.
pub fn cells(peer: &Peer, word: Option<&str>, zone: &TimeZone) -> Vec<Part> {
    vec![
        (Tone::Faint, format!("{:.16}", peer.key)),
        (if peer.is_online { Tone::Good } else { Tone::Faint }, peer.presence().to_owned()),
        (Tone::Strong, peer.label.clone()),
        (Tone::Plain, word.unwrap_or_default().to_owned()),
        (
            if peer.is_contested { Tone::Trouble } else { Tone::Faint },
            peer.remarks(zone).join(", "),
        ),
    ]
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
