//! A WebRTC connection with one data channel, and the loop that feeds it datagrams and the time.
//!
//! str0m requires that all its output is taken after each change, before the next. So every change
//! goes through [`PeerConnection::change`].

use std::io::{ErrorKind, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use nix::poll::{PollFd, PollFlags};
use str0m::change::{SdpAnswer, SdpOffer, SdpPendingOffer};
use str0m::channel::ChannelId;
use str0m::net::{Protocol, Receive};
use str0m::{Candidate, Event, IceConnectionState, IceCreds, Input, Output, Rtc, RtcConfig};

use super::candidates::without_excess_hosts;
use super::paths::Paths;
use super::sockets::{Datagram, poll_all};
use crate::link::os::poll_one;

const CHANNEL_LABEL: &str = "taskchat";
/// Every implementation takes messages of this size, so longer lines are cut to it.
const MESSAGE_BYTES: usize = 16 * 1024;
/// With this much unread, no more is taken from the network, which slows the sender.
const UNREAD_BYTES: usize = 4 * 1024 * 1024;
/// The longest wait of an open channel. The connection's own timers mostly end it sooner.
const IDLE_WAIT: Duration = Duration::from_secs(15);

pub struct PeerConnection {
    rtc: Rtc,
    /// It has the certificate and the ICE credentials, which a restart keeps.
    config: RtcConfig,
    paths: Paths,
    /// Those in the description that is given out, which a restart keeps too.
    candidates: Vec<Candidate>,
    pending_offer: Option<SdpPendingOffer>,
    is_ice_connected: bool,
    channel: Option<ChannelId>,
    /// What the channel has brought, and the link has not taken yet.
    unread: Vec<u8>,
}

/// What the link has written, and the channel has not taken yet: at most one message.
struct Unsent {
    buffer: Vec<u8>,
    length: usize,
}

#[derive(PartialEq, Eq)]
enum SocketState {
    Open,
    Closed,
}

/// Making the connection.
impl PeerConnection {
    pub fn new(paths: Paths) -> Result<Self> {
        let crypto = Arc::new(str0m::crypto::from_feature_flags());
        let certificate =
            crypto.dtls_provider.generate_certificate().context("cannot make a certificate")?;
        let config = Rtc::builder()
            .clear_codecs()
            .set_crypto_provider(crypto)
            .set_dtls_cert(certificate)
            .set_local_ice_credentials(IceCreds::new());
        let mut connection = Self {
            rtc: config.clone().build(Instant::now()),
            config,
            candidates: paths.candidates(),
            paths,
            pending_offer: None,
            is_ice_connected: false,
            channel: None,
            unread: Vec::new(),
        };
        connection.add_candidates()?;
        Ok(connection)
    }

    /// Begins anew, in such a way that the description which was given out still holds.
    pub fn restart(&mut self) -> Result<()> {
        self.rtc = self.config.clone().build(Instant::now());
        self.add_candidates()
    }

    fn add_candidates(&mut self) -> Result<()> {
        for candidate in self.candidates.clone() {
            self.change(|rtc| _ = rtc.add_local_candidate(candidate))?;
        }
        Ok(())
    }

    pub fn make_offer(&mut self) -> Result<String> {
        let applied = self.change(|rtc| {
            let mut changes = rtc.sdp_api();
            changes.add_channel(CHANNEL_LABEL.to_owned());
            changes.apply()
        })?;
        let (offer, pending) = applied.context("there is nothing to offer")?;
        self.pending_offer = Some(pending);
        Ok(offer.to_sdp_string())
    }

    /// Gives the answer.
    pub fn accept_offer(&mut self, offer: &str) -> Result<String> {
        let offer = without_excess_hosts(offer, &self.candidates);
        let offer = SdpOffer::from_sdp_string(&offer).context("the offer is damaged")?;
        let answer = self.change(|rtc| rtc.sdp_api().accept_offer(offer))?;
        Ok(answer.context("the offer cannot be taken")?.to_sdp_string())
    }

    pub fn awaits_answer(&self) -> bool {
        self.pending_offer.is_some()
    }

    /// Does nothing unless an answer is awaited.
    pub fn accept_answer(&mut self, answer: &str) -> Result<()> {
        let Some(offer) = self.pending_offer.take() else { return Ok(()) };
        let answer = without_excess_hosts(answer, &self.candidates);
        let answer = SdpAnswer::from_sdp_string(&answer).context("the answer is damaged")?;
        let accepted = self.change(|rtc| rtc.sdp_api().accept_answer(offer, answer))?;
        accepted.context("the answer does not fit the offer")
    }

    /// Whether a connectivity check has got through to the other side.
    pub fn is_ice_connected(&self) -> bool {
        self.is_ice_connected
    }

    pub fn has_channel(&self) -> bool {
        self.channel.is_some()
    }

    /// A sentence for each STUN or TURN server that has given no address.
    pub fn server_failures(&self) -> Vec<String> {
        self.paths.server_failures()
    }
}

/// Feeding it.
impl PeerConnection {
    /// Waits up to `timeout` for the network or a timer, and handles what has come.
    pub fn drive(&mut self, timeout: Duration) -> Result<()> {
        self.drive_watching(&[], timeout)
    }

    /// Like [`Self::drive`], and any of `others` ends the wait too.
    fn drive_watching(&mut self, others: &[PollFd<'_>], timeout: Duration) -> Result<()> {
        let until_rtc_timer = self.handle_output()?.saturating_duration_since(Instant::now());
        let until_server_timer = self.paths.drive_servers();
        let mut watched = if self.has_room() { self.paths.poll_fds() } else { Vec::new() };
        watched.extend_from_slice(others);
        poll_all(&mut watched, timeout.min(until_rtc_timer).min(until_server_timer));
        self.handle_input()
    }

    fn has_room(&self) -> bool {
        self.unread.len() < UNREAD_BYTES
    }

    /// Gives the connection the datagrams that have come, and then the time.
    fn handle_input(&mut self) -> Result<()> {
        while self.has_room()
            && let Some(datagram) = self.paths.receive()
        {
            self.on_datagram(&datagram)?;
        }
        self.change(|rtc| rtc.handle_input(Input::Timeout(Instant::now())))??;
        ensure!(self.rtc.is_alive(), "the connection has failed");
        Ok(())
    }

    /// Anyone can send to the port, so a datagram that is refused must not end the connection.
    fn on_datagram(&mut self, Datagram { from, to, bytes }: &Datagram) -> Result<()> {
        let Ok(received) = Receive::new(Protocol::Udp, *from, *to, bytes) else { return Ok(()) };
        let input = Input::Receive(Instant::now(), received);
        if self.rtc.accepts(&input) {
            self.change(|rtc| _ = rtc.handle_input(input))?;
        }
        Ok(())
    }

    /// Makes one change, takes all the output that follows from it, and gives the change's result.
    fn change<T>(&mut self, apply: impl FnOnce(&mut Rtc) -> T) -> Result<T> {
        let result = apply(&mut self.rtc);
        self.handle_output()?;
        Ok(result)
    }

    /// Takes all the datagrams and events that the connection has ready. Gives its next timer.
    fn handle_output(&mut self) -> Result<Instant> {
        loop {
            match self.rtc.poll_output()? {
                Output::Timeout(due) => return Ok(due),
                Output::Transmit(datagram) => {
                    self.paths.send(datagram.source, datagram.destination, &datagram.contents);
                }
                Output::Event(event) => self.on_event(event)?,
            }
        }
    }

    fn on_event(&mut self, event: Event) -> Result<()> {
        match event {
            Event::ChannelOpen(id, _) if self.channel.is_none() => self.channel = Some(id),
            Event::ChannelData(message) if Some(message.id) == self.channel => {
                self.unread.extend(message.data);
            }
            Event::ChannelClose(_) | Event::Closed => bail!("the other side has closed"),
            Event::IceConnectionStateChange(state) => {
                self.is_ice_connected =
                    matches!(state, IceConnectionState::Connected | IceConnectionState::Completed);
            }
            _ => {}
        }
        Ok(())
    }
}

/// Using its channel.
impl PeerConnection {
    /// Copies between the channel and `socket`, which must not block, until either closes.
    /// `is_abandoned` tells that nothing serves the other end of `socket` any more.
    pub fn bridge(
        &mut self,
        mut socket: UnixStream,
        is_abandoned: impl Fn() -> bool,
    ) -> Result<()> {
        let mut unsent = Unsent { buffer: vec![0; MESSAGE_BYTES], length: 0 };
        loop {
            if self.copy_to_channel(&mut socket, &mut unsent)? == SocketState::Closed {
                return self.close();
            }
            if !self.unread.is_empty() {
                let written = socket.write(&self.unread).unwrap_or(0);
                self.unread.drain(..written);
            }

            let is_channel_full = unsent.length > 0;
            let mut wanted = PollFlags::empty();
            wanted.set(PollFlags::POLLIN, !is_channel_full);
            wanted.set(PollFlags::POLLOUT, !self.unread.is_empty());
            // The socket is not read while the channel is full, so no read would show its end. On
            // macOS neither does a poll that asks for no event.
            if is_channel_full
                && (is_abandoned()
                    || poll_one(&socket, wanted, Duration::ZERO).contains(PollFlags::POLLHUP))
            {
                return self.close();
            }
            self.drive_watching(&[PollFd::new(socket.as_fd(), wanted)], IDLE_WAIT)?;
        }
    }

    /// Copies until the channel is full or `socket` has no more.
    fn copy_to_channel(
        &mut self,
        socket: &mut UnixStream,
        unsent: &mut Unsent,
    ) -> Result<SocketState> {
        loop {
            if unsent.length > 0 {
                let is_taken = self.write_to_channel(&unsent.buffer[..unsent.length])?;
                if !is_taken {
                    return Ok(SocketState::Open);
                }
                unsent.length = 0;
            }
            match socket.read(&mut unsent.buffer) {
                Ok(0) => return Ok(SocketState::Closed),
                Ok(length) => unsent.length = length,
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    return Ok(SocketState::Open);
                }
                Err(error) => return Err(error.into()),
            }
        }
    }

    /// Returns whether the channel has had room for `message`.
    fn write_to_channel(&mut self, message: &[u8]) -> Result<bool> {
        const AS_BINARY: bool = true;

        let id = self.channel;
        let written = self.change(|rtc| Some(rtc.channel(id?)?.write(AS_BINARY, message)))?;
        Ok(written.context("the channel has closed")??)
    }

    /// Tells the other side.
    fn close(&mut self) -> Result<()> {
        Ok(self.change(Rtc::close)??)
    }
}
