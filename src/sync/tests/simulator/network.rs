//! The simulated network's clock, and its carrying out of what the routers ask for.

use std::time::{Duration, Instant};

use super::decoder::{Decoder, Tamper};
use super::node::SimNode;
use super::schedule::Schedule;
use super::wire::{Delivery, LATENCY, LinkEnd, Wire};
use crate::entry::{EntryId, RoomId};
use crate::room::{KeyRange, Logs};
use crate::store::fixture::Replica;
use crate::sync::{LinkOrigin, Now, RouterAction, RouterInput, RunId};

/// How long after a hang-up a link opens again.
const REDIAL: Duration = Duration::from_millis(50);
/// A run that takes more inputs than this is taken to be in a loop.
const MOST_STEPS: usize = 1_000_000;

pub struct SimNetwork {
    pub nodes: Vec<SimNode>,
    pub wires: Vec<Wire>,
    pub random: fastrand::Rng,
    decoder: Decoder,
    schedule: Schedule,
    started_at: Instant,
    now: Instant,
}

/// What a test does to the network.
impl SimNetwork {
    /// A node for each of `keys`, none of them linked or running.
    pub fn unlinked(keys: impl IntoIterator<Item = u8>, seed: u64) -> Self {
        Self::of(keys.into_iter().map(Replica::new), seed)
    }

    pub fn of(replicas: impl Iterator<Item = Replica>, seed: u64) -> Self {
        let now = Instant::now();
        Self {
            nodes: replicas.map(SimNode::new).collect(),
            wires: Vec::new(),
            random: fastrand::Rng::with_seed(seed),
            decoder: Decoder::default(),
            schedule: Schedule::default(),
            started_at: now,
            now,
        }
    }

    pub fn set_tamper(&mut self, tamper: Tamper) {
        self.decoder.set_tamper(tamper);
    }

    /// Starts those that are not running.
    pub fn start_all(&mut self) {
        for node in 0..self.nodes.len() {
            if !self.nodes[node].is_running() {
                self.start(node);
            }
        }
    }

    pub fn start(&mut self, node: usize) {
        let seed = std::array::from_fn(|_| self.random.u8(..));
        self.nodes[node].start(seed);
        for (link, origin) in (0..).zip(self.nodes[node].links.clone()) {
            self.feed(node, RouterInput::Added(link, origin));
            if origin.is_bus() {
                self.feed(node, RouterInput::OutputOpened(link));
            }
        }
        for wire in self.direct_wires_at(node) {
            let Wire { from, to, .. } = self.wires[wire];
            if self.nodes[to.node].is_running() {
                self.feed(from.node, RouterInput::OutputOpened(from.link));
            }
        }
    }

    /// Stops `node` with no goodbye. Its neighbours see their pipes close.
    pub fn kill(&mut self, node: usize) {
        self.nodes[node].stop();
        self.schedule.cancel_all_for(node);
        for wire in self.direct_wires_at(node) {
            self.close(wire);
        }
    }

    /// Stops `to`, and gives it the key and the entries of `from` beside its own.
    pub fn copy_profile(&mut self, from: usize, to: usize) {
        self.kill(to);
        let [from, to] = self.nodes.get_disjoint_mut([from, to]).unwrap();
        to.replica.become_author(from.replica.identity.clone());
        to.replica.copy_from(&from.replica);
    }

    /// Cuts the wires for which `is_cut` holds, and joins all others.
    pub fn cut_only(&mut self, is_cut: impl Fn(&Wire) -> bool) {
        for wire in &mut self.wires {
            wire.is_cut = is_cut(wire);
        }
    }

    /// Writes `text` in the lobby, whether or not `node` is running.
    pub fn say(&mut self, node: usize, text: &str) -> EntryId {
        let date = self.date(node);
        let id = self.nodes[node].replica.say(text, date);
        self.feed(node, RouterInput::LogsMayHaveGrown);
        id
    }

    pub fn post(&mut self, node: usize, room: RoomId, text: &str) {
        self.nodes[node].replica.post(room, text).unwrap();
        self.feed(node, RouterInput::LogsMayHaveGrown);
    }

    /// Gives `lines` to `to` as if its link had read them.
    pub fn inject(&mut self, to: LinkEnd, lines: &[String]) {
        let lines = lines.iter().map(String::as_bytes).collect();
        self.deliver(Delivery { to, at: self.now + LATENCY, lines });
    }

    /// Gives `input` to the router of `node` at once, and carries out its actions.
    pub fn feed(&mut self, node: usize, input: RouterInput) {
        let now = Now { instant: self.now, date: self.date(node) };
        for action in self.nodes[node].handle(input, now) {
            self.carry_out(node, action);
        }
    }

    /// Lets `time` pass. Of an input and a timer at the same moment, the input goes first.
    pub fn run(&mut self, time: Duration) {
        let end = self.now + time;
        for _ in 0..MOST_STEPS {
            let timer = self.first_timer().filter(|(due, _)| *due <= end);
            let limit = timer.map_or(end, |(due, _)| due);
            if let Some(scheduled) = self.schedule.pop_until(limit) {
                self.now = scheduled.at;
                self.feed(scheduled.node, scheduled.input);
            } else if let Some((due, node)) = timer {
                self.now = self.now.max(due);
                self.feed(node, RouterInput::Tick);
            } else {
                self.now = end;
                return;
            }
        }
        panic!("the network never comes to rest");
    }
}

