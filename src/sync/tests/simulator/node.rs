//! One node of the simulated network: a store, and a router for as long as it runs.

use crate::entry::AuthorId;
use crate::store::fixture::Replica;
use crate::sync::{
    BadLine, Frame, LinkOrigin, Now, Router, RouterAction, RouterInput, RunId, SessionDescription,
};

pub struct SimNode {
    pub replica: Replica,
    /// Milliseconds by which its clock is ahead.
    pub skew: i64,
    /// The lines that it has dropped.
    pub dropped: Vec<BadLine>,
    /// The reason for each connection that it has closed.
    pub hang_ups: Vec<String>,
    /// The signals that it has been sent.
    pub signals: Vec<(AuthorId, SessionDescription)>,
    /// By their numbers.
    pub links: Vec<LinkOrigin>,
    router: Option<Router>,
}

impl SimNode {
    pub fn new(replica: Replica) -> Self {
        Self {
            replica,
            skew: 0,
            dropped: Vec::new(),
            hang_ups: Vec::new(),
            signals: Vec::new(),
            links: Vec::new(),
            router: None,
        }
    }

    pub fn is_running(&self) -> bool {
        self.router.is_some()
    }

    pub fn is_running_as(&self, run: RunId) -> bool {
        self.router.as_ref().is_some_and(|router| router.run() == run)
    }

    pub fn router(&self) -> &Router {
        self.router.as_ref().expect("the node is running")
    }

    pub(super) fn start(&mut self, seed: [u8; 32]) {
        let identity = self.replica.identity.clone();
        self.router = Some(Router::new(identity, seed, &self.replica.store).unwrap());
    }

    pub(super) fn stop(&mut self) {
        self.router = None;
    }

    /// Like a real node, it goes on to write what the entries that it receives call for, such as
    /// the completion of a join. A node that is down does nothing.
    pub(super) fn handle(&mut self, input: RouterInput, now: Now) -> Vec<RouterAction> {
        let Some(router) = &mut self.router else { return Vec::new() };
        let store = &mut self.replica.store;
        let has_entries = brings_entries(&input);
        let mut actions = router.handle(input, now, store);
        if has_entries && store.has_pending_work().unwrap() {
            store.reconcile(now.date).unwrap();
            actions.extend(router.handle(RouterInput::LogsMayHaveGrown, now, store));
        }
        actions
    }
}

fn brings_entries(input: &RouterInput) -> bool {
    let RouterInput::Received(_, frames) = input else { return false };
    frames.iter().any(|frame| matches!(frame, Ok(Frame::Entry(..))))
}
