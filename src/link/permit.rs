//! Back-pressure from the node to a link's reader.
//!
//! The node's queue has no bound, so each reader bounds its own share of it: a batch of lines needs
//! a permit, and there are only a few. A reader that has none stops reading, and the pipe or socket
//! then slows the sender.

use crossbeam_channel::{Receiver, Sender};

/// Enough that checking goes on while the store waits for the disk.
const PERMITS: usize = 3;

/// A semaphore, made of a bounded channel that holds one message for each permit that is out.
pub struct Permits {
    taken: Sender<()>,
    returned: Receiver<()>,
}

impl Permits {
    pub fn new() -> Self {
        let (taken, returned) = crossbeam_channel::bounded(PERMITS);
        Self { taken, returned }
    }

    /// Waits until a permit is free.
    pub fn acquire(&self) -> Permit {
        // This cannot fail, since `self` holds the other end.
        _ = self.taken.send(());
        Permit(self.returned.clone())
    }

    /// Waits until no permit is out.
    pub fn wait_for_all(&self) {
        let all: [Permit; PERMITS] = std::array::from_fn(|_| self.acquire());
        drop(all);
    }
}

/// Held for as long as a batch of lines is unfinished.
#[derive(Debug)]
pub struct Permit(Receiver<()>);

impl Drop for Permit {
    fn drop(&mut self) {
        _ = self.0.try_recv();
    }
}
