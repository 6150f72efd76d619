//! A WebRTC data channel. It carries a stream of bytes, which joins the link through a socket pair.

mod paths;

use std::io::{ErrorKind, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};

use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use str0m::change::{SdpAnswer, SdpOffer, SdpPendingOffer};
use str0m::channel::ChannelId;
use str0m::net::{Protocol, Receive};
use str0m::{IceConnectionState, IceCreds, Input, Output, Rtc, RtcConfig};

use super::{Hub, LinkEvent, LinkKind, Reporter, WebRtcSpec, builder, stream};
use paths::{Datagram, Paths};

const LABEL: &str = "taskchat";
/// Every implementation takes messages of this size, so longer lines are cut to it.
const MESSAGE_BYTES: usize = 16 * 1024;
/// With this much unread, no more is taken from the network, which slows the sender.
const UNREAD_BYTES: usize = 4 * 1024 * 1024;
const GATHERING_TIME: Duration = Duration::from_secs(2);
const SIGNALLED_TIME: Duration = Duration::from_secs(20);
/// People take longer to pass an offer and an answer on.
const PASTED_TIME: Duration = Duration::from_secs(300);
/// DTLS gives up 40 s after an answer is made. So until the other side shows up, the connection is
/// begun anew this often, with the same credentials. That also keeps a NAT open for them.
const RENEWAL: Duration = Duration::from_secs(15);
/// How often the node's word is looked for, until the channel is open.
const LOOK_AGAIN: Duration = Duration::from_millis(50);

pub fn start(hub: &Arc<Hub>, call: WebRtcSpec) -> Result<u32> {
    let reporter = Reporter::add(
        hub,
        if call.is_pasted { LinkKind::Dialled } else { LinkKind::Learned },
        "webrtc".to_owned(),
    )?;
    let number = reporter.number;
    // Its cryptography needs more than a link's usual stack.
    thread::Builder::new().name("webrtc".to_owned()).spawn(move || {
        if let Err(error) = run(&reporter, &call) {
            reporter.report(LinkEvent::Failed(format!("{error:#}")));
        }
    })?;
    Ok(number)
}

fn run(reporter: &Reporter, call: &WebRtcSpec) -> Result<()> {
    let patience = if call.is_pasted { PASTED_TIME } else { SIGNALLED_TIME };
    let mut peer = Peer::gather(Paths::open(&call.servers)?)?;
    let (description, mut pending) = peer.describe(call.offer.as_deref())?;
    reporter.report(LinkEvent::Described(description));
    let (mut deadline, mut renewed_at) = (Instant::now() + patience, Instant::now());
    while peer.channel.is_none() {
        if reporter.is_stopped() {
            return Ok(());
        }
        if Instant::now() >= deadline {
            bail!(
                "no way to the other side was found{}",
                String::from_iter(peer.paths.failures().iter().map(|why| format!("; {why}")))
            );
        }
        if let Some((answer, offer)) =
            reporter.inbox.try_recv().ok().and_then(|answer| Some((answer, pending.take()?)))
        {
            let answer = SdpAnswer::from_sdp_string(&answer).context("the answer is damaged")?;
            peer.rtc
                .sdp_api()
                .accept_answer(offer, answer)
                .context("the answer does not fit the offer")?;
            deadline = Instant::now() + SIGNALLED_TIME;
        }
        if call.offer.is_some() && !peer.has_contact && renewed_at.elapsed() >= RENEWAL {
            (peer.rtc, renewed_at) = (begin(&peer.config, &peer.paths), Instant::now());
            peer.describe(call.offer.as_deref())?;
        }
        peer.turn(None, LOOK_AGAIN)?;
    }
    let (socket, links) = UnixStream::pair()?;
    socket.set_nonblocking(true)?;
    thread::scope(|scope| {
        builder("webrtc reader").spawn_scoped(scope, || stream::serve(reporter, links))?;
        // However it ends, the link just closes.
        _ = peer.carry(socket);
        Ok(())
    })
}

struct Peer {
    rtc: Rtc,
    config: RtcConfig,
    paths: Paths,
    /// Whether a check has got through.
    has_contact: bool,
    channel: Option<ChannelId>,
    unread: Vec<u8>,
}

impl Peer {
    /// All candidates go into the description, so that one which is pasted is whole.
    fn gather(mut paths: Paths) -> Result<Self> {
        let deadline = Instant::now() + GATHERING_TIME;
        while {
            paths.tend();
            !paths.has_all_answers()
        } && Instant::now() < deadline
        {
            wait(paths.watched().collect(), LOOK_AGAIN);
            while paths.receive().is_some() {}
        }
        let crypto = Arc::new(str0m::crypto::from_feature_flags());
        let certificate =
            crypto.dtls_provider.generate_certificate().context("cannot make a certificate")?;
        let config = Rtc::builder()
            .clear_codecs()
            .set_crypto_provider(crypto)
            .set_dtls_cert(certificate)
            .set_local_ice_credentials(IceCreds::new());
        Ok(Self {
            rtc: begin(&config, &paths),
            config,
            paths,
            has_contact: false,
            channel: None,
            unread: Vec::new(),
        })
    }

