//! A network in memory, with its own clock, that drives the real router and the real store.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::time::{Duration, Instant};

use super::wire::{End, LATENCY, Wire};
use crate::entry::{AuthorId, EntryId, RoomId};
use crate::room::{KeyRange, Logs};
use crate::store::fixture::Replica;
use crate::sync::{
    BadLine, Frame, LinkId, LinkOrigin, Now, Router, RouterAction, RouterInput, RunId,
    SessionDescription,
};

const REDIAL: Duration = Duration::from_millis(50);

pub fn seconds(count: u64) -> Duration {
    Duration::from_secs(count)
}

#[derive(Clone, Copy, Debug)]
pub enum Shape {
    /// One-way. A ring of one is a looped pipe, and a ring of two a crossed pair.
    Ring,
    Line,
    Star,
    Mesh,
}

pub const SHAPES: [Shape; 4] = [Shape::Ring, Shape::Line, Shape::Star, Shape::Mesh];

pub struct Node {
    pub replica: Replica,
    /// `None` while the node is down.
    pub router: Option<Router>,
    /// Milliseconds by which its clock is ahead.
    pub skew: i64,
    pub dropped: Vec<BadLine>,
    pub hang_ups: Vec<String>,
    pub signals: Vec<(AuthorId, SessionDescription)>,
    links: Vec<LinkOrigin>,
}

pub struct Network {
    pub nodes: Vec<Node>,
    pub wires: Vec<Wire>,
    pub random: fastrand::Rng,
    pub tamper: fn(&mut Frame),
    /// Each entry that has come by, so that it is checked once and not at each node.
    checked: HashMap<Vec<u8>, Frame>,
    start: Instant,
    now: Instant,
    /// Inputs that are under way, by their time and then their order.
    queue: BTreeMap<(Instant, u64), (usize, RouterInput)>,
    queued: u64,
}

impl Network {
    /// A node for each of `keys`, none of them linked or running.
    pub fn unlinked(keys: impl IntoIterator<Item = u8>, seed: u64) -> Self {
        Self::of(keys.into_iter().map(Replica::new), seed)
    }

    pub fn of(replicas: impl Iterator<Item = Replica>, seed: u64) -> Self {
        let node = |replica| Node {
            replica,
            router: None,
            skew: 0,
            dropped: vec![],
            hang_ups: vec![],
            signals: vec![],
            links: vec![],
        };
        let (nodes, now) = (replicas.map(node).collect(), Instant::now());
        Self {
            nodes,
            wires: vec![],
            random: fastrand::Rng::with_seed(seed),

            tamper: |_| {},
            checked: HashMap::new(),
            start: now,
            now,
            queue: BTreeMap::new(),
            queued: 0,
        }
    }

    /// `count` nodes that have run for long enough to be at rest.
    pub fn settled(shape: Shape, count: u8) -> Self {
        let mut network = Self::unlinked(0..count, 1);
        network.connect(shape);
        network.start_all();
        network.run(seconds(41));
        network
    }

    pub fn connect(&mut self, shape: Shape) {
        let count = self.nodes.len();
        let pairs = (0..count).flat_map(|b| (0..b).map(move |a| (a, b)));
        match shape {
            Shape::Ring => self.ring(&Vec::from_iter(0..count)),
            Shape::Line => pairs.filter(|(a, b)| a + 1 == *b).for_each(|(a, b)| self.ring(&[a, b])),
            Shape::Star => pairs.filter(|(a, _)| *a == 0).for_each(|(a, b)| self.ring(&[a, b])),
            Shape::Mesh => pairs.for_each(|(a, b)| self.ring(&[a, b])),
        }
    }

    pub fn add_link(&mut self, node: usize, origin: LinkOrigin) -> End {
        self.nodes[node].links.push(origin);
        (node, self.nodes[node].links.len() as LinkId - 1)
    }

    pub fn wire(&mut self, from: End, to: End) {
        self.wires.push(Wire::new(from, to));
    }

    pub fn ring(&mut self, nodes: &[usize]) {
        let ends = Vec::from_iter(nodes.iter().map(|node| self.add_link(*node, LinkOrigin::Pipes)));
        (0..ends.len()).for_each(|index| self.wire(ends[index], ends[(index + 1) % ends.len()]));
    }

    /// A connection, which is made again after either side hangs up.
    pub fn dial(&mut self, from: usize, to: usize) {
        let (a, b) =
            (self.add_link(from, LinkOrigin::Dialled), self.add_link(to, LinkOrigin::Accepted));
        self.wire(a, b);
        self.wire(b, a);
    }

