//! The threads of a NATS link: one publishes and follows the client's state, and one reads.

use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;
use async_nats::{Client, ConnectOptions, Event as ClientEvent, Message, ServerAddr, Subscriber};
use crossbeam_channel::{Receiver, never, select};
use futures_util::stream::{self, Select, Stream};
use futures_util::{FutureExt, StreamExt};
use tokio::runtime::{self, Runtime};
use tokio::time::timeout;

use super::options::{BACKOFF, Settings};
use super::reassembly::Reassembler;
use super::refusals::Refusals;
use crate::link::context::LinkContext;
use crate::link::event::{LinkEvent, LinkKind};
use crate::link::reader::LineReader;
use crate::link::registry::Registry;
use crate::link::spec::NatsSpec;
use crate::link::threads;
use crate::link::transport::retry;
use crate::link::writer::{LinkWriter, QueuedWrite, WriteTarget};

/// Stands in a subject in place of one member.
const EVERYONE: &str = "all";
const ANY_SENDER: &str = "*";
/// A write that takes longer is dropped, as the bus itself may drop any.
const WRITE_TIME: Duration = Duration::from_secs(2);
/// How often an idle link looks whether it has been stopped, or a refusal is to be checked.
const STOP_CHECK: Duration = Duration::from_secs(1);
/// Messages that are read together, if they are there already.
const BATCH_MESSAGES: usize = 16;

/// The messages for everyone and those for this node, as one stream.
type Subscriptions = Select<Subscriber, Subscriber>;

pub fn start(registry: &Arc<Registry>, spec: NatsSpec, settings: Settings) -> Result<u32> {
    let Settings { servers, options } = settings;
    let runtime = runtime::Builder::new_multi_thread()
        .worker_threads(1)
        .thread_name("nats")
        .enable_all()
        .build()?;
    let link = LinkContext::register(registry, LinkKind::Bus, label(&servers))?;
    let number = link.number();
    // TLS needs more than a link's usual stack.
    thread::Builder::new().name("nats writer".to_owned()).spawn(move || {
        let nats = NatsLink { spec, runtime, link };
        retry::until_stopped(&nats.link, BACKOFF, || {
            nats.run(options.clone(), &servers).map_err(|error| error.to_string())
        });
    })?;
    Ok(number)
}

/// The first server, without any user or password that its URL has.
fn label(servers: &[ServerAddr]) -> String {
    let Some(server) = servers.first() else { return String::new() };
    format!("{}://{}:{}", server.scheme(), server.host(), server.port())
}

struct NatsLink {
    spec: NatsSpec,
    runtime: Runtime,
    link: LinkContext,
}

/// What lasts for as long as one client.
struct Session {
    client: Client,
    events: Receiver<ClientEvent>,
    /// The output is closed for as long as the client has no server.
    writes: Option<Receiver<QueuedWrite>>,
    refusals: Refusals,
}

/// Why a pair of subscriptions is given up.
#[derive(PartialEq, Eq)]
enum Ending {
    Resubscribe,
    SessionOver,
}

impl NatsLink {
    /// Lasts until the node drops its writer. Meanwhile the client finds another server by itself.
    fn run(&self, options: ConnectOptions, servers: &[ServerAddr]) -> Result<()> {
        let (event_sender, events) = crossbeam_channel::unbounded();
        let options = options.event_callback(move |event| {
            _ = event_sender.send(event);
            std::future::ready(())
        });
        let client = self.runtime.block_on(options.connect(servers))?;
        let mut session = Session { client, events, writes: None, refusals: Refusals::default() };
        let served = self.serve(&mut session);
        if session.writes.is_some() {
            self.report_closed();
        }
        served
    }

    fn serve(&self, session: &mut Session) -> Result<()> {
        loop {
            let messages = self.runtime.block_on(self.subscribe(&session.client))?;
            let (messages, reading) = stream::abortable(messages);
            let ending = thread::scope(|scope| {
                threads::builder("nats reader").spawn_scoped(scope, || self.read(messages))?;
                let ending = self.write(session);
                reading.abort();
                anyhow::Ok(ending)
            })?;
            if ending == Ending::SessionOver {
                return Ok(());
            }
        }
    }

    async fn subscribe(&self, client: &Client) -> Result<Subscriptions> {
        let for_everyone = client.subscribe(self.subject(EVERYONE, ANY_SENDER)).await?;
        let for_this_node = client.subscribe(self.subject(&self.spec.member, ANY_SENDER)).await?;
        Ok(stream::select(for_everyone, for_this_node))
    }

