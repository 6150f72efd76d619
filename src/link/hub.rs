//! What all the links of a node share: their numbers, their limit, and their ways to and from it.

use std::collections::HashMap;
use std::net::{SocketAddr, TcpStream};
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anyhow::{Result, bail};
use crossbeam_channel::{Receiver, Sender};

use super::{LinkEvent, LinkKind};
use crate::limits;

/// How the node reaches a link that it has not told to stop.
pub struct Running {
    /// Those that it waits on.
    pub ports: Vec<SocketAddr>,
    /// Its closing tells the link to stop.
    pub inbox: Sender<String>,
    on_stop: Box<dyn FnOnce() + Send>,
}

impl Running {
    pub fn stop(self) {
        drop(self.inbox);
        (self.on_stop)();
        // Only a connection wakes a thread that waits for one.
        self.ports
            .iter()
            .for_each(|port| _ = TcpStream::connect_timeout(port, Duration::from_millis(100)));
    }
}

pub struct Hub {
    sink: Box<dyn Fn(u32, LinkEvent) + Send + Sync>,
    numbers: AtomicU32,
    link_count: AtomicUsize,
    running: Mutex<HashMap<u32, Running>>,
}

impl Hub {
    pub fn new(sink: Box<dyn Fn(u32, LinkEvent) + Send + Sync>) -> Self {
        Self { sink, numbers: 1.into(), link_count: 0.into(), running: Mutex::default() }
    }

    pub fn running(&self) -> MutexGuard<'_, HashMap<u32, Running>> {
        self.running.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The way in which one link reports. It counts towards the limit until it is dropped.
pub struct Reporter {
    pub hub: Arc<Hub>,
    pub number: u32,
    kind: LinkKind,
    /// What the node tells the link.
    pub inbox: Receiver<String>,
}

impl Reporter {
    /// Announces a link, unless the node has all that it may have.
    pub fn add(hub: &Arc<Hub>, kind: LinkKind, label: String) -> Result<Self> {
        let take_one = |count: usize| (count < limits::LINKS).then_some(count + 1);
        if kind != LinkKind::Listener
            && hub.link_count.fetch_update(Ordering::SeqCst, Ordering::SeqCst, take_one).is_err()
        {
            bail!("the limit of {} links is reached", limits::LINKS);
        }
        let (number, (tx, inbox)) =
            (hub.numbers.fetch_add(1, Ordering::SeqCst), crossbeam_channel::unbounded());
        hub.running()
            .insert(number, Running { ports: Vec::new(), inbox: tx, on_stop: Box::new(|| {}) });
        let reporter = Self { hub: hub.clone(), number, kind, inbox };
        reporter.report(LinkEvent::Added { kind, label });
        Ok(reporter)
    }

    pub fn is_stopped(&self) -> bool {
        !self.hub.running().contains_key(&self.number)
    }

    /// Sleeps, unless the link is stopped meanwhile.
    pub fn pause(&self, time: Duration) {
        _ = self.inbox.recv_timeout(time);
    }

    /// Has `work` done when the link is stopped, in place of any earlier work.
    pub fn on_stop(&self, work: impl FnOnce() + Send + 'static) {
        match self.hub.running().get_mut(&self.number) {
            Some(running) => running.on_stop = Box::new(work),
            None => work(),
        }
    }

    pub fn report(&self, event: LinkEvent) {
        (self.hub.sink)(self.number, event);
    }
}

impl Drop for Reporter {
    fn drop(&mut self) {
        if self.kind != LinkKind::Listener {
            self.hub.link_count.fetch_sub(1, Ordering::SeqCst);
        }
        self.hub.running().remove(&self.number);
        self.report(LinkEvent::Removed);
    }
}
