//! A NATS server or cluster as a bus: lines go to all who are on it, or to one of them.

mod options;

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use async_nats::{Client, ConnectOptions, Message, ServerAddr, Subscriber};
use crossbeam_channel::{Receiver, never, select};
use futures_util::stream::{Select, select as merge};
use futures_util::{FutureExt, StreamExt};
use tokio::runtime::{Builder, Runtime};
use tokio::time::timeout;

pub use options::Servers;

use super::lines::LineReader;
use super::outlet::{Parcel, Sink};
use super::{Hub, LinkEvent, LinkKind, NatsSpec, Outlet, Reporter, builder, stream};
use crate::limits;

const EVERYONE: &str = "all";
const FIRST_PAUSE: Duration = Duration::from_millis(50);
const LONGEST_PAUSE: Duration = Duration::from_secs(1);
/// A write that takes longer is dropped, as the bus itself may drop any.
const WRITE_TIME: Duration = Duration::from_secs(2);
/// Messages that are read together, if they are there already.
const BATCH_MESSAGES: usize = 16;
/// Senders that may be in the middle of a line at once.
const UNFINISHED_LINES: usize = 32;

pub fn start(hub: &Arc<Hub>, bus: NatsSpec) -> Result<u32> {
    let Servers(servers) = bus.url.parse()?;
    let options = options::from_environment(&servers)?;
    let runtime =
        Builder::new_multi_thread().worker_threads(1).thread_name("nats").enable_all().build()?;
    let label = servers
        .first()
        .map(|server| format!("{}://{}:{}", server.scheme(), server.host(), server.port()));
    let reporter = Reporter::add(hub, LinkKind::Bus, label.unwrap_or_default())?;
    let number = reporter.number;
    // TLS needs more than a link's usual stack.
    std::thread::Builder::new().name("nats writer".to_owned()).spawn(move || {
        let session = Session { bus, runtime, reporter };
        stream::repeat(&session.reporter, FIRST_PAUSE..=LONGEST_PAUSE, || {
            session.run(options.clone(), &servers).map_err(|error| error.to_string())
        });
    })?;
    Ok(number)
}

struct Session {
    bus: NatsSpec,
    runtime: Runtime,
    reporter: Reporter,
}

impl Session {
    /// A subject ends with its sender, so that the pieces of long lines can be told apart.
    fn subject(&self, to: &str, from: &str) -> String {
        format!("taskchat.{}.{to}.{from}", self.bus.name)
    }

    /// Lasts until the node drops the outlet. Meanwhile the client finds another server by itself.
    fn run(&self, options: ConnectOptions, servers: &[ServerAddr]) -> Result<()> {
        let (tx, news) = crossbeam_channel::unbounded();
        let options = options.event_callback(move |event| std::future::ready(_ = tx.send(event)));
        let (client, messages) = self.runtime.block_on(async {
            let client = options.connect(servers).await?;
            let [all, own] = [EVERYONE, &self.bus.member].map(|to| self.subject(to, "*"));
            let messages = merge(client.subscribe(all).await?, client.subscribe(own).await?);
            anyhow::Ok((client, messages))
        })?;
        let (messages, reading) = futures_util::stream::abortable(messages);
        std::thread::scope(|scope| {
            builder("nats reader").spawn_scoped(scope, || self.read(messages))?;
            self.write(&client, &news);
            reading.abort();
            anyhow::Ok(())
        })?;
        self.close();
        Ok(())
    }

    fn write(&self, client: &Client, news: &Receiver<async_nats::Event>) {
        let complain = |why: String| self.reporter.report(LinkEvent::Trouble(Some(why)));
        let mut parcels = self.open();
        while !self.reporter.is_stopped() {
            select! {
                recv(parcels.as_ref().unwrap_or(&never())) -> parcel => {
                    let Ok(parcel) = parcel else { return };
                    let publishing = self.publish(client, parcel);
                    self.runtime.block_on(async { _ = timeout(WRITE_TIME, publishing).await });
                    self.reporter.report(LinkEvent::Written);
                }
                recv(news) -> event => match event {
                    Ok(async_nats::Event::Connected) => parcels = parcels.or_else(|| self.open()),
                    Ok(async_nats::Event::Disconnected) => {
                        self.close();
                        parcels = None;
                    }
                    Ok(async_nats::Event::ServerError(error)) => complain(error.to_string()),
                    Ok(async_nats::Event::ClientError(error)) => complain(error.to_string()),
                    Ok(async_nats::Event::Closed) | Err(_) => return,
                    Ok(_) => {}
                },
                default(LONGEST_PAUSE) => {}
            }
        }
    }

    fn open(&self) -> Option<Receiver<Parcel>> {
        let (outlet, parcels) = Outlet::new(Sink::Bus);
        self.reporter.report(LinkEvent::Trouble(None));
        self.reporter.report(LinkEvent::OutputOpened(outlet));
        Some(parcels)
    }

    fn close(&self) {
        self.reporter.report(LinkEvent::InputClosed);
        self.reporter.report(LinkEvent::OutputClosed);
    }

    async fn publish(&self, client: &Client, Parcel { to, lines }: Parcel) -> Result<()> {
        let subject = self.subject(to.as_deref().unwrap_or(EVERYONE), &self.bus.member);
        for piece in lines.chunks(client.max_payload().max(1)) {
            client.publish(subject.clone(), piece.to_vec().into()).await?;
        }
        Ok(client.flush().await?)
    }

    fn read(&self, mut messages: futures_util::stream::Abortable<Select<Subscriber, Subscriber>>) {
        let (mut lines, mut unfinished) = (LineReader::new(&self.reporter), HashMap::new());
        while let Some(first) = self.runtime.block_on(messages.next()) {
            let ready = std::iter::from_fn(|| messages.next().now_or_never().flatten());
            let batch = [first].into_iter().chain(ready).take(BATCH_MESSAGES);
            lines.take(
                &batch
                    .map(|message| whole_lines(&mut unfinished, &message))
                    .collect::<Vec<_>>()
                    .concat(),
            );
        }
    }
}

/// The lines that `message` ends. A lost piece spoils one, which then fails to open like any other.
fn whole_lines(unfinished: &mut HashMap<String, Vec<u8>>, message: &Message) -> Vec<u8> {
    let mut lines = unfinished.remove(message.subject.as_str()).unwrap_or_default();
    let end = message
        .payload
        .iter()
        .rposition(|byte| *byte == b'\n')
        .map_or(0, |index| lines.len() + index + 1);
    lines.extend_from_slice(&message.payload);
    let rest = if end == 0 { std::mem::take(&mut lines) } else { lines.split_off(end) };
    if (1..=limits::LINE_BYTES).contains(&rest.len()) {
        if unfinished.len() == UNFINISHED_LINES {
            unfinished.clear();
        }
        unfinished.insert(message.subject.to_string(), rest);
    }
    lines
}