    fn subject(&self, to: &str, from: &str) -> String {
        format!("taskchat.{}.{to}.{from}", self.spec.name)
    }

    /// Publishes what the node writes, and follows the client's state.
    fn write(&self, session: &mut Session) -> Ending {
        while !self.link.is_stopped() {
            let must_resubscribe = self.check_refusals(session);
            if must_resubscribe {
                return Ending::Resubscribe;
            }
            select! {
                recv(session.writes.as_ref().unwrap_or(&never())) -> write => {
                    let Ok(write) = write else { break };
                    self.run_or_drop(self.publish(&session.client, write));
                    self.link.report(LinkEvent::Written);
                }
                recv(session.events) -> event => match event {
                    Ok(ClientEvent::Closed) | Err(_) => break,
                    Ok(event) => self.on_client_event(event, session),
                },
                default(STOP_CHECK) => {}
            }
        }
        Ending::SessionOver
    }

    fn on_client_event(&self, event: ClientEvent, session: &mut Session) {
        match event {
            // It comes for the first connection too.
            ClientEvent::Connected if session.writes.is_none() => {
                self.link.clear_trouble();
                session.writes = Some(self.open_output());
            }
            ClientEvent::Disconnected => {
                self.report_closed();
                session.writes = None;
                // The client subscribes again by itself, and the next server may allow more.
                session.refusals = Refusals::default();
            }
            ClientEvent::ServerError(error) => {
                let was_subscribed = !session.refusals.is_subscription_refused();
                session.refusals.add(error.to_string(), Instant::now());
                if was_subscribed && session.refusals.is_subscription_refused() {
                    self.link.report(LinkEvent::InputClosed);
                }
                self.report_refusals(&session.refusals);
            }
            ClientEvent::ClientError(error) => self.link.report_trouble(error.to_string()),
            _ => {}
        }
    }

    /// Tries again what the server has refused, if that is due. Returns whether to subscribe anew.
    fn check_refusals(&self, session: &mut Session) -> bool {
        // An error that waits may be the answer to the last try.
        if !session.events.is_empty() {
            return false;
        }
        let Some(retries) = session.refusals.check(Instant::now()) else { return false };
        self.report_refusals(&session.refusals);
        if retries.publishes {
            // An empty message adds nothing to the stream of bytes.
            let probe =
                session.client.publish(self.subject(EVERYONE, &self.spec.member), "".into());
            self.run_or_drop(probe);
        }
        if session.refusals.reason().is_none() {
            // On a new output the node says hello at once, and so learns what it has missed.
            self.link.report(LinkEvent::OutputClosed);
            session.writes = Some(self.open_output());
        }
        retries.subscribes
    }

    fn report_refusals(&self, refusals: &Refusals) {
        self.link.report(LinkEvent::Trouble(refusals.reason().map(str::to_owned)));
    }

    fn open_output(&self) -> Receiver<QueuedWrite> {
        let (writer, writes) = LinkWriter::new(WriteTarget::Bus);
        self.link.report(LinkEvent::OutputOpened(writer));
        writes
    }

    fn report_closed(&self) {
        self.link.report(LinkEvent::InputClosed);
        self.link.report(LinkEvent::OutputClosed);
    }

    fn run_or_drop(&self, publishing: impl Future) {
        // The timer has to be made inside the runtime.
        _ = self.runtime.block_on(async { timeout(WRITE_TIME, publishing).await });
    }

    async fn publish(&self, client: &Client, write: QueuedWrite) -> Result<()> {
        let to = write.member.as_deref().unwrap_or(EVERYONE);
        let subject = self.subject(to, &self.spec.member);
        for piece in write.bytes.chunks(client.max_payload().max(1)) {
            client.publish(subject.clone(), piece.to_vec().into()).await?;
        }
        client.flush().await?;
        Ok(())
    }

    fn read(&self, mut messages: impl Stream<Item = Message> + Unpin) {
        let mut reader = LineReader::new(&self.link);
        let mut reassembler = Reassembler::default();
        while let Some(first) = self.runtime.block_on(messages.next()) {
            let mut lines = reassembler.push(first.subject.as_str(), &first.payload);
            for _ in 1..BATCH_MESSAGES {
                let Some(Some(message)) = messages.next().now_or_never() else { break };
                lines.extend(reassembler.push(message.subject.as_str(), &message.payload));
            }
            reader.push(&lines);
        }
    }
}
