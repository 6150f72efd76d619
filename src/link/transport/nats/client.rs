//! The threads of a NATS link: one publishes and follows the client's state, and one reads.

use std::sync::Arc;
use std::thread;
use std::time::Duration;

use anyhow::Result;
use async_nats::{Client, ConnectOptions, Event as ClientEvent, Message, ServerAddr, Subscriber};
use crossbeam_channel::{Receiver, never, select};
use futures_util::stream::{self, Select, Stream};
use futures_util::{FutureExt, StreamExt};
use tokio::runtime::{self, Runtime};
use tokio::time::timeout;

use super::options::{self, BACKOFF, NatsServers};
use super::reassembly::Reassembler;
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
/// How often an idle link looks whether it has been stopped.
const STOP_CHECK: Duration = Duration::from_secs(1);
/// Messages that are read together, if they are there already.
const BATCH_MESSAGES: usize = 16;

/// The messages for everyone and those for this node, as one stream.
type Subscriptions = Select<Subscriber, Subscriber>;

pub fn start(registry: &Arc<Registry>, spec: NatsSpec) -> Result<u32> {
    let NatsServers(servers) = spec.url.parse()?;
    let options = options::from_environment(&servers)?;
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

impl NatsLink {
    /// Lasts until the node drops its writer. Meanwhile the client finds another server by itself.
    fn run(&self, options: ConnectOptions, servers: &[ServerAddr]) -> Result<()> {
        let (event_sender, events) = crossbeam_channel::unbounded();
        let options = options.event_callback(move |event| {
            _ = event_sender.send(event);
            std::future::ready(())
        });
        let (client, messages) = self.runtime.block_on(self.connect(options, servers))?;
        let (messages, reading) = stream::abortable(messages);
        thread::scope(|scope| {
            threads::builder("nats reader").spawn_scoped(scope, || self.read(messages))?;
            self.write(&client, &events);
            reading.abort();
            anyhow::Ok(())
        })?;
        self.report_closed();
        Ok(())
    }

    async fn connect(
        &self,
        options: ConnectOptions,
        servers: &[ServerAddr],
    ) -> Result<(Client, Subscriptions)> {
        let client = options.connect(servers).await?;
        let for_everyone = client.subscribe(self.subject(EVERYONE, ANY_SENDER)).await?;
        let for_this_node = client.subscribe(self.subject(&self.spec.member, ANY_SENDER)).await?;
        Ok((client, stream::select(for_everyone, for_this_node)))
    }

    fn subject(&self, to: &str, from: &str) -> String {
        format!("taskchat.{}.{to}.{from}", self.spec.name)
    }

    /// Publishes what the node writes. The output is closed for as long as the client has no
    /// server.
    fn write(&self, client: &Client, events: &Receiver<ClientEvent>) {
        let mut writes = Some(self.open_output());
        while !self.link.is_stopped() {
            select! {
                recv(writes.as_ref().unwrap_or(&never())) -> write => {
                    let Ok(write) = write else { return };
                    self.publish_or_drop(client, write);
                    self.link.report(LinkEvent::Written);
                }
                recv(events) -> event => match event {
                    Ok(ClientEvent::Connected) if writes.is_none() => {
                        writes = Some(self.open_output());
                    }
                    Ok(ClientEvent::Disconnected) => {
                        self.report_closed();
                        writes = None;
                    }
                    Ok(ClientEvent::ServerError(error)) => {
                        self.link.report_trouble(error.to_string());
                    }
                    Ok(ClientEvent::ClientError(error)) => {
                        self.link.report_trouble(error.to_string());
                    }
                    Ok(ClientEvent::Closed) | Err(_) => return,
                    Ok(_) => {}
                },
                default(STOP_CHECK) => {}
            }
        }
    }

    fn open_output(&self) -> Receiver<QueuedWrite> {
        let (writer, writes) = LinkWriter::new(WriteTarget::Bus);
        self.link.clear_trouble();
        self.link.report(LinkEvent::OutputOpened(writer));
        writes
    }

    fn report_closed(&self) {
        self.link.report(LinkEvent::InputClosed);
        self.link.report(LinkEvent::OutputClosed);
    }

    fn publish_or_drop(&self, client: &Client, write: QueuedWrite) {
        // The timer has to be made inside the runtime.
        _ = self.runtime.block_on(async { timeout(WRITE_TIME, self.publish(client, write)).await });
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
