//! The arguments of the subcommands that are about a person.

use clap::Args;

use super::format::OutputFormat;
use crate::api::parse_duration;
use crate::link::Address;

#[derive(Debug, Args)]
pub struct MarkArgs {
    /// A name or a key
    pub peer: String,
    /// For how long, like 10m or 2d [default: until it is undone]
    #[arg(value_name = "DURATION", value_parser = parse_duration)]
    pub seconds: Option<u64>,
}

#[derive(Debug, Args)]
pub struct WhoisArgs {
    /// A name or a key [default: this profile]
    pub peer: Option<String>,
    /// Note that you have compared the fingerprint with theirs
    #[arg(long, requires = "peer")]
    pub verify: bool,
    /// Take that back
    #[arg(long, requires = "peer", conflicts_with = "verify")]
    pub unverify: bool,
    #[command(flatten)]
    pub format: OutputFormat,
}

#[derive(Debug, Args)]
pub struct InviteArgs {
    /// A task's id or title
    pub room: String,
    /// Who get the invitation, as a direct message
    #[arg(value_name = "PEER")]
    pub peers: Vec<String>,
    /// Put the network secret in the code
    #[arg(long, conflicts_with = "peers")]
    pub with_secret: bool,
    /// Put an address in the code, to which their node will connect
    #[arg(long, value_name = "HOST:PORT", conflicts_with = "peers")]
    pub address: Option<Address>,
    /// Put in the secret, and the best address that the running node knows
    #[arg(long, conflicts_with_all = ["peers", "with_secret", "address"])]
    pub newcomer: bool,
}
