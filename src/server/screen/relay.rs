//! The thread that makes a screen's requests while the node is not in the screen's own process.
//!
//! It makes them as a subcommand does, so each is repeated if the node dies before it has answered,
//! and is carried out on the store itself if there is no node. They are made one after another, in
//! their order. Only one that may take long gets a thread of its own.

use std::thread;
use std::time::Duration;

use anyhow::Result;
use crossbeam_channel::{Receiver, Sender};

use super::own_node::OnUpdate;
use crate::api::{Event, Failure, Request, Update};
use crate::server::ipc::Client;

/// How long a screen that quits waits for its last requests.
const FINISH_TIME: Duration = Duration::from_secs(5);

pub struct Relay {
    requests: Sender<Request>,
    /// Nothing is sent on it. It is closed when the thread ends.
    ended: Receiver<()>,
}

impl Relay {
    /// `answered` is told after each request, unless it is full.
    pub fn start(client: Client, on_update: OnUpdate, answered: Sender<()>) -> Result<Self> {
        let (requests, queue) = crossbeam_channel::unbounded::<Request>();
        let (running, ended) = crossbeam_channel::bounded(0);
        let answer = move |request: Request| {
            let id = request.id.clone();
            let outcome = client.request(request).map_err(Failure::from);
            on_update(Update::Event(Event::Reply { id, outcome }));
            _ = answered.try_send(());
        };
        thread::Builder::new().name("requests".to_owned()).spawn(move || {
            let _running = running;
            for request in queue {
                if request.command.may_take_long() {
                    let answer = answer.clone();
                    let request = request.clone();
                    if thread::Builder::new().spawn(move || answer(request)).is_ok() {
                        continue;
                    }
                }
                answer(request);
            }
        })?;
        Ok(Self { requests, ended })
    }

    pub fn request(&self, request: Request) {
        _ = self.requests.send(request);
    }

    /// Waits a while for the requests that have been given.
    pub fn finish(self) {
        drop(self.requests);
        _ = self.ended.recv_timeout(FINISH_TIME);
    }
}
