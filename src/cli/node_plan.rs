//! The links and the options that the command line and the configuration give a node together.

use super::args::{LinkArgs, NodeFlags};
use super::config::Config;
use super::profile_choice::ProfileChoice;
use crate::api::{Link, NodeRole};
use crate::server::NodeOptions;

pub struct NodePlan {
    pub links: Vec<Link>,
    pub options: NodeOptions,
}

impl NodePlan {
    /// A command line that names no link gets the profile's own: those that are configured, and
    /// those that it keeps.
    pub fn new(
        role: NodeRole,
        flags: &NodeFlags,
        named: &LinkArgs,
        config: &Config,
        choice: &ProfileChoice,
    ) -> Self {
        let options = NodeOptions {
            uses_kept_links: named.is_empty(),
            ..flags.override_options(config.node_options(role))
        };
        let links = if named.is_empty() { configured_links(config, choice) } else { named.links() };
        Self { links, options }
    }
}

/// Two nodes cannot share a port or a pipe, so the configured links are for one profile only.
pub fn configured_links(config: &Config, choice: &ProfileChoice) -> Vec<Link> {
    if choice.is_configured() { config.links() } else { Vec::new() }
}
