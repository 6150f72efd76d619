//! The node in a screen's own process, which may be stopped while the screen goes on.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::Result;
use crossbeam_channel::Receiver;
use serde_json::Value;

use crate::api::{Event, Failure, FailureKind, Link, Request, Update};
use crate::server::node::Node;
use crate::server::options::NodeOptions;
use crate::store::Profile;

/// Hands an update to the screen. It is called on several threads.
pub type OnUpdate = Arc<dyn Fn(Update) + Send + Sync>;

pub struct OwnNode {
    node: Mutex<Option<Node>>,
    /// The ids of the requests that it has yet to answer.
    unanswered: Arc<Mutex<Vec<Value>>>,
    on_update: OnUpdate,
}

impl OwnNode {
    pub fn new(on_update: OnUpdate) -> Self {
        Self { node: Mutex::new(None), unanswered: Arc::default(), on_update }
    }

    /// Gives a channel that is told when another process asks the node to stop.
    pub fn start(
        &self,
        profile: &Profile,
        links: Vec<Link>,
        options: NodeOptions,
    ) -> Result<Receiver<()>> {
        let (stop, stop_requests) = crossbeam_channel::unbounded();
        let unanswered = Arc::clone(&self.unanswered);
        let on_update = Arc::clone(&self.on_update);
        let node = Node::start(profile, links, options, move |update| {
            if let Update::Event(Event::Reply { id, .. }) = &update {
                lock(&unanswered).retain(|other| other != id);
            } else if let Update::StopRequested = update {
                _ = stop.send(());
            }
            on_update(update);
        })?;
        *lock(&self.node) = Some(node);
        Ok(stop_requests)
    }

    /// Gives `request` back if there is no node in this process.
    pub fn try_request(&self, request: Request) -> Option<Request> {
        let node = lock(&self.node);
        let Some(node) = node.as_ref() else { return Some(request) };
        lock(&self.unanswered).push(request.id.clone());
        node.request(request);
        None
    }

    /// A request that takes long is not waited for, and fails.
    pub fn stop(&self) -> Result<()> {
        let Some(node) = lock(&self.node).take() else { return Ok(()) };
        let outcome = node.stop();
        for id in lock(&self.unanswered).drain(..) {
            let failure =
                Failure::new(FailureKind::Busy, "the node was stopped before it was done");
            (self.on_update)(Update::Event(Event::Reply { id, outcome: Err(failure) }));
        }
        outcome
    }
}

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
