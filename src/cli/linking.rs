//! The subcommands that change a running node's links.

use std::io::{self, Read};

use anyhow::{Context, Result, bail};

use super::args::LinkArgs;
use super::send::decoded;
use super::{lending, print};
use crate::api::{Command, Failure, Reply};
use crate::limits;
use crate::server::Client;

pub fn connect(client: &Client, links: &LinkArgs) -> Result<()> {
    links
        .links()
        .into_iter()
        .try_for_each(|link| print::line(&lending::connect(client, link)?.to_string()))
}

pub fn leave_relay(client: &Client, confirm: bool) -> Result<()> {
    match client.execute(Command::LeaveRelay { confirm })? {
        Reply::Question(question) => bail!(Failure::new(question, "add --yes if you mean that")),
        _ => Ok(()),
    }
}

pub fn pair(client: &Client, mut code: Option<String>) -> Result<()> {
    if code.as_deref() == Some("-") {
        let input = decoded(io::stdin()).take(limits::TEXT_BYTES as u64);
        code = Some(io::read_to_string(input).context("cannot read standard input")?);
    }
    if let Reply::Code(code) = client.execute(Command::Pair { code })? {
        print::line(&code)?;
        print::aside("the other side gives this to `taskchat pair` or /pair, within five minutes");
    }
    Ok(())
}
