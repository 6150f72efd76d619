//! Linking the nodes of the simulated network. Links are made before the nodes start.

use std::time::Duration;

use super::network::SimNetwork;
use super::wire::{LinkEnd, Wire};
use crate::sync::{LinkId, LinkOrigin};

/// Longer than a one-way link repeats its hellos, and a keepalive after that.
const SETTLING_TIME: Duration = Duration::from_secs(41);

/// A way of joining all the nodes with pipes.
#[derive(Clone, Copy, Debug)]
pub enum Shape {
    /// One-way. A ring of one is a looped pipe, and a ring of two a crossed pair.
    Ring,
    Line,
    /// Node 0 is in the middle.
    Star,
    Mesh,
}

pub const SHAPES: [Shape; 4] = [Shape::Ring, Shape::Line, Shape::Star, Shape::Mesh];

impl SimNetwork {
    /// `count` nodes that have run for long enough to be at rest.
    pub fn settled(shape: Shape, count: u8) -> Self {
        let mut network = Self::unlinked(0..count, 1);
        network.connect(shape);
        network.start_all();
        network.run(SETTLING_TIME);
        network
    }

    pub fn connect(&mut self, shape: Shape) {
        let all: Vec<usize> = (0..self.nodes.len()).collect();
        match shape {
            Shape::Ring => self.ring(&all),
            Shape::Line => self.connect_pairs(|lower, higher| lower + 1 == higher),
            Shape::Star => self.connect_pairs(|lower, _| lower == 0),
            Shape::Mesh => self.connect_pairs(|_, _| true),
        }
    }

    fn connect_pairs(&mut self, is_linked: impl Fn(usize, usize) -> bool) {
        for higher in 0..self.nodes.len() {
            for lower in 0..higher {
                if is_linked(lower, higher) {
                    self.ring(&[lower, higher]);
                }
            }
        }
    }

    /// Pipes from each of `nodes` to the next, and from the last to the first.
    pub fn ring(&mut self, nodes: &[usize]) {
        let ends = self.add_links(nodes, LinkOrigin::Pipes);
        for (index, from) in ends.iter().enumerate() {
            self.add_wire(*from, ends[(index + 1) % ends.len()]);
        }
    }

    /// A connection, which is made again after either side hangs up.
    pub fn dial(&mut self, from: usize, to: usize) {
        let dialled = self.add_link(from, LinkOrigin::Dialled);
        let accepted = self.add_link(to, LinkOrigin::Accepted);
        self.add_wire(dialled, accepted);
        self.add_wire(accepted, dialled);
    }

    /// Wires from each to each, so that a line can be lost for one reader and not for another.
    pub fn bus(&mut self, nodes: &[usize]) {
        let ends = self.add_links(nodes, LinkOrigin::Bus);
        for from in &ends {
            for to in &ends {
                if from != to {
                    self.add_wire(*from, *to);
                }
            }
        }
    }

    pub fn add_link(&mut self, node: usize, origin: LinkOrigin) -> LinkEnd {
        let links = &mut self.nodes[node].links;
        let link = links.len() as LinkId;
        links.push(origin);
        LinkEnd { node, link }
    }

    fn add_links(&mut self, nodes: &[usize], origin: LinkOrigin) -> Vec<LinkEnd> {
        nodes.iter().map(|node| self.add_link(*node, origin)).collect()
    }

    pub fn add_wire(&mut self, from: LinkEnd, to: LinkEnd) {
        self.wires.push(Wire::new(from, to));
    }
}
