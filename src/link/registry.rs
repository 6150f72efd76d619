//! What the node and the threads of all its links share: the links' numbers, their limit, and the
//! means to stop each.
//!
//! A link ends in two steps. The node *stops* it, which takes it out of the table of running links
//! and wakes its threads. Some time later the last of those threads ends, and the link is
//! *unregistered*. It counts towards the limit until then, since its threads are what costs. A link
//! that ends by itself takes only the second step. Nothing here blocks, since the server thread
//! calls it.

use std::collections::HashMap;
use std::net::SocketAddr;
use std::os::unix::net::UnixStream;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::{Result, bail};
use crossbeam_channel::Sender;

use super::cleanup::Cleanups;
use super::event::{LinkEvent, LinkKind};
use super::link_limit::LinkLimit;

type EventHandler = Box<dyn Fn(u32, LinkEvent) + Send + Sync>;
type StopHook = Box<dyn FnOnce() + Send>;

/// What the node tells a running link.
pub enum Instruction {
    /// The answer to a WebRTC link's offer.
    #[cfg_attr(not(feature = "webrtc"), expect(dead_code))]
    Answer(String),
    /// Ends the pause before the next attempt to connect.
    RetryNow,
}

/// What is kept of a link that accepts connections.
pub struct OpenPort {
    pub addresses: Vec<SocketAddr>,
    /// The port's threads watch the other end, so closing this wakes them.
    pub _waker: UnixStream,
}

/// The node's hold on a link that it has not stopped.
struct LinkControl {
    /// Its closing wakes a link that is pausing.
    inbox: Sender<Instruction>,
    stop_hook: Option<StopHook>,
    port: Option<OpenPort>,
    has_reached_peer: bool,
}

impl LinkControl {
    fn stop(self) {
        if let Some(hook) = self.stop_hook {
            hook();
        }
    }
}

pub struct Registry {
    on_event: EventHandler,
    next_number: AtomicU32,
    link_count: AtomicUsize,
    limit: LinkLimit,
    cleanups: Arc<Cleanups>,
    running: Mutex<HashMap<u32, LinkControl>>,
}

impl Registry {
    pub fn new(on_event: EventHandler) -> Self {
        Self {
            on_event,
            next_number: AtomicU32::new(1),
            link_count: AtomicUsize::new(0),
            limit: LinkLimit::after_raising_file_limit(),
            cleanups: Arc::default(),
            running: Mutex::default(),
        }
    }

    /// Gives a new link its number, unless the node has all the links that it may have.
    pub fn register(&self, kind: LinkKind, inbox: Sender<Instruction>) -> Result<u32> {
        if kind.counts_towards_limit() {
            self.take_slot()?;
        }
        let number = self.next_number.fetch_add(1, Ordering::SeqCst);
        let control = LinkControl { inbox, stop_hook: None, port: None, has_reached_peer: false };
        self.running().insert(number, control);
        Ok(number)
    }

    fn take_slot(&self) -> Result<()> {
        let one_more = |count: usize| (count < self.limit.links()).then_some(count + 1);
        if self.link_count.fetch_update(Ordering::SeqCst, Ordering::SeqCst, one_more).is_err() {
            bail!(self.limit.failure());
        }
        Ok(())
    }

    pub fn unregister(&self, number: u32, kind: LinkKind) {
        if kind.counts_towards_limit() {
            self.link_count.fetch_sub(1, Ordering::SeqCst);
        }
        self.running().remove(&number);
    }

    pub fn report(&self, number: u32, event: LinkEvent) {
        (self.on_event)(number, event);
    }

    pub fn is_running(&self, number: u32) -> bool {
        self.running().contains_key(&number)
    }

    pub fn stop(&self, number: u32) {
        // The lock is released first, since the hook is a transport's own code.
        let control = self.running().remove(&number);
        if let Some(control) = control {
            control.stop();
        }
    }

    pub fn stop_all(&self) {
        let controls = std::mem::take(&mut *self.running());
        for control in controls.into_values() {
            control.stop();
        }
    }

    pub fn cleanups(&self) -> &Arc<Cleanups> {
        &self.cleanups
    }

    /// Replaces any earlier hook. If the link is stopped already, `hook` is run at once.
    pub fn set_stop_hook(&self, number: u32, hook: StopHook) {
        match self.running().get_mut(&number) {
            Some(control) => control.stop_hook = Some(hook),
            None => hook(),
        }
    }

    pub fn clear_stop_hook(&self, number: u32) {
        if let Some(control) = self.running().get_mut(&number) {
            control.stop_hook = None;
        }
    }

    pub fn set_port(&self, number: u32, port: OpenPort) {
        if let Some(control) = self.running().get_mut(&number) {
            control.port = Some(port);
        }
    }

    /// Those of all ports, in no order.
    pub fn bound_addresses(&self) -> Vec<SocketAddr> {
        let running = self.running();
        let ports = running.values().filter_map(|control| control.port.as_ref());
        ports.flat_map(|port| &port.addresses).copied().collect()
    }

    /// Those of the port `number`.
    pub fn addresses_of(&self, number: u32) -> Vec<SocketAddr> {
        let running = self.running();
        let port = running.get(&number).and_then(|control| control.port.as_ref());
        port.map(|port| port.addresses.clone()).unwrap_or_default()
    }

    pub fn instruct(&self, number: u32, instruction: Instruction) {
        if let Some(control) = self.running().get(&number) {
            _ = control.inbox.send(instruction);
        }
    }

    /// Sets whether the link has reached a peer, and gives what was set before.
    pub fn replace_reached_peer(&self, number: u32, has_reached: bool) -> bool {
        let mut running = self.running();
        let Some(control) = running.get_mut(&number) else { return false };
        std::mem::replace(&mut control.has_reached_peer, has_reached)
    }

    fn running(&self) -> MutexGuard<'_, HashMap<u32, LinkControl>> {
        self.running.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
