//! The subcommands for getting into tasks and networks: `invite`, `join` and `secret`.

use std::io::{self, IsTerminal, Read};
use std::str::FromStr;

use anyhow::{Context, Result, bail};

use super::args::{InviteArgs, SecretAction};
use super::print;
use super::send::decoded;
use crate::api::{Command, Reply, Standing};
use crate::entry::{Code, Secret};
use crate::failure::Failure;
use crate::server::Client;

/// Far more than a code with any quoting round it.
const CODE_BYTES: u64 = 64 * 1024;

pub fn invite(
    client: &Client,
    InviteArgs { room, peer, with_secret, address }: InviteArgs,
) -> Result<()> {
    let address = address.map(|address| address.to_string());
    let command = match peer {
        Some(peer) => Command::Invite { room, peer },
        None => Command::InviteByCode { room, with_secret, address },
    };
    match client.execute(command)? {
        Reply::Code(code) => return print::line(&code),
        Reply::Peer(peer) => print::aside(&peer.invited()),
        _ => bail!(Failure::unexpected_reply()),
    }
    Ok(())
}

/// `words` are several if a code with spaces in it was not quoted.
pub fn join(client: &Client, words: &[String], merge: bool) -> Result<()> {
    let mut target = words.join(" ");
    if target == "-" {
        target = read_input::<Code>("code")?.to_string();
    } else if target.parse().is_ok_and(|code: Code| code.secret.is_some()) {
        bail!(Failure::new(
            "this code holds a network secret, which others on this machine can see in an argument",
            "give it on standard input: taskchat join -",
        ));
    }
    let Reply::Joined { room, standing } = client.execute(Command::Join { target, merge })? else {
        bail!(Failure::unexpected_reply())
    };
    if standing == Standing::Joining {
        print::aside(
            "note: the task has not arrived yet; a running node joins it as soon as it does",
        );
    }
    print::line(&room.to_string())
}

pub fn secret(client: &Client, action: SecretAction) -> Result<()> {
    let command = match action {
        SecretAction::New { merge } => Command::SetSecret { secret: None, merge },
        SecretAction::Show => Command::Secret,
        SecretAction::Set { merge } => {
            Command::SetSecret { secret: Some(read_input::<Secret>("secret")?.to_string()), merge }
        }
    };
    let old = client.execute(Command::Secret).ok();
    let reply = client.execute(command)?;
    if old.is_some_and(|old| old != reply) {
        print::aside("note: this replaces the secret that the profile had");
    }
    match (reply, action) {
        (Reply::Code(_), SecretAction::Set { .. }) => Ok(()),
        (Reply::Code(secret), _) => print::line(&secret),
        _ => bail!(Failure::unexpected_reply()),
    }
}

/// Reads all of standard input, or from a terminal as many lines as make one whole `what`.
fn read_input<T: FromStr<Err = Failure>>(what: &str) -> Result<T> {
    let mut text = String::new();
    if io::stdin().is_terminal() {
        print::aside(&format!("paste the {what}, then press Enter:"));
        for line in io::stdin().lines() {
            let line = line.context("cannot read standard input")?;
            text += &line;
            if line.is_empty() || text.parse::<T>().is_ok() {
                break;
            }
        }
    } else {
        let mut bytes = Vec::new();
        decoded(io::stdin())
            .take(CODE_BYTES)
            .read_to_end(&mut bytes)
            .context("cannot read standard input")?;
        text = String::from_utf8_lossy(&bytes).into_owned();
    }
    Ok(text.parse()?)
}
