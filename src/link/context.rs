//! A transport's side of one link.

use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use crossbeam_channel::Receiver;

use super::cleanup::PendingCleanup;
use super::event::{LinkEvent, LinkKind};
use super::registry::{Instruction, Registry};

/// How a link's threads report to the node, and learn that they are to stop.
///
/// Making it reports [`LinkEvent::Added`], and dropping it reports [`LinkEvent::Removed`]. All
/// other events go through it, so those two are always the first and the last.
pub struct LinkContext {
    registry: Arc<Registry>,
    number: u32,
    kind: LinkKind,
    inbox: Receiver<Instruction>,
}

impl LinkContext {
    /// Fails if the node has all the links that it may have.
    pub fn register(registry: &Arc<Registry>, kind: LinkKind, label: String) -> Result<Self> {
        let (sender, inbox) = crossbeam_channel::unbounded();
        let number = registry.register(kind, sender)?;
        let link = Self { registry: Arc::clone(registry), number, kind, inbox };
        link.report(LinkEvent::Added { kind, label });
        Ok(link)
    }

    /// Registers a connection to this link, which is a port.
    pub fn register_accepted(&self, label: String) -> Result<Self> {
        Self::register(&self.registry, LinkKind::Accepted { listener: self.number }, label)
    }

    pub fn number(&self) -> u32 {
        self.number
    }

    pub fn report(&self, event: LinkEvent) {
        self.registry.report(self.number, event);
    }

    pub fn report_trouble(&self, reason: String) {
        self.report(LinkEvent::Trouble(Some(reason)));
    }

    pub fn clear_trouble(&self) {
        self.report(LinkEvent::Trouble(None));
    }

    pub fn is_stopped(&self) -> bool {
        !self.registry.is_running(self.number)
    }

    /// Stops the link, as the node would.
    pub fn stop(&self) {
        self.registry.stop(self.number);
    }

    /// Sleeps, unless the link is stopped meanwhile, or the user has asked for another attempt.
    pub fn pause(&self, time: Duration) {
        _ = self.inbox.recv_timeout(time);
        // However often the user has asked, one attempt answers that.
        while self.inbox.try_recv().is_ok() {}
    }

    /// Whether the node and a peer have heard each other on the link since the last call.
    pub fn take_reached_peer(&self) -> bool {
        self.registry.replace_reached_peer(self.number, false)
    }

    /// Makes a node that stops wait until the result is dropped.
    pub fn require_cleanup(&self) -> PendingCleanup {
        self.registry.cleanups().add()
    }

    /// Has `hook` run when the link is stopped, in place of any earlier one.
    pub fn set_stop_hook(&self, hook: impl FnOnce() + Send + 'static) {
        self.registry.set_stop_hook(self.number, Box::new(hook));
    }

    pub fn clear_stop_hook(&self) {
        self.registry.clear_stop_hook(self.number);
    }

    /// The answer to a WebRTC offer, if the node has given one.
    #[cfg(feature = "webrtc")]
    pub fn take_answer(&self) -> Option<String> {
        match self.inbox.try_recv().ok()? {
            Instruction::Answer(answer) => Some(answer),
            Instruction::RetryNow => None,
        }
    }
}

impl Drop for LinkContext {
    fn drop(&mut self) {
        self.registry.unregister(self.number, self.kind);
        self.report(LinkEvent::Removed);
    }
}
