//! `taskchat secret`: making, showing and setting the secret of a closed network.

use anyhow::Result;

use crate::api::Command;
use crate::cli::args::SecretSubcommand;
use crate::cli::{input, print, requests};
use crate::entry::Secret;
use crate::server::Client;

pub fn run(client: &Client, subcommand: SecretSubcommand) -> Result<()> {
    match subcommand {
        SecretSubcommand::New { merge } => {
            print::line(&replace(client, Command::SetSecret { secret: None, merge })?)
        }
        SecretSubcommand::Show => print::line(&requests::code(client, Command::Secret)?),
        SecretSubcommand::Set { merge } => {
            let secret = input::read_code::<Secret>("secret")?.to_string();
            replace(client, Command::SetSecret { secret: Some(secret), merge })?;
            Ok(())
        }
    }
}

/// Gives the `command` that sets a secret, and says so if another is lost. Returns the new one.
fn replace(client: &Client, command: Command) -> Result<String> {
    let old = requests::code(client, Command::Secret).ok();
    let new = requests::code(client, command)?;
    if old.is_some_and(|old| old != new) {
        print::note("this replaces the secret that the profile had");
    }
    Ok(new)
}
