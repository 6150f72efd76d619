//! What the node and the threads of all its links share: the links' numbers, their limit, and the
//! means to stop each.
//!
//! A link ends in two steps. The node *stops* it, which takes it out of the table of running links
//! and wakes its threads. Some time later the last of those threads ends, and the link is
//! *unregistered*. It counts towards the limit until then, since its threads are what costs. A link
//! that ends by itself takes only the second step.

use std::collections::HashMap;
use std::net::{SocketAddr, TcpStream};
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anyhow::{Result, bail};
use crossbeam_channel::Sender;

use super::event::{LinkEvent, LinkKind};
use crate::failure::{Failure, FailureKind};
use crate::limits;

/// How long the connection that wakes a port's thread may take.
const WAKE_TIME: Duration = Duration::from_millis(100);

type EventHandler = Box<dyn Fn(u32, LinkEvent) + Send + Sync>;
type StopHook = Box<dyn FnOnce() + Send>;

/// The node's hold on a link that it has not stopped.
struct LinkControl {
    /// It brings a WebRTC link its answer. Its closing wakes any link that is pausing.
    inbox: Sender<String>,
    stop_hook: Option<StopHook>,
    /// Where the link accepts connections, if it is a port.
    bound_addresses: Vec<SocketAddr>,
}

impl LinkControl {
    fn stop(self) {
        drop(self.inbox);
        if let Some(hook) = self.stop_hook {
            hook();
        }
        // Only a connection wakes a thread that waits for one.
        for address in &self.bound_addresses {
            _ = TcpStream::connect_timeout(address, WAKE_TIME);
        }
    }
}

pub struct Registry {
    on_event: EventHandler,
    next_number: AtomicU32,
    link_count: AtomicUsize,
    running: Mutex<HashMap<u32, LinkControl>>,
}

impl Registry {
    pub fn new(on_event: EventHandler) -> Self {
        Self {
            on_event,
            next_number: AtomicU32::new(1),
            link_count: AtomicUsize::new(0),
            running: Mutex::default(),
        }
    }

    /// Gives a new link its number, unless the node has all the links that it may have.
    pub fn register(&self, kind: LinkKind, inbox: Sender<String>) -> Result<u32> {
        if kind.counts_towards_limit() {
            self.take_slot()?;
        }
        let number = self.next_number.fetch_add(1, Ordering::SeqCst);
        let control = LinkControl { inbox, stop_hook: None, bound_addresses: Vec::new() };
        self.running().insert(number, control);
        Ok(number)
    }

    fn take_slot(&self) -> Result<()> {
        let one_more = |count: usize| (count < limits::LINKS).then_some(count + 1);
        if self.link_count.fetch_update(Ordering::SeqCst, Ordering::SeqCst, one_more).is_err() {
            let cause = format!("the limit of {} links is reached", limits::LINKS);
            bail!(Failure::new(FailureKind::Link, cause));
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
        // The lock is released first, since stopping can take a while.
        let control = self.running().remove(&number);
        if let Some(control) = control {
            control.stop();
        }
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

    pub fn set_bound_addresses(&self, number: u32, addresses: Vec<SocketAddr>) {
        if let Some(control) = self.running().get_mut(&number) {
            control.bound_addresses = addresses;
        }
    }

    /// Those of all ports, in no order.
    pub fn bound_addresses(&self) -> Vec<SocketAddr> {
        self.running().values().flat_map(|control| &control.bound_addresses).copied().collect()
    }

    pub fn give_answer(&self, number: u32, answer: String) {
        if let Some(control) = self.running().get(&number) {
            _ = control.inbox.send(answer);
        }
    }

    fn running(&self) -> MutexGuard<'_, HashMap<u32, LinkControl>> {
        self.running.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
