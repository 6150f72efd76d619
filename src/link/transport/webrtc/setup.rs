//! The life of a WebRTC link, from its offer or answer to its end.

use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};

use super::connection::PeerConnection;
use super::paths::Paths;
use crate::link::context::LinkContext;
use crate::link::event::{LinkEvent, LinkKind};
use crate::link::registry::Registry;
use crate::link::spec::WebRtcSpec;
use crate::link::threads;
use crate::link::transport::stream;
use crate::sanitize;

/// By this name, [`is_thread_expendable`](crate::failure::is_thread_expendable) knows the thread.
const THREAD_NAME: &str = "webrtc";
/// How long the channel may take to open when nodes pass the descriptions on, or both are known.
const SIGNALLED_TIME: Duration = Duration::from_secs(20);
/// People take longer to pass an offer and an answer on.
const PASTED_TIME: Duration = Duration::from_secs(300);
/// DTLS gives up 40 s after an answer is made. So until the other side shows up, the connection is
/// begun anew this often, with the same credentials. That also keeps a NAT open for them.
const RESTART_INTERVAL: Duration = Duration::from_secs(15);
/// How often the link looks for an answer and whether it is stopped, until the channel is open.
const INBOX_CHECK: Duration = Duration::from_millis(50);

pub fn start(registry: &Arc<Registry>, spec: WebRtcSpec) -> Result<u32> {
    let kind = if spec.is_pasted { LinkKind::Dialled } else { LinkKind::Learned };
    let link = LinkContext::register(registry, kind, "webrtc".to_owned())?;
    let number = link.number();
    // Its cryptography needs more than a link's usual stack.
    thread::Builder::new().name(THREAD_NAME.to_owned()).spawn(move || {
        if let Err(error) = run(&link, &spec) {
            link.report(LinkEvent::Failed(format!("{error:#}")));
        }
    })?;
    Ok(number)
}

fn run(link: &LinkContext, spec: &WebRtcSpec) -> Result<()> {
    let mut connection = PeerConnection::new(Paths::gather(&spec.servers, link)?)?;
    report_server_failures(link, spec, &connection);
    let description = match &spec.offer {
        Some(offer) => connection.accept_offer(offer)?,
        None => connection.make_offer()?,
    };
    link.report(LinkEvent::Described(description));

    wait_for_channel(link, spec, &mut connection)?;
    if connection.has_channel() {
        serve(link, connection)?;
    }
    Ok(())
}

/// A path may be found without these servers, so they do not end the link.
fn report_server_failures(link: &LinkContext, spec: &WebRtcSpec, connection: &PeerConnection) {
    let failures = connection.server_failures().join("; ");
    if failures.is_empty() || link.is_stopped() {
        return;
    }
    if spec.is_pasted {
        link.report_trouble(failures);
    } else {
        // A link that the node tries by itself is not shown until it works.
        tracing::warn!("webrtc: {}", sanitize::line(&failures));
    }
}

/// Returns when the channel is open or the link is stopped, and fails when the time is up.
fn wait_for_channel(
    link: &LinkContext,
    spec: &WebRtcSpec,
    connection: &mut PeerConnection,
) -> Result<()> {
    let mut deadline = Instant::now() + if spec.is_pasted { PASTED_TIME } else { SIGNALLED_TIME };
    let mut restarted_at = Instant::now();
    while !connection.has_channel() && !link.is_stopped() {
        if Instant::now() >= deadline {
            let mut reasons = vec!["no way to the other side was found".to_owned()];
            reasons.extend(connection.server_failures());
            bail!(reasons.join("; "));
        }
        if let Some(answer) = link.take_answer()
            && connection.awaits_answer()
        {
            connection.accept_answer(&answer)?;
            deadline = Instant::now() + SIGNALLED_TIME;
        }
        if let Some(offer) = &spec.offer
            && !connection.is_ice_connected()
            && restarted_at.elapsed() >= RESTART_INTERVAL
        {
            connection.restart()?;
            restarted_at = Instant::now();
            connection.accept_offer(offer)?;
        }
        connection.drive(INBOX_CHECK)?;
    }
    Ok(())
}

fn serve(link: &LinkContext, mut connection: PeerConnection) -> Result<()> {
    let (channel_end, link_end) = UnixStream::pair()?;
    channel_end.set_nonblocking(true)?;
    let closer = link_end.try_clone()?;
    link.set_stop_hook(move || _ = closer.shutdown(Shutdown::Both));
    thread::scope(|scope| {
        let serving = threads::builder("webrtc reader")
            .spawn_scoped(scope, || stream::serve(link, link_end))?;
        // However this ends, it closes its end of the pair, and so the link.
        _ = connection.bridge(channel_end, || serving.is_finished());
        // The other thread may wait for the node, and the TURN servers' ports must not.
        drop(connection);
        Ok(())
    })
}
