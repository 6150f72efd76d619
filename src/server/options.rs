//! How a node behaves, whatever its links.

use super::notifier::Notifications;
use super::quota::CarryLimit;
use super::setup::NodeSetup;
use crate::api::NodeRole;
use crate::limits;
use crate::link::IceServers;

#[derive(Clone, Debug)]
pub struct NodeOptions {
    pub role: NodeRole,
    /// The most that it keeps of rooms which it cannot read.
    pub carry_limit: CarryLimit,
    /// Whether, in a closed network, it tells where it listens and links to those who do.
    pub has_mesh: bool,
    pub has_webrtc: bool,
    pub ice_servers: IceServers,
    pub notifications: Notifications,
    /// Whether it also starts the links that the profile [keeps](super::kept_links).
    pub uses_kept_links: bool,
}

impl NodeOptions {
    pub fn new(role: NodeRole) -> Self {
        Self {
            role,
            carry_limit: CarryLimit::Bytes(limits::CARRIED_BYTES as u64),
            has_mesh: false,
            has_webrtc: false,
            ice_servers: IceServers::default(),
            notifications: Notifications::default(),
            uses_kept_links: false,
        }
    }

    /// For a node that takes the place of another, and is to go on just as that did.
    pub fn succeeding(self, setup: &NodeSetup) -> Self {
        Self {
            carry_limit: setup.carry_limit,
            has_mesh: setup.has_mesh,
            has_webrtc: setup.has_webrtc,
            uses_kept_links: false,
            ..self
        }
    }
}
