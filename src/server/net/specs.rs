//! From a link as users name it, in a flag or a command, to what it takes to start it.

use anyhow::{Result, bail};

use super::beacon;
use crate::api::{Failure, Link};
use crate::entry::{AuthorId, Secret};
use crate::failure::hints;
use crate::link::{self, LinkSpec, NatsSpec};
use crate::server::address::parse_address;
use crate::sync::RunId;

/// What some kinds of link need to know of the node that starts them.
#[derive(Clone, Copy)]
pub struct LocalNode {
    pub key: AuthorId,
    pub run: RunId,
    pub secret: Option<Secret>,
}

pub fn resolve(link: Link, node: LocalNode) -> Result<LinkSpec> {
    Ok(match link {
        Link::Pipes { input, output } => LinkSpec::Pipes { input, output },
        Link::Listen { address, allow_anyone } => {
            LinkSpec::Listen { address: parse_address(&address)?, allows_anyone: allow_anyone }
        }
        Link::Connect { address } => LinkSpec::Connect(parse_address(&address)?),
        Link::Exec { command } => {
            if command.trim().is_empty() {
                bail!(Failure::invalid("the command is empty"));
            }
            LinkSpec::Exec(command)
        }
        Link::Lan {} => LinkSpec::Lan(beacon::seal(node.key, require_secret(node, "--lan")?)),
        Link::Nats { url } => {
            if !cfg!(feature = "nats") {
                return Err(link::not_built("nats"));
            }
            let bus_key = require_secret(node, "--nats")?.0.derive("bus");
            let name = hex::encode(&bus_key.0[..16]);
            LinkSpec::Nats(NatsSpec { url, name, member: node.run.to_string() })
        }
    })
}

/// How a user would name `spec`, unless the node has made it by itself.
pub fn name(spec: &LinkSpec) -> Option<Link> {
    Some(match spec.clone() {
        LinkSpec::Pipes { input, output } => Link::Pipes { input, output },
        LinkSpec::Connect(address) => Link::Connect { address: address.to_string() },
        LinkSpec::Listen { address, allows_anyone } => {
            Link::Listen { address: address.to_string(), allow_anyone: allows_anyone }
        }
        LinkSpec::Exec(command) => Link::Exec { command },
        LinkSpec::Lan(_) => Link::Lan {},
        LinkSpec::Nats(NatsSpec { url, .. }) => Link::Nats { url },
        LinkSpec::Peer(_) | LinkSpec::WebRtc(_) => return None,
    })
}

/// The link to start in place of `spec` when the secret changes, if `spec` is derived from it.
pub fn replacement_for_new_secret(spec: &LinkSpec) -> Option<Link> {
    match spec {
        LinkSpec::Lan(_) => Some(Link::Lan {}),
        LinkSpec::Nats(NatsSpec { url, .. }) => Some(Link::Nats { url: url.clone() }),
        LinkSpec::Pipes { .. }
        | LinkSpec::Connect(_)
        | LinkSpec::Listen { .. }
        | LinkSpec::Exec(_)
        | LinkSpec::Peer(_)
        | LinkSpec::WebRtc(_) => None,
    }
}

fn require_secret(node: LocalNode, flag: &str) -> Result<Secret, Failure> {
    node.secret.ok_or_else(|| {
        let cause = format!("{flag} needs a network secret, so that others there can read nothing");
        Failure::not_allowed(cause).with_hint(hints::SHARE_SECRET)
    })
}
