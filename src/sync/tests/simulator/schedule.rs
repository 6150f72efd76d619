//! The inputs that are under way in the simulated network.

use std::collections::BTreeMap;
use std::time::Instant;

use crate::sync::RouterInput;

pub struct ScheduledInput {
    pub at: Instant,
    pub node: usize,
    pub input: RouterInput,
}

#[derive(Default)]
pub struct Schedule {
    /// By their time, and then in the order in which they were added.
    inputs: BTreeMap<(Instant, u64), ScheduledInput>,
    added: u64,
}

impl Schedule {
    pub fn add(&mut self, at: Instant, node: usize, input: RouterInput) {
        self.added += 1;
        self.inputs.insert((at, self.added), ScheduledInput { at, node, input });
    }

    /// Takes the first input, unless it is later than `limit`.
    pub fn pop_until(&mut self, limit: Instant) -> Option<ScheduledInput> {
        let first = self.inputs.first_entry()?;
        if first.get().at <= limit { Some(first.remove()) } else { None }
    }

    pub fn cancel_all_for(&mut self, node: usize) {
        self.inputs.retain(|_, scheduled| scheduled.node != node);
    }
}
