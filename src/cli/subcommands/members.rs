//! The subcommands about who is in a task: `invite`, `join`, `decline`, `leave`, `remove` and
//! `members`.

use anyhow::{Result, bail};
use jiff::tz::TimeZone;

use super::peers;
use crate::api::{Command, Failure, Invitees, NewcomerCode, Peer, Reply, Standing};
use crate::cli::args::{InviteArgs, OutputFormat};
use crate::cli::table::Table;
use crate::cli::{consequences, input, print, requests};
use crate::entry::Code;
use crate::server::Client;

/// Invites peers by direct messages, or without a peer prints a code.
pub fn invite(client: &Client, args: InviteArgs) -> Result<()> {
    let InviteArgs { room, peers, with_secret, address, newcomer } = args;
    if newcomer {
        let command = Command::InviteNewcomer(NewcomerCode::of(room));
        return print_newcomer_code(&requests::code(client, command)?);
    }
    let invited = match peers.as_slice() {
        [] => {
            let address = address.map(|address| address.to_string());
            let command = Command::InviteByCode { room, with_secret, address };
            return print::line(&requests::code(client, command)?);
        }
        // A running node of the first release has only this command.
        [peer] => vec![requests::peer(client, Command::Invite { room, peer: peer.clone() })?],
        _ => requests::peers(client, Command::InviteAll(Invitees::new(room, peers)))?,
    };
    print::to_stderr(&Peer::invited_notice(&invited));
    Ok(())
}

pub fn print_newcomer_code(code: &str) -> Result<()> {
    print::line(code)?;
    print::note(
        "it lets anyone into the network; they give it to `taskchat join -`, or paste it into a screen",
    );
    match code.parse::<Code>()?.address {
        Some(address) => print::note(&format!("their node then connects to {address}")),
        None => {
            print::note("it has no address, since the node has none; `taskchat team` opens a port")
        }
    }
    Ok(())
}

/// `words` are several if a code with spaces in it was not quoted.
pub fn join(client: &Client, words: &[String], merge: bool) -> Result<()> {
    let mut target = words.join(" ");
    if target == "-" {
        target = input::read_code::<Code>("code")?.to_string();
    } else if target.parse::<Code>().is_ok_and(|code| code.secret.is_some()) {
        let cause =
            "this code holds a network secret, which others on this machine can see in an argument";
        bail!(Failure::invalid(cause).with_hint("give it on standard input: taskchat join -"));
    }
    let reply = client.execute(Command::Join { target, merge })?;
    let Reply::Joined { room, standing } = reply else { bail!(Failure::unexpected_reply()) };
    if standing == Standing::Joining {
        print::note("the task has not arrived yet; a running node joins it as soon as it does");
    }
    print::line(&room.to_string())
}

pub fn decline(client: &Client, room: String) -> Result<()> {
    client.execute(Command::Decline { room })?;
    Ok(())
}

pub fn leave(client: &Client, room: String) -> Result<()> {
    consequences::execute_and_note(client, Command::Leave { room })?;
    Ok(())
}

pub fn remove(client: &Client, room: String, peer: String) -> Result<()> {
    consequences::execute_and_note(client, Command::Remove { room, peer })?;
    Ok(())
}

pub fn list(client: &Client, room: String, format: OutputFormat) -> Result<()> {
    let reply = client.execute(Command::Members { room })?;
    let Reply::Members(members) = reply else { bail!(Failure::unexpected_reply()) };
    let zone = TimeZone::system();
    Table::print_list_or_lines(
        &members,
        format,
        |member| member.line(&zone),
        |member| peers::cells(&member.peer, member.role(), &zone),
    )
}
