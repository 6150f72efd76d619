//! What a node tells other processes of how it was started, so that one can take its place.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::quota::CarryLimit;
use crate::api::{Link, NodeRole};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct NodeSetup {
    pub role: NodeRole,
    pub pid: u32,
    /// How many screens show it, its own included.
    pub screens: usize,
    /// The links that the user has named, by their numbers, and with absolute paths.
    pub links: BTreeMap<u32, Link>,
    pub carry_limit: CarryLimit,
    pub has_mesh: bool,
    pub has_webrtc: bool,
}

impl NodeSetup {
    pub fn links(&self) -> Vec<Link> {
        self.links.values().cloned().collect()
    }

    pub fn has(&self, link: &Link) -> bool {
        self.links.values().any(|known| link.is_same_as(known))
    }
}