    /// Wires from each to each, so that a line can be lost for one reader and not for another.
    pub fn bus(&mut self, nodes: &[usize]) {
        let ends = Vec::from_iter(nodes.iter().map(|node| self.add_link(*node, LinkOrigin::Bus)));
        for from in &ends {
            ends.iter().filter(|to| *to != from).for_each(|to| self.wire(*from, *to));
        }
    }

    fn origin(&self, (node, link): End) -> LinkOrigin {
        self.nodes[node].links[link as usize]
    }

    /// Starts those that are not running.
    pub fn start_all(&mut self) {
        for node in 0..self.nodes.len() {
            if self.nodes[node].router.is_none() {
                self.start(node);
            }
        }
    }

    /// Stops `to`, and gives it the key and the entries of `from` beside its own.
    pub fn copy_profile(&mut self, from: usize, to: usize) {
        self.kill(to);
        let [from, to] = self.nodes.get_disjoint_mut([from, to]).unwrap();
        to.replica.become_author(from.replica.identity.clone());
        to.replica.copy_from(&from.replica);
    }

    pub fn start(&mut self, node: usize) {
        let Node { replica, router, links, .. } = &mut self.nodes[node];
        let seed = std::array::from_fn(|_| self.random.u8(..));
        *router = Some(Router::new(replica.identity.clone(), seed, &replica.store).unwrap());
        for (link, origin) in (0..).zip(links.clone()) {
            self.feed(node, RouterInput::Added(link, origin));
            if origin == LinkOrigin::Bus {
                self.feed(node, RouterInput::OutputOpened(link));
            }
        }
        for (from, to) in self.wires_at(node) {
            if self.nodes[to.0].router.is_some() {
                self.feed(from.0, RouterInput::OutputOpened(from.1));
            }
        }
    }

    /// Stops `node` with no goodbye. Its neighbours see their pipes close.
    pub fn kill(&mut self, node: usize) {
        self.nodes[node].router = None;
        self.queue.retain(|_, (to, _)| *to != node);
        self.wires_at(node).into_iter().for_each(|(from, _)| _ = self.close(from));
    }

    /// Gives the other end, and when it has read all.
    fn close(&mut self, from: End) -> Option<(End, Instant)> {
        let wire = self.wires.iter().find(|wire| wire.from == from)?;
        let (to, at) = (wire.to, wire.drained_at(self.now));
        self.feed(from.0, RouterInput::OutputClosed(from.1));
        self.feed_at(at, to.0, RouterInput::InputClosed(to.1));
        Some((to, at))
    }

    fn hang_up(&mut self, end: End) {
        if self.origin(end) == LinkOrigin::Bus {
            return self.feed_at(self.now + REDIAL, end.0, RouterInput::OutputOpened(end.1));
        }
        let is_connection =
            |wire: &Wire| wire.from == end && self.origin(wire.to) != LinkOrigin::Pipes;
        if self.wires.iter().any(is_connection)
            && let Some((other, there)) = self.close(end)
            && let Some((_, back)) = self.close(other)
        {
            for (node, link) in [end, other] {
                self.feed_at(there.max(back) + REDIAL, node, RouterInput::OutputOpened(link));
            }
        }
    }

    /// Not those of a bus, on which nobody notices who comes or goes.
    fn wires_at(&self, node: usize) -> Vec<(End, End)> {
        self.wires
            .iter()
            .filter(|wire| self.origin(wire.from) != LinkOrigin::Bus)
            .map(|wire| (wire.from, wire.to))
            .filter(|(from, to)| from.0 == node || to.0 == node)
            .collect()
    }

    pub fn date(&self, node: usize) -> i64 {
        (self.now - self.start).as_millis() as i64 + self.nodes[node].skew
    }

    pub fn say(&mut self, node: usize, text: &str) -> EntryId {
        let date = self.date(node);
        let id = self.nodes[node].replica.say(text, date);
        self.feed(node, RouterInput::Posted);
        id
    }

    pub fn post(&mut self, node: usize, room: RoomId, text: &str) {
        self.nodes[node].replica.post(room, text).unwrap();
        self.feed(node, RouterInput::Posted);
    }

