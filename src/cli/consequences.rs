//! Giving a move, a removal or a leave, and learning whom it affects.

use anyhow::{Result, bail};
use serde_json::Value;

use super::{print, requests};
use crate::api::{Command, Consequence, ConsequenceReport, Failure, Reply, Request};
use crate::server::Client;

/// Carries out `command`, prints a note for each of its consequences, and gives its own reply.
pub fn execute_and_note(client: &Client, command: Command) -> Result<Reply> {
    let report = send(client, Request { id: Value::Null, token: None, command })?;
    for sentence in Consequence::sentences(&report.consequences) {
        print::note(&sentence);
    }
    Ok(*report.reply)
}

pub fn send(client: &Client, request: Request) -> Result<ConsequenceReport> {
    let command = request.command.clone().with_consequences();
    let failure = match client.request(Request { command, ..request.clone() }) {
        Ok(Reply::Consequences(report)) => return Ok(report),
        Ok(_) => bail!(Failure::unexpected_reply()),
        Err(error) => Failure::from(error),
    };
    if !requests::is_unknown_command(&failure) {
        bail!(failure);
    }
    let reply = Box::new(client.request(request)?);
    print::note("the running node is an older version, which does not say whom this affects");
    Ok(ConsequenceReport { reply, consequences: Vec::new() })
}