    /// Answers `offer`, or else makes one.
    fn describe(&mut self, offer: Option<&str>) -> Result<(String, Option<SdpPendingOffer>)> {
        let mut change = self.rtc.sdp_api();
        if let Some(offer) = offer {
            let offer = SdpOffer::from_sdp_string(offer).context("the offer is damaged")?;
            return Ok((
                change.accept_offer(offer).context("the offer cannot be taken")?.to_sdp_string(),
                None,
            ));
        }
        change.add_channel(LABEL.to_owned());
        let (offer, pending) = change.apply().context("there is nothing to offer")?;
        Ok((offer.to_sdp_string(), Some(pending)))
    }

    /// Sends and notes all that the connection has ready, and gives when it wants the time next.
    fn drain(&mut self) -> Result<Instant> {
        loop {
            match self.rtc.poll_output()? {
                Output::Timeout(due) => return Ok(due),
                Output::Transmit(datagram) => {
                    self.paths.send(datagram.source, datagram.destination, &datagram.contents)
                }
                Output::Event(str0m::Event::ChannelOpen(id, _)) => {
                    _ = self.channel.get_or_insert(id)
                }
                Output::Event(str0m::Event::ChannelData(message))
                    if Some(message.id) == self.channel =>
                {
                    self.unread.extend(message.data)
                }
                Output::Event(str0m::Event::ChannelClose(_) | str0m::Event::Closed) => {
                    bail!("the other side has closed")
                }
                Output::Event(str0m::Event::IceConnectionStateChange(state)) => {
                    self.has_contact = matches!(
                        state,
                        IceConnectionState::Connected | IceConnectionState::Completed
                    )
                }
                Output::Event(_) => {}
            }
        }
    }

    /// Waits up to `patience` for the network, a timer or `other`, and takes what has come.
    fn turn(&mut self, other: Option<PollFd<'_>>, patience: Duration) -> Result<()> {
        let patience = self
            .drain()?
            .saturating_duration_since(Instant::now())
            .min(self.paths.tend())
            .min(patience);
        let has_room = |unread: &[u8]| unread.len() < UNREAD_BYTES;
        wait(
            self.paths.watched().filter(|_| has_room(&self.unread)).chain(other).collect(),
            patience,
        );
        while has_room(&self.unread)
            && let Some(Datagram { from, to, bytes }) = self.paths.receive()
        {
            let input = Receive::new(Protocol::Udp, from, to, &bytes)
                .map(|receive| Input::Receive(Instant::now(), receive));
            // Anyone can send to the port, so what is refused must not end the connection.
            if let Some(input) = input.ok().filter(|input| self.rtc.accepts(input)) {
                _ = self.rtc.handle_input(input);
                self.drain()?;
            }
        }
        self.rtc.handle_input(Input::Timeout(Instant::now()))?;
        ensure!(self.rtc.is_alive(), "the connection has failed");
        self.drain().map(drop)
    }

    /// Copies between the channel and `socket` until either closes.
    fn carry(&mut self, mut socket: UnixStream) -> Result<()> {
        let (mut unsent, mut count) = (vec![0; MESSAGE_BYTES], 0);
        loop {
            let mut channel = self
                .channel
                .and_then(|id| self.rtc.channel(id))
                .context("the channel has closed")?;
            while count == 0 || channel.write(true, &unsent[..count])? {
                count = match socket.read(&mut unsent) {
                    Ok(0) => return self.close(),
                    Err(error) if error.kind() == ErrorKind::WouldBlock => 0,
                    read => read?,
                };
                if count == 0 {
                    break;
                }
            }
            if !self.unread.is_empty() {
                self.unread.drain(..socket.write(&self.unread).unwrap_or(0));
            }
            let mut wanted = PollFlags::empty();
            wanted.set(PollFlags::POLLIN, count == 0);
            wanted.set(PollFlags::POLLOUT, !self.unread.is_empty());
            if count > 0
                && super::wait_for(&socket, wanted, Duration::ZERO).contains(PollFlags::POLLHUP)
            {
                return self.close();
            }
            self.turn(Some(PollFd::new(socket.as_fd(), wanted)), RENEWAL)?;
        }
    }

    fn close(&mut self) -> Result<()> {
        self.drain()?;
        self.rtc.close()?;
        self.drain().map(drop)
    }
}

fn begin(config: &RtcConfig, paths: &Paths) -> Rtc {
    let mut rtc = config.clone().build(Instant::now());
    paths.candidates().into_iter().for_each(|candidate| _ = rtc.add_local_candidate(candidate));
    rtc
}

fn wait(mut watched: Vec<PollFd<'_>>, patience: Duration) {
    // Rounded up, or the last millisecond before a timer would be spent spinning.
    let patience = PollTimeout::try_from(patience + Duration::from_micros(999));
    _ = poll(&mut watched, patience.unwrap_or(PollTimeout::MAX));
}
