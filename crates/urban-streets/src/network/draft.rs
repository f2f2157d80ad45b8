use std::collections::{HashMap, HashSet};

use geo::{Coord, Line};
use petgraph::graph::{NodeIndex, UnGraph};

use super::Origin;
use crate::geometry::key;

/// What became of a segment offered to a [`Draft`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Added {
    New,
    ZeroLength,
    Duplicate,
}

/// A graph under construction, in which points with equal coordinates are one vertex.
#[derive(Default)]
pub(crate) struct Draft {
    graph: UnGraph<Coord, Origin>,
    vertices: HashMap<[u64; 2], NodeIndex>,
    pairs: HashSet<[NodeIndex; 2]>,
}

impl Draft {
    pub(crate) fn add(&mut self, line: Line, origin: Origin) -> Added {
        if line.start == line.end {
            return Added::ZeroLength;
        }
        let (from, to) = (self.vertex(line.start), self.vertex(line.end));
        if !self.pairs.insert([from.min(to), from.max(to)]) {
            return Added::Duplicate;
        }
        self.graph.add_edge(from, to, origin);
        Added::New
    }

    fn vertex(&mut self, point: Coord) -> NodeIndex {
        *self.vertices.entry(key(point)).or_insert_with(|| self.graph.add_node(point))
    }

    pub(crate) fn into_graph(self) -> UnGraph<Coord, Origin> {
        self.graph
    }
}
