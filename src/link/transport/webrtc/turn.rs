//! An address on a TURN server, which relays datagrams where no direct path can be found.

use std::collections::HashSet;
use std::net::{IpAddr, SocketAddr};
use std::time::Duration;

use str0m::Candidate;
use turn_client_proto::api::{Transmit, TurnConfig, TurnEvent, TurnPollRet, TurnRecvRet};
use turn_client_proto::prelude::TurnClientApi;
pub use turn_client_proto::stun::Instant as TurnInstant;
use turn_client_proto::stun::types::TransportType::Udp;
use turn_client_proto::stun::types::attribute::ErrorCode;
use turn_client_proto::stun::types::message::{Message, TransactionId};
use turn_client_proto::types::TurnCredentials;
use turn_client_proto::udp::TurnClientUdp;

use super::server_error::ServerError;
use super::sockets::{Datagram, ServerRoute, UdpSockets};
use crate::link::spec::TurnServer;

pub struct TurnAllocation {
    route: ServerRoute,
    client: TurnClientUdp,
    /// The first request, which has no credentials and which a server answers by asking for them.
    challenged: Option<TransactionId>,
    /// The library does not pass on why a server has given no address.
    refusal: Option<ServerError>,
    /// Whether it has given an address, or will not.
    has_answered: bool,
    /// Whether the address has been given back, and the server has yet to confirm that.
    is_releasing: bool,
    /// The peers from which the server has been asked to relay.
    permitted: HashSet<IpAddr>,
}

impl TurnAllocation {
    pub fn new(route: ServerRoute, server: &TurnServer) -> Self {
        let config = TurnConfig::new(TurnCredentials::new(&server.user, &server.password));
        Self {
            route,
            client: TurnClientUdp::allocate(route.local, route.server, config),
            challenged: None,
            refusal: None,
            has_answered: false,
            is_releasing: false,
            permitted: HashSet::new(),
        }
    }

    pub fn has_answered(&self) -> bool {
        self.has_answered
    }

    pub fn has_address(&self, address: SocketAddr) -> bool {
        self.relayed_addresses().any(|relayed| relayed == address)
    }

    pub fn has_brought(&self, datagram: &Datagram) -> bool {
        self.route.has_brought(datagram)
    }

    pub fn candidates(&self) -> impl Iterator<Item = Candidate> {
        self.relayed_addresses()
            .filter_map(|relayed| Candidate::relayed(relayed, self.route.local, "udp").ok())
    }

    /// The end of a sentence about the server, if it has given no address.
    pub fn failure(&self) -> Option<String> {
        if self.relayed_addresses().next().is_some() {
            return None;
        }
        Some(match &self.refusal {
            Some(refusal) => refusal.describe(),
            None if self.challenged.is_some() => "has given no address".to_owned(),
            None => "does not answer".to_owned(),
        })
    }

    fn relayed_addresses(&self) -> impl Iterator<Item = SocketAddr> {
        self.client.relayed_addresses().map(|(_, address)| address)
    }

    /// Sends what is due to the server. Gives the time until there may be more, if there may.
    pub fn drive(&mut self, sockets: &UdpSockets, now: TurnInstant) -> Option<Duration> {
        let wait = if let TurnPollRet::WaitUntil(until) = self.client.poll(now) {
            Some(until.saturating_duration_since(now))
        } else {
            self.has_answered = true;
            self.is_releasing = false;
            None
        };
        while let Some(Transmit { from, to, data, .. }) = self.client.poll_transmit(now) {
            sockets.send(from, to, &data);
        }
        while let Some(event) = self.client.poll_event() {
            if let TurnEvent::AllocationCreated(..) | TurnEvent::AllocationCreateFailed(_) = event {
                self.has_answered = true;
            }
        }
        wait
    }

    /// Sends `bytes` to `peer` through the server.
    pub fn send(&mut self, sockets: &UdpSockets, peer: SocketAddr, bytes: &[u8], now: TurnInstant) {
        let is_new_peer = self.permitted.insert(peer.ip());
        if is_new_peer {
            _ = self.client.create_permission(Udp, peer.ip(), now);
        }
        if let Ok(Some(wrapped)) = self.client.send_to(Udp, peer, bytes, now) {
            let Transmit { from, to, data, .. } = wrapped.build();
            sockets.send(from, to, &data);
        }
    }

    /// Takes a datagram from the server, and gives the peer's datagram in it, if it has one.
    pub fn receive(&mut self, datagram: &Datagram, now: TurnInstant) -> Option<Datagram> {
        if self.relayed_addresses().next().is_none() {
            self.note_error(&datagram.bytes);
        }
        let transmit = Transmit::new(&datagram.bytes, Udp, datagram.from, datagram.to);
        let TurnRecvRet::PeerData(relayed) = self.client.recv(transmit, now) else { return None };
        let to = self.relayed_addresses().next()?;
        Some(Datagram { from: relayed.peer, to, bytes: relayed.data().to_vec() })
    }

    fn note_error(&mut self, response: &[u8]) {
        let Ok(response) = Message::from_bytes(response) else { return };
        let Some(error) = ServerError::in_message(&response) else { return };
        let request = response.transaction_id();
        match error.code {
            ErrorCode::UNAUTHORIZED if *self.challenged.get_or_insert(request) == request => return,
            // The library tries again if either of these has brought a new nonce.
            ErrorCode::UNAUTHORIZED | ErrorCode::STALE_NONCE => {}
            _ => self.has_answered = true,
        }
        self.refusal = Some(error);
    }

    /// Gives the address back if there is one, by way of [`Self::drive`]. Returns whether the server
    /// may still hold one, or be about to give one.
    pub fn release(&mut self, now: TurnInstant) -> bool {
        if self.relayed_addresses().next().is_some() {
            self.is_releasing = self.client.delete(now).is_ok();
        }
        let is_awaited = self.challenged.is_some() && self.refusal.is_none() && !self.has_answered;
        self.is_releasing || is_awaited
    }
}