/// What a test sees of it.
impl SimNetwork {
    /// The date by the clock of `node`.
    pub fn date(&self, node: usize) -> i64 {
        (self.now - self.started_at).as_millis() as i64 + self.nodes[node].skew
    }

    /// Whether all nodes hold the same entries.
    pub fn agrees(&self) -> bool {
        let tips = |node: &SimNode| node.replica.store.tip_ids(&KeyRange::all()).unwrap();
        self.nodes.windows(2).all(|pair| tips(&pair[0]) == tips(&pair[1]))
    }

    /// The nodes that `node` shows as online.
    pub fn online(&self, node: usize) -> Vec<usize> {
        let keys = self.nodes[node].router().online();
        (0..self.nodes.len())
            .filter(|other| keys.contains(&self.nodes[*other].replica.identity.author()))
            .collect()
    }

    /// Every line that was written since the last call.
    pub fn take_lines(&mut self) -> Vec<String> {
        let mut lines = Vec::new();
        for wire in &mut self.wires {
            lines.append(&mut wire.lines);
        }
        lines
    }
}

/// What the links of a real node would do.
impl SimNetwork {
    /// The earliest time at which a router wants a tick, and its node.
    fn first_timer(&self) -> Option<(Instant, usize)> {
        let running = self.nodes.iter().enumerate().filter(|(_, node)| node.is_running());
        running.map(|(index, node)| (node.router().due(self.now), index)).min()
    }

    fn carry_out(&mut self, node: usize, action: RouterAction) {
        match action {
            RouterAction::Write(link, lines) => self.write(LinkEnd { node, link }, None, &lines),
            RouterAction::WriteTo(link, member, lines) => {
                self.write(LinkEnd { node, link }, Some(member), &lines);
            }
            RouterAction::Signal(from, description) => {
                self.nodes[node].signals.push((from, description));
            }
            RouterAction::HangUp(link, reason) => {
                self.nodes[node].hang_ups.push(reason);
                self.hang_up(LinkEnd { node, link });
            }
            RouterAction::Dropped(_, bad_line) => self.nodes[node].dropped.push(bad_line),
            RouterAction::LogsFailed(error) => panic!("{error:#}"),
        }
    }

    fn write(&mut self, from: LinkEnd, only_to: Option<RunId>, lines: &str) {
        self.schedule.add(self.now + LATENCY, from.node, RouterInput::Written(from.link));
        let mut deliveries = Vec::new();
        for wire in &mut self.wires {
            let reader = &self.nodes[wire.to.node];
            if wire.from == from && only_to.is_none_or(|run| reader.is_running_as(run)) {
                deliveries.push(wire.carry(lines, self.now, &mut self.random));
            }
        }
        for delivery in deliveries {
            self.deliver(delivery);
        }
    }

    fn deliver(&mut self, Delivery { to, at, lines }: Delivery<'_>) {
        let frames = lines.into_iter().map(|line| self.decoder.decode(line)).collect();
        self.schedule.add(at, to.node, RouterInput::Received(to.link, frames));
    }

    /// A bus or a connection opens again soon. Of a connection, both directions close first.
    fn hang_up(&mut self, end: LinkEnd) {
        if self.origin(end).is_bus() {
            self.schedule.add(self.now + REDIAL, end.node, RouterInput::OutputOpened(end.link));
            return;
        }
        let Some(outward) = self.wire_from(end) else { return };
        let other_end = self.wires[outward].to;
        if !self.origin(other_end).is_connection() {
            return;
        }
        let outward_closed_at = self.close(outward);
        let Some(inward) = self.wire_from(other_end) else { return };
        let inward_closed_at = self.close(inward);
        let reopens_at = outward_closed_at.max(inward_closed_at) + REDIAL;
        for LinkEnd { node, link } in [end, other_end] {
            self.schedule.add(reopens_at, node, RouterInput::OutputOpened(link));
        }
    }

    /// Tells the writer of `wire` at once, and its reader after the last line. Gives when that is.
    fn close(&mut self, wire: usize) -> Instant {
        let Wire { from, to, .. } = self.wires[wire];
        let drained_at = self.wires[wire].drained_at(self.now);
        self.feed(from.node, RouterInput::OutputClosed(from.link));
        self.schedule.add(drained_at, to.node, RouterInput::InputClosed(to.link));
        drained_at
    }

    fn origin(&self, end: LinkEnd) -> LinkOrigin {
        self.nodes[end.node].links[end.link as usize]
    }

    fn wire_from(&self, end: LinkEnd) -> Option<usize> {
        self.wires.iter().position(|wire| wire.from == end)
    }

    /// The wires from or to `node`, but not those of a bus, where nobody notices who comes or goes.
    fn direct_wires_at(&self, node: usize) -> Vec<usize> {
        let is_direct_at_node = |wire: &Wire| {
            (wire.from.node == node || wire.to.node == node) && !self.origin(wire.from).is_bus()
        };
        (0..self.wires.len()).filter(|wire| is_direct_at_node(&self.wires[*wire])).collect()
    }
}
