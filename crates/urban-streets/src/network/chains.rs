//! The runs of segments that lead from one node to the next.

use geo::{Coord, Line};
use petgraph::graph::{EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;

use super::Network;
use crate::geometry::{distance, distance_to_line};

/// A walk along segments. It has one vertex more than it has edges.
#[derive(Clone)]
pub(super) struct Chain {
    pub(super) vertices: Vec<NodeIndex>,
    pub(super) edges: Vec<EdgeIndex>,
    pub(super) length: f64,
}

impl Chain {
    /// The walk that leaves `from` by `edge`, as far as the next node.
    pub(super) fn leaving(network: &Network, from: NodeIndex, edge: EdgeIndex) -> Self {
        let mut chain = Self { vertices: vec![from], edges: Vec::new(), length: 0.0 };
        chain.extend(network, edge);
        chain
    }

    /// Walks on by `edge`, as far as the next node, or back to the start of a ring.
    pub(super) fn extend(&mut self, network: &Network, mut edge: EdgeIndex) {
        loop {
            let ([a, b], here) = (network.ends(edge), self.last());
            let next = if a == here { b } else { a };
            self.length += distance(network.graph[here], network.graph[next]);
            self.vertices.push(next);
            self.edges.push(edge);
            let mut onward = network.graph.edges(next).filter(|other| other.id() != edge);
            match (onward.next(), onward.next()) {
                (Some(only), None) if next != self.first() => edge = only.id(),
                _ => return,
            }
        }
    }

    pub(super) fn first(&self) -> NodeIndex {
        self.vertices[0]
    }

    pub(super) fn last(&self) -> NodeIndex {
        self.vertices[self.edges.len()]
    }

    pub(super) fn lines(&self, network: &Network) -> impl Iterator<Item = Line> {
        self.vertices
            .windows(2)
            .map(|ends| Line::new(network.graph[ends[0]], network.graph[ends[1]]))
    }

    /// Whether it comes within `metres` of `point`. The search starts at its far end.
    pub(super) fn passes(&self, network: &Network, point: Coord, metres: f64) -> bool {
        let mut edges = self.edges.iter().rev();
        edges.any(|&edge| distance_to_line(point, network.segment(edge).line) <= metres)
    }
}

impl Network {
    /// Every chain that starts at a junction, once.
    pub(super) fn chains_from_junctions(&self) -> Vec<Chain> {
        let (mut chains, mut is_walked) = (Vec::new(), vec![false; self.segment_count()]);
        for junction in self.graph.node_indices().filter(|&vertex| self.degree(vertex) > 2) {
            for edge in self.graph.edges(junction) {
                if !is_walked[edge.id().index()] {
                    let chain = Chain::leaving(self, junction, edge.id());
                    chain.edges.iter().for_each(|edge| is_walked[edge.index()] = true);
                    chains.push(chain);
                }
            }
        }
        chains
    }
}