    pub fn feed(&mut self, node: usize, input: RouterInput) {
        let now = Now { instant: self.now, date: self.date(node) };
        let Node { replica, router: Some(router), .. } = &mut self.nodes[node] else { return };
        let may_bring_chores = match &input {
            RouterInput::Received(_, frames) => {
                frames.iter().any(|frame| matches!(frame, Ok(Frame::Entry(..))))
            }
            _ => false,
        };
        let mut actions = router.handle(input, now, &mut replica.store);
        if may_bring_chores && replica.store.has_pending_work().unwrap() {
            replica.store.reconcile(now.date).unwrap();
            actions.extend(router.handle(RouterInput::Posted, now, &mut replica.store));
        }
        for action in actions {
            match action {
                RouterAction::Write(link, lines) => self.carry((node, link), None, &lines),
                RouterAction::WriteTo(link, run, lines) => {
                    self.carry((node, link), Some(run), &lines)
                }
                RouterAction::Signal(from, description) => {
                    self.nodes[node].signals.push((from, description))
                }
                RouterAction::HangUp(link, reason) => {
                    self.nodes[node].hang_ups.push(reason);
                    self.hang_up((node, link));
                }
                RouterAction::Dropped(_, bad) => self.nodes[node].dropped.push(bad),
                RouterAction::LogsFailed(error) => panic!("{error:#}"),
            }
        }
    }

    fn feed_at(&mut self, at: Instant, node: usize, input: RouterInput) {
        self.queued += 1;
        self.queue.insert((at, self.queued), (node, input));
    }

    /// Gives `lines` to `end` as if its link had read them.
    pub fn inject(&mut self, end: End, lines: impl IntoIterator<Item = impl AsRef<[u8]>>) {
        self.inject_at(self.now + LATENCY, end, lines);
    }

    fn inject_at(
        &mut self,
        at: Instant,
        (node, link): End,
        lines: impl IntoIterator<Item = impl AsRef<[u8]>>,
    ) {
        let frames = lines.into_iter().map(|line| self.decode(line.as_ref())).collect();
        self.feed_at(at, node, RouterInput::Received(link, frames));
    }

    fn decode(&mut self, line: &[u8]) -> Result<Frame, BadLine> {
        let mut frame = match self.checked.get(line) {
            Some(frame) => return Ok(frame.clone()),

            None => Frame::decode(line)?,
        };
        (self.tamper)(&mut frame);
        if matches!(frame, Frame::Entry(..)) {
            self.checked.insert(line.to_vec(), frame.clone());
        }
        Ok(frame)
    }

    fn carry(&mut self, from: End, only_to: Option<RunId>, lines: &str) {
        self.feed_at(self.now + LATENCY, from.0, RouterInput::Written(from.1));
        let is_for = |node: &Node| {
            only_to.is_none_or(|run| node.router.as_ref().is_some_and(|router| router.run == run))
        };
        let wires = self
            .wires
            .iter_mut()
            .filter(|wire| wire.from == from && is_for(&self.nodes[wire.to.0]));
        let arrivals = Vec::from_iter(
            wires.map(|wire| (wire.to, wire.carry(lines, self.now, &mut self.random))),
        );
        arrivals.into_iter().for_each(|(to, (at, arriving))| self.inject_at(at, to, arriving));
    }

    pub fn run(&mut self, time: Duration) {
        let end = self.now + time;
        for _ in 0..1_000_000 {
            let dues = self
                .nodes
                .iter()
                .enumerate()
                .filter_map(|(index, node)| Some((node.router.as_ref()?.due(self.now), index)));
            let (due, node) = dues.min().unwrap_or((end + LATENCY, 0));
            if let Some(next) = self.queue.first_entry().filter(|next| next.key().0 <= due.min(end))
            {
                let ((at, _), (node, input)) = next.remove_entry();
                self.now = at;
                self.feed(node, input);
            } else if due <= end {
                self.now = self.now.max(due);
                self.feed(node, RouterInput::Tick);
            } else {
                return self.now = end;
            }
        }
        panic!("the network never comes to rest");
    }

    /// Whether all nodes hold the same entries.
    pub fn agrees(&self) -> bool {
        let tips = |node: &Node| node.replica.store.tip_ids(&KeyRange::all()).unwrap();
        self.nodes.windows(2).all(|pair| tips(&pair[0]) == tips(&pair[1]))
    }

    /// The nodes that `node` shows as online.
    pub fn online(&self, node: usize) -> Vec<usize> {
        let online: BTreeSet<AuthorId> = self.nodes[node].router.as_ref().unwrap().online();
        (0..self.nodes.len())
            .filter(|other| online.contains(&self.nodes[*other].replica.identity.author()))
            .collect()
    }

    /// Every line that was written since the last call.
    pub fn take_lines(&mut self) -> Vec<String> {
        self.wires.iter_mut().flat_map(|wire| std::mem::take(&mut wire.lines)).collect()
    }
}

pub fn count_kind(lines: &[String], kind: &str) -> usize {
    lines.iter().filter(|line| line.contains(&format!(r#""kind":"{kind}""#))).count()
}
