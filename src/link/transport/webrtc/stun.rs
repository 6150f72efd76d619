//! Asking a STUN server which address it sees, which is that of the outermost NAT.

use std::net::SocketAddr;
use std::time::{Duration, Instant};

use str0m::Candidate;
use turn_client_proto::stun::types::attribute::XorMappedAddress;
use turn_client_proto::stun::types::message::{BINDING, Message, MessageWrite, MessageWriteVec};

use super::server_error::ServerError;
use super::sockets::{Datagram, ServerRoute, UdpSockets};

/// The pause between requests while the first answer may still come.
const RETRY: Duration = Duration::from_millis(400);
/// Asking on keeps the NAT's port open, while people pass an offer and an answer on.
pub const REFRESH: Duration = Duration::from_secs(15);

pub struct StunBinding {
    route: ServerRoute,
    request: Vec<u8>,
    started_at: Instant,
    send_at: Instant,
    mapped_address: Option<SocketAddr>,
    error: Option<ServerError>,
}

impl StunBinding {
    pub fn new(route: ServerRoute, now: Instant) -> Self {
        let request = Message::builder_request(BINDING, MessageWriteVec::new()).finish();
        Self { route, request, started_at: now, send_at: now, mapped_address: None, error: None }
    }

    pub fn has_answered(&self) -> bool {
        self.mapped_address.is_some() || self.error.is_some()
    }

    pub fn candidate(&self) -> Option<Candidate> {
        Candidate::server_reflexive(self.mapped_address?, self.route.local, "udp").ok()
    }

    /// The end of a sentence about the server, if it has given no address.
    pub fn failure(&self) -> Option<String> {
        if self.mapped_address.is_some() {
            return None;
        }
        Some(self.error.as_ref().map_or("does not answer".to_owned(), ServerError::describe))
    }

    /// Sends the request if it is due, and gives the time until it is due again.
    pub fn drive(&mut self, sockets: &UdpSockets, now: Instant) -> Duration {
        if now >= self.send_at {
            let is_retrying = !self.has_answered() && now < self.started_at + REFRESH;
            self.send_at = now + if is_retrying { RETRY } else { REFRESH };
            sockets.send(self.route.local, self.route.server, &self.request);
        }
        self.send_at - now
    }

    /// Takes the address from `datagram` if it is the server's response. Returns whether it is.
    pub fn take_response(&mut self, datagram: &Datagram) -> bool {
        if !self.route.has_brought(datagram) {
            return false;
        }
        let Ok(request) = Message::from_bytes(&self.request) else { return false };
        let Ok(response) = Message::from_bytes(&datagram.bytes) else { return false };
        if response.transaction_id() != request.transaction_id() {
            return false;
        }
        self.error = ServerError::in_message(&response);
        if let Ok(mapped) = response.attribute::<XorMappedAddress>() {
            self.mapped_address = Some(mapped.addr(request.transaction_id()));
        }
        true
    }
}
