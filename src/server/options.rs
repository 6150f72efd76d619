//! How a node behaves, whatever its links.

use super::quota::CarryLimit;
use crate::limits;
use crate::link::IceServers;

#[derive(Clone, Debug)]
pub struct NodeOptions {
    /// The most that it keeps of rooms which it cannot read.
    pub carry_limit: CarryLimit,
    /// Whether, in a closed network, it tells where it listens and links to those who do.
    pub has_mesh: bool,
    pub has_webrtc: bool,
    pub ice_servers: IceServers,
    /// Whether it gives way to another node that starts on the same profile. When one asks, it
    /// tells its front end [`Event::Stopped`](crate::api::Event::Stopped), which then stops it.
    pub is_stand_in: bool,
}

impl Default for NodeOptions {
    fn default() -> Self {
        Self {
            carry_limit: CarryLimit::Bytes(limits::CARRIED_BYTES as u64),
            has_mesh: false,
            has_webrtc: false,
            ice_servers: IceServers::default(),
            is_stand_in: false,
        }
    }
}
